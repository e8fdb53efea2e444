"""Precedence. Grammars read a chain of operators flat, and it is folded into a tree here."""

from collections.abc import Callable
from typing import Any, NamedTuple

from hastype.engine.terms import Node, Span

SEQUENCE, ASSIGN, COMMA, CONS, PLUS, TIMES = 0, 10, 15, 50, 60, 70
IFF, ARROW, INTERSECTION = 5, 10, 40
PREFIX, APPLICATION, ATOM = 95, 100, 120


class Operator(NamedTuple):
    """`build` takes the span and the operands. A `flat` operator takes all of `a * b * c` at once.

    A postfix operator has the offset at which its text ends.
    """

    level: int
    associativity: str
    build: Callable[..., Node]
    postfix_end: int | None = None


def fold(_: Span, chain: list[Any]) -> Node:
    """The tree of a list of operands with operators between or after them."""
    if len(chain) == 1:
        return chain[0]  # type: ignore[no-any-return]
    operands: list[Any] = []
    waiting: list[Operator] = []

    def reduce() -> None:
        operator, count = waiting.pop(), 2
        while operator.associativity == "flat" and waiting and waiting[-1] == operator:
            waiting.pop()
            count += 1
        parts = operands[-count:]
        operands[-count:] = [operator.build((parts[0].span[0], parts[-1].span[1]), *parts)]

    for item in chain:
        if type(item) is not Operator:
            operands.append(item)
            continue
        least = item.level if item.associativity == "left" else item.level + 1
        while waiting and waiting[-1].level >= least:
            reduce()
        if item.postfix_end is None:
            waiting.append(item)
        else:
            operands[-1] = item.build((operands[-1].span[0], item.postfix_end), operands[-1])
    while waiting:
        reduce()
    return operands[0]  # type: ignore[no-any-return]
