"""Keeps, in a state, the rules that its solution has used."""

from collections.abc import Iterator
from typing import NamedTuple

from hastype.engine.clauses import Clause
from hastype.engine.state import State

Premise = tuple[Clause, int] | None
"""The rule that a goal is a premise of, and its place there."""

_USED = object()


class Use(NamedTuple):
    """A rule of a solution. One that was drawn at random knows the premise that it proves."""

    clause: Clause
    is_drawn: bool = False
    under: Premise = None


def with_use(state: State, use: Use) -> State:
    return state.set(_USED, (use, state.get(_USED)))


def rules_used(state: State) -> Iterator[Use]:
    """The latest first."""
    entry = state.get(_USED)
    while entry is not None:
        use, entry = entry
        yield use
