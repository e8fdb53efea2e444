"""Goals that wait: for a variable to be bound, or for the agenda to be empty.

A goal that cannot be decided yet waits on the variables that would decide it, and is run
again when one of them is bound. If it still waits when nothing else is left, it has a last
resort, or else it is a *condition* that stays with the answer, as `τ ≠ Int` does.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from operator import attrgetter

from hastype.engine.agenda import Agenda, Args, Branch, Primitive, Procedure, agenda_of, goals_of
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, clock

WOKEN = object()
_ALL, _WATCHERS, _POSTPONED = object(), object(), object()


@dataclass(frozen=True, eq=False)
class Waiting:
    """A state that has one of these as a key has taken it off the waiting list."""

    procedure: Procedure
    args: Args
    variables: tuple[LogicVar, ...]
    last_resort: Procedure | None
    since: int


def wait(
    state: State,
    procedure: Procedure,
    args: Args,
    variables: Iterable[LogicVar],
    last_resort: Procedure | None = None,
) -> State:
    """Run the goal when one of `variables`, which are unbound, is bound."""
    goal = Waiting(procedure, args, tuple(variables), last_resort, clock())
    state.search.has_waiting = True
    for key in (_ALL, *((_WATCHERS, variable) for variable in goal.variables)):
        state = state.set(key, (goal, state.get(key)))
    return state


def wait_or_give_up(
    state: State, procedure: Primitive, args: Args, variables: Iterable[LogicVar], rest: Agenda
) -> Branch | None:
    """For a goal that has no last resort, and is no condition either."""
    if not state.search.is_patient:
        state.search.leave_out(procedure)
        return None
    give_up = Primitive(procedure.name, lambda state, *_: state.search.leave_out(procedure))
    return wait(state, procedure, args, variables, give_up), rest


def _still_waiting(state: State, key: object, since: int = 0) -> list[Waiting]:
    goals, entry = [], state.get(key)
    while entry is not None and entry[0].since > since:
        goal, entry = entry
        if goal not in state:
            goals.append(goal)
    return goals[::-1]


def waiting(state: State, since: int = 0) -> list[Waiting]:
    """The goals that began to wait after the time `since` and still do, the oldest first."""
    return _still_waiting(state, _ALL, since) if state.search.has_waiting else []


def stated(state: State) -> list[Waiting]:
    """The goals that wait, less those that go without saying."""
    return [goal for goal in waiting(state) if not getattr(goal.procedure, "is_tacit", False)]


def waiting_on(state: State, variable: LogicVar) -> list[Waiting]:
    return _still_waiting(state, (_WATCHERS, variable))


def wake(state: State, variable: LogicVar) -> State:
    """Note the goals that wait on `variable`, which has just been bound."""
    for goal in waiting_on(state, variable):
        state = state.set(goal, True).set(WOKEN, (*state.get(WOKEN, ()), goal))
    return state


def with_woken(state: State, agenda: Agenda) -> Branch:
    """Put the goals that were woken in front, in the order in which they began to wait."""
    woken = sorted(state[WOKEN], key=attrgetter("since"))
    return state.set(WOKEN, ()), agenda_of(((goal.procedure, goal.args) for goal in woken), agenda)


def postpone(state: State, procedure: Procedure, args: Args) -> State:
    """Leave a goal until the agenda is empty, when all that will be known is known."""
    return state.set(_POSTPONED, (procedure, args, state.get(_POSTPONED)))


def pending(state: State) -> Iterator[tuple[Procedure, Args]]:
    """Every stated goal that waits or is postponed."""
    yield from goals_of(state.get(_POSTPONED))
    yield from ((goal.procedure, goal.args) for goal in stated(state))


def last_resort(state: State, since: int = 0) -> Branch | None:
    """The last resort of the oldest goal that has one."""
    for goal in waiting(state, since):
        if goal.last_resort is not None:
            return state.set(goal, True), (goal.last_resort, goal.args, None)
    return None


def unfinished(state: State) -> Branch | None:
    """What is left to do when the agenda is empty. None if the state is a solution."""
    if (late := state.get(_POSTPONED)) is not None:
        return state.set(_POSTPONED, None), late
    return last_resort(state)
