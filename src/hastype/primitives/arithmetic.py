"""Arithmetic on numerals, in every mode.

A goal waits for its operands. If they never come, it tries each integer in turn, at a rising price.
"""

from collections.abc import Callable, Iterator
from itertools import chain, count

from toolz import unique

from hastype.engine.agenda import UNIT, Agenda, Args, Outcome, Primitive, equate
from hastype.engine.budget import OutOfBudget
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Term
from hastype.engine.waiting import wait
from hastype.syntax import forms

_MOST_DIGITS = 2_000
_FEW = 4

Operation = Callable[[int, int], int]


def integer(text: str) -> int:
    if len(text) > _MOST_DIGITS:
        raise OutOfBudget(f"an integer grew past the limit of {_MOST_DIGITS:,} digits")
    return int(text, 0 if text.lstrip("-")[1:2].isalpha() else 10)


def each_integer(state: State, unknown: LogicVar, rest: Agenda) -> Iterator[Outcome]:
    """0, 1, -1, 2, -2 and so on, as far as the bound on cost allows."""
    state.search.guessed = True
    for size in chain(state.search.in_order(list(range(_FEW))), count(_FEW)):
        if (paid := state.search.pay(state, size.bit_length() * UNIT)) is not None:
            yield from (equate(unknown, str(each), paid, rest) for each in unique((size, -size)))
        elif size >= _FEW:
            return


def waiting_for_integers(
    state: State, primitive: Primitive, args: Args, numerals: list[Term], rest: Agenda
) -> Outcome:
    unknown = [each for each in numerals if type(each) is LogicVar]

    def try_each(state: State, args: Args, rest: Agenda) -> Outcome:
        return each_integer(state, unknown[0], (primitive, args, rest))

    return wait(state, primitive, args, unknown, Primitive(primitive.name, try_each)), rest


def operation(name: str, forward: Operation, *backward: Operation) -> Primitive:
    """`backward` gives the first operand from the result and the second, then the second."""

    def run(state: State, args: Args, rest: Agenda) -> Outcome:
        numerals = [state.walk(arg) for arg in args]
        left, right, result = (integer(each) if type(each) is str else None for each in numerals)
        if left is not None and right is not None:
            return equate(args[2], str(forward(left, right)), state, rest)
        for slot, other in enumerate((right, left)):
            if backward and result is not None and other is not None:
                return equate(args[slot], str(backward[slot](result, other)), state, rest)
        return waiting_for_integers(state, primitive, args, numerals, rest)

    primitive = Primitive(name, run, pure=True)
    return primitive


def comparison(name: str, holds: Callable[[int, int], bool]) -> Primitive:
    def run(state: State, args: Args, rest: Agenda) -> Outcome:
        numerals = [state.walk(arg) for arg in args]
        if LogicVar in map(type, numerals):
            return waiting_for_integers(state, primitive, args, numerals, rest)
        return (state, rest) if holds(*map(integer, numerals)) else None

    primitive = Primitive(name, run, pure=True)
    return primitive


ANY_INTEGER = Primitive(
    "an integer", lambda state, args, rest: each_integer(state, args[0], rest), pure=True
)
COMPARISONS = (
    comparison("<", int.__lt__),
    comparison("≤", int.__le__),
    comparison(">", int.__gt__),
    comparison("≥", int.__ge__),
)
OPERATIONS = (
    operation("sum", int.__add__, int.__sub__, int.__sub__),
    operation("difference", int.__sub__, int.__add__, int.__rsub__),
    operation("product", int.__mul__),
)


def giving_a_term(on_numerals: Primitive) -> Primitive:
    """The same operation, with a term that holds the numeral for its result."""

    def run(state: State, args: Args, rest: Agenda) -> Outcome:
        numeral = LogicVar()
        rest = (on_numerals, (*args[:2], numeral), rest)
        return equate(args[2], forms.NUMBER(numeral), state, rest)

    return Primitive(on_numerals.name, run, pure=True)
