"""Primitives for conjunctive types. They look at what is known so far, so their order matters."""

from collections.abc import Callable
from functools import reduce

from toolz import unique

from hastype.engine.agenda import Agenda, Args, Outcome, Primitive, equate
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term
from hastype.engine.traversal import resolve
from hastype.syntax.forms import ARROW, INTERSECTION, TYPE, word

USES = word("uses", TYPE, (TYPE,))
"""The type of a variable whose conjuncts are being collected. They are kept under its argument."""


def _is(type_: Term, wanted: object) -> bool:
    return type(type_) is Node and type_.form is wanted


def conjuncts(type_: Term, state: State) -> list[Term]:
    found, pending = [], [type_]
    while pending:
        if _is(part := state.walk(pending.pop()), INTERSECTION):
            pending += part.args[::-1]
        else:
            found.append(part)
    return found


def _offers(state: State, args: Args, rest: Agenda) -> Outcome:
    offered, wanted = state.walk(args[0]), args[1]
    if _is(offered, USES):
        key = USES, offered.args[0]
        return state.set(key, (wanted, state.get(key))), rest
    if not _is(offered, INTERSECTION):
        return equate(offered, wanted, state, rest)
    return (equate(each, wanted, state, rest) for each in conjuncts(offered, state))


def _all(state: State, args: Args, rest: Agenda) -> Outcome:
    """A variable that was never used may have any type."""
    asked, entry = [], state.get((USES, args[0]))
    while entry is not None:
        type_, entry = entry
        asked.append(resolve(type_, state))
    distinct = list(unique(asked[::-1])) or [LogicVar()]
    whole = reduce(lambda right, left: INTERSECTION(left, right), distinct[::-1])
    return equate(args[1], whole, state, rest)


def _simple(state: State, args: Args, rest: Agenda) -> Outcome:
    parameters, type_ = [], args[0]
    while _is(type_ := state.walk(type_), ARROW):
        parameters.append(conjuncts(type_.args[0], state))
        type_ = type_.args[1]
    whole = reduce(lambda result, each: ARROW(each[0], result), parameters[::-1], type_)
    firsts = tuple(each[0] for each in parameters for _ in each)
    return equate(
        (*firsts, whole), (*(c for each in parameters for c in each), args[1]), state, rest
    )


def _test(name: str, holds: Callable[[Term], bool]) -> Primitive:
    return Primitive(
        name, lambda state, args, rest: (state, rest) if holds(state.walk(args[0])) else None
    )


OFFERS = Primitive("offers", _offers)
ALL = Primitive("all", _all)
SIMPLE = Primitive("simple", _simple)
TESTS = {
    text: _test(text, holds)
    for text, holds in {
        "τ is unknown": lambda type_: type(type_) is LogicVar,
        "τ is known": lambda type_: type(type_) is not LogicVar,
        "τ is a conjunction": lambda type_: _is(type_, INTERSECTION),
        "τ is no conjunction": lambda type_: not _is(type_, INTERSECTION),
    }.items()
}
