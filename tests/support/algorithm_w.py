"""Algorithm W with explicit substitutions: an oracle that shares no logic with the engine.

A type is a number (a variable) or a tuple of a name and arguments.
"""

import itertools

from hastype.engine.terms import Node
from hastype.syntax import forms

INT, BOOL, UNIT = ("int",), ("bool",), ("unit",)
_A, _B = -1, -2
_SIGNATURES = {
    forms.TRUE: [BOOL],
    forms.UNIT: [UNIT],
    forms.NIL: [("list", _A)],
    forms.APP: [("`→`", _A, _B), _A, _B],
    forms.PAIR: [_A, _B, ("`×`", _A, _B)],
    forms.FST: [("`×`", _A, _B), _A],
    forms.SND: [("`×`", _A, _B), _B],
    forms.INL: [_A, ("`+`", _A, _B)],
    forms.INR: [_B, ("`+`", _A, _B)],
    forms.IF: [BOOL, _A, _A, _A],
    forms.PLUS: [INT, INT, INT],
    forms.SUCC: [INT, INT],
    forms.IS_ZERO: [INT, BOOL],
    forms.CONS: [_A, ("list", _A), ("list", _A)],
    forms.CAR: [("list", _A), _A],
    forms.NULL: [("list", _A), BOOL],
}
_fresh = itertools.count().__next__


class Clash(Exception):
    pass


def apply(s, t):
    return s.get(t, t) if isinstance(t, int) else (t[0], *(apply(s, a) for a in t[1:]))


def compose(second, first):
    return second | {v: apply(second, t) for v, t in first.items()}


def free(t):
    return {t} if isinstance(t, int) else set().union(*map(free, t[1:]))


def unify(a, b):
    if a == b:
        return {}
    if isinstance(b, int):
        a, b = b, a
    if isinstance(a, int):
        if a in free(b):
            raise Clash
        return {a: b}
    if a[0] != b[0]:
        raise Clash
    s = {}
    for x, y in zip(a[1:], b[1:], strict=True):
        s = compose(unify(apply(s, x), apply(s, y)), s)
    return s


def _under(s, env):
    return {
        name: (own, apply({v: t for v, t in s.items() if v not in own}, body))
        for name, (own, body) in env.items()
    }


def _all(env, goals):
    """The substitution under which each (bindings, term, type) holds."""
    s = {}
    for bindings, term, wanted in goals:
        more, found = w(_under(s, env | {name: ((), t) for name, t in bindings.items()}), term)
        s = compose(more, s)
        s = compose(unify(found, apply(s, wanted)), s)
    return s


def w(env, term):
    form, args = term.form, term.args
    a, b, c = _fresh(), _fresh(), _fresh()
    if form is forms.NUMBER:
        return {}, INT
    if form is forms.VAR:
        own, body = env[args[0]]
        return {}, apply({v: _fresh() for v in own}, body)
    if form in (forms.LET, forms.LET_REC):
        name, value, body = args
        s = _all(env, [({name: a} if form is forms.LET_REC else {}, value, a)])
        env, found = _under(s, env), apply(s, a)
        held = set().union(*(free(t) - set(own) for own, t in env.values()))
        more, result = w(env | {name: (free(found) - held, found)}, body)
        return compose(more, s), result
    if form is forms.LAM:
        goals, result = [({args[0]: a}, args[1], b)], ("`→`", a, b)
    elif form is forms.CASE:
        goals = [
            ({}, args[0], ("`+`", a, b)),
            ({args[1]: a}, args[2], c),
            ({args[3]: b}, args[4], c),
        ]
        result = c
    else:
        *wanted, result = (apply({_A: a, _B: b}, t) for t in _SIGNATURES[form])
        goals = [({}, arg, t) for arg, t in zip(args, wanted, strict=True)]
    s = _all(env, goals)
    return s, apply(s, result)


def canonical(type_, numbers=None):
    """One of our types or one of hastype's, with its variables numbered in order."""
    numbers = {} if numbers is None else numbers
    if isinstance(type_, Node):
        type_ = (type_.form.name, *type_.args)
    if isinstance(type_, tuple):
        return (type_[0], *(canonical(arg, numbers) for arg in type_[1:]))
    return numbers.setdefault(type_, len(numbers))


def principal_type(term):
    try:
        return canonical(w({}, term)[1])
    except Clash:
        return None
