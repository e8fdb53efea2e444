"""A record of which clause was used for which goal, kept in the state of each branch."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

from hastype.engine.agenda import Agenda, Args, Branch, Outcome, Primitive, Procedure, goals_of
from hastype.engine.clauses import Clause
from hastype.engine.equations import Return
from hastype.engine.relations import Relation
from hastype.engine.state import State

_OPEN = object()
_USES = object()


class Use(NamedTuple):
    """One use of a clause: the goal, the state before it, and what was to follow it."""

    relation: Relation
    clause: Clause
    args: Args
    before: State
    rest: Agenda
    parent: Use | None

    def outward(self) -> Iterator[Use]:
        """This use, and those whose premises it is part of."""
        use: Use | None = self
        while use is not None:
            yield use
            use = use.parent


class Failure(NamedTuple):
    """A goal that failed inside `use`. With no procedure, the conclusion of `use` did not fit."""

    state: State
    use: Use | None
    procedure: Procedure | None
    args: Args
    progress: int

    @staticmethod
    def at(state: State, procedure: Procedure | None, args: Args) -> Failure:
        """Its progress is the number of uses on the branch."""
        return Failure(state, state.get(_OPEN), procedure, args, state.get(_USES, (0,))[0])


def uses(state: State) -> list[Use]:
    """The uses on the branch that led to `state`, in the order in which they began."""
    found = []
    entry = state.get(_USES)
    while entry is not None:
        _, use, entry = entry
        found.append(use)
    return found[::-1]


def _leave(state: State, args: Args, rest: Agenda) -> Outcome:
    (use,) = args
    if state.search.recorder is not None:
        state.search.recorder.succeeded(use)
    return state.set(_OPEN, use.parent), rest


_LEAVE = Primitive("leave", _leave)


def premises_after(use: Use) -> int:
    """How many goals of its parent's clause were still to come when `use` began."""
    goals = (procedure for procedure, _ in goals_of(use.rest) if type(procedure) is not Return)
    return sum(1 for _ in takewhile(lambda procedure: procedure is not _LEAVE, goals))


class Recorder:
    """Records uses as a search runs, and keeps the failure that got furthest."""

    needs_every_step = True  # or else an answer that was kept will do

    def __init__(self) -> None:
        self.furthest: Failure | None = None

    def enter(
        self, relation: Relation, clause: Clause, state: State, args: Args, rest: Agenda
    ) -> Branch:
        """The state inside a new use, and what is to follow its premises."""
        parent, earlier = state.get(_OPEN), state.get(_USES)
        use = Use(relation, clause, args, state, rest, parent)
        count = earlier[0] + 1 if earlier else 1
        return state.set(_OPEN, use).set(_USES, (count, use, earlier)), (_LEAVE, (use,), rest)

    def apply(
        self, relation: Relation, clause: Clause, state: State, args: Args, rest: Agenda
    ) -> Branch | None:
        inside, rest = self.enter(relation, clause, state, args, rest)
        branch = clause.run(inside, args, rest)
        if branch is None:
            self.failed(inside, None, args)
        return branch

    @staticmethod
    def open_use(state: State) -> Use | None:
        """The use whose premises are being solved."""
        return state.get(_OPEN)  # type: ignore[no-any-return]

    def succeeded(self, use: Use) -> None:
        """Every premise of `use` holds on the present branch. For a subclass to note."""

    def failed(self, state: State, procedure: Procedure | None, args: Args) -> None:
        failure = Failure.at(state, procedure, args)
        if self.furthest is None or failure.progress >= self.furthest.progress:
            self.furthest = failure
