"""Goals as data, which either search can run.

A goal is a procedure and its arguments. One step of a goal fails (`None`), goes on in one
way (a `Branch`), or offers several ways (an iterator of outcomes).
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Protocol, TypeAlias

import kanren
from unification.core import _unify

from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Term

Args: TypeAlias = tuple[Term, ...]
Agenda: TypeAlias = "tuple[Procedure, Args, Agenda] | None"
Branch: TypeAlias = tuple[State, Agenda]
Outcome: TypeAlias = "Branch | Iterator[Outcome] | Abandon | None"

UNIT = 4096
"""The price of one guess. A step that is no guess and no choice, yet may loop, costs 1."""

unify = kanren.unify.dispatch(object, object, State)
"""kanren's `unify`, with its first dispatch, on the class of the state, done once."""

unify_variable = _unify.dispatch(kanren.Var, object, Mapping)
"""kanren's code for a variable and a term. If the variable is unbound, it yields one state."""


class Procedure(Protocol):
    def step(self, state: State, args: Args, rest: Agenda, /) -> Outcome: ...


@dataclass(frozen=True, eq=False)
class Primitive:
    """A procedure that is written in Python.

    It is `pure` if its answers depend on its arguments alone, so that they can be tabled.

    `value` is a short cut for one that computes the argument at `output` from the others. It gives
    that argument's only value, so that a rule needs no variable for it,
    or else None.

    As a condition, one that `is_tacit` goes without saying, and no answer shows it.
    """

    name: str
    run: Callable[[State, Args, Agenda], Outcome]
    pure: bool = False
    value: Callable[..., Term] | None = None
    output: int = -1
    is_tacit: bool = False

    def step(self, state: State, args: Args, rest: Agenda, /) -> Outcome:
        return self.run(state, args, rest)


@dataclass(frozen=True)
class Abandon:
    """Give up `choice`, with every choice that was made after it, and go on with `then`."""

    choice: Iterator[Outcome]
    then: Branch | None = None


def equate(left: Term, right: Term, state: State, rest: Agenda) -> Branch | None:
    """Go on with `rest` if the two terms unify."""
    table = state.owned or state.table()
    while type(left) is LogicVar and left in table:
        left = table[left]
    while type(right) is LogicVar and right in table:
        right = table[right]
    if type(left) is LogicVar:
        (unified,) = unify_variable(left, right, state)
    elif type(right) is LogicVar:
        (unified,) = unify_variable(right, left, state)
    else:
        unified = unify(left, right, state)
    return None if unified is False else (unified, rest)


def goals_of(agenda: Agenda) -> Iterator[tuple[Procedure, Args]]:
    while agenda is not None:
        procedure, args, agenda = agenda
        yield procedure, args


def agenda_of(goals: Iterable[tuple[Procedure, Args]], rest: Agenda = None) -> Agenda:
    for procedure, args in reversed(list(goals)):
        rest = (procedure, args, rest)
    return rest
