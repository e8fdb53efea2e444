"""Tests an optimiser against an interpreter with generated programs, and finds a planted bug."""

import itertools
import re

import hastype


def parse(text):
    """The `tiny` notation, as nested tuples. It brackets everything, so this is short."""
    tokens = re.findall(r"\w+|\S", re.sub(r"\bnonrec\b", "", text))[::-1]

    def until(*closers):
        term = call()
        while tokens[-1] == "+":
            term = (tokens.pop(), term, call())
        if tokens[-1] == ":":  # an annotation, which changes nothing
            depth = 0
            while depth or tokens[-1] != ")":
                depth += {"(": 1, ")": -1}.get(tokens.pop(), 0)
        assert tokens[-1] in closers
        return term, tokens.pop()

    def listed():
        items, closer = [], tokens.pop() if tokens[-1] == ")" else ","
        while closer == ",":
            item, closer = until(",", ")")
            items.append(item)
        return items

    def call():
        word = tokens.pop()
        if word == "fun":
            tokens.pop()
            term = ("fun", listed()[0], until("end")[0])
        elif word == "let":
            name, _ = tokens.pop(), tokens.pop()
            term = ("let", name, until("in")[0], until("end")[0])
        elif word == "if":
            term = ("if", until("then")[0], until("else")[0], until("fi")[0])
        else:
            term = [*listed(), "unit"][0] if word == "(" else int(word) if word.isdigit() else word
        while tokens[-1] == "(":
            tokens.pop()
            term = ("call", term, *listed())
        return term

    tokens.insert(0, "$")
    return until("$")[0]


LIBRARY = {
    "true": True,
    "false": False,
    "unit": (),
    "nil": (),
    "absurd": None,
    "succ": lambda n: n + 1,
    "pred": lambda n: n - 1,
    "iszero": lambda n: n == 0,
    "pair": lambda a, b: (a, b),
    "cons": lambda a, b: (a, b),
    "fst": lambda p: p[0],
    "snd": lambda p: p[1],
    "left": lambda x: (0, x),
    "right": lambda x: (1, x),
    "decide": lambda s, *branches: branches[s[0]](s[1]),
}


def run(term, scope):
    match term:
        case ("+", a, b):
            return run(a, scope) + run(b, scope)
        case ("fun", name, body):
            return lambda value: run(body, {**scope, name: value})
        case ("let", name, value, body):
            return run(body, {**scope, name: run(value, scope)})
        case ("if", test, yes, no):
            return run(yes if run(test, scope) else no, scope)
        case ("call", function, *arguments):
            return run(function, scope)(*(run(each, scope) for each in arguments))
    return term if isinstance(term, int) else scope[term]


def optimise(term):
    if not isinstance(term, tuple):
        return term
    match term := (term[0], *map(optimise, term[1:])):
        case ("+", int(a), int(b)):
            return a + b
        case ("if", "true", yes, _):
            return yes
        case ("call", "pred", int(n)):
            return max(n - 1, 0)  # the planted bug: these are integers, not naturals
    return term


for number, program in enumerate(
    itertools.islice(hastype.generate("int", size=8, seed=1), 2000), 1
):
    tree = parse(hastype.show(program, syntax="tiny"))
    expected, found = run(tree, LIBRARY), run(optimise(tree), LIBRARY)
    if expected != found:
        print(f"Program {number} gives {expected}, but {found} when optimised:\n  {program}")
        break
