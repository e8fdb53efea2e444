"""The search: goals wait on an explicit agenda, and choices on an explicit stack.

A goal is a procedure and its arguments. One step of a goal fails (`None`), goes on in one
way (a `Branch`), or offers several ways (an iterator of outcomes). Depth-first search under
a rising bound on cost is fair and complete, since every step that could go on for ever has
a price, and its memory is that of one branch.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

import unification

from hastype.engine.budget import Budget
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Term

if TYPE_CHECKING:
    from hastype.engine.derivations import Recorder
    from hastype.engine.relations import Relation

Args: TypeAlias = tuple[Term, ...]
Agenda: TypeAlias = "tuple[Procedure, Args, Agenda] | None"
Branch: TypeAlias = tuple[State, Agenda]
Outcome: TypeAlias = "Branch | Iterator[Outcome] | Abandon | None"

UNIT = 4096
"""The price of one guess. A step that is no guess and no choice, yet may loop, costs 1."""

unify = unification.unify.dispatch(object, object, State)
"""kanren's `unify`, with its first dispatch, on the class of the state, done once."""

_HEARTBEAT = 256
_COST = object()
_POSTPONED = object()


class Procedure(Protocol):
    def step(self, state: State, args: Args, rest: Agenda, /) -> Outcome: ...


@dataclass(frozen=True)
class Primitive:
    """A procedure that is written in Python."""

    name: str
    run: Callable[[State, Args, Agenda], Outcome]

    def step(self, state: State, args: Args, rest: Agenda, /) -> Outcome:
        return self.run(state, args, rest)


@dataclass(frozen=True)
class Abandon:
    """Give up `choice`, with every choice that was made after it, and go on with `then`."""

    choice: Iterator[Outcome]
    then: Branch | None = None


def equate(left: Term, right: Term, state: State, rest: Agenda) -> Branch | None:
    """Go on with `rest` if the two terms unify."""
    unified = unify(left, right, state)
    return None if unified is False else (unified, rest)


def cost(state: State) -> int:
    """What the branch has paid so far."""
    return int(state.get(_COST, 0))


def postpone(state: State, procedure: Procedure, args: Args) -> State:
    """Leave a goal until the agenda is empty, when all that will be known is known."""
    return state.set(_POSTPONED, (procedure, args, state.get(_POSTPONED)))


def postponed(state: State) -> Iterator[tuple[Procedure, Args]]:
    return goals_of(state.get(_POSTPONED))


def goals_of(agenda: Agenda) -> Iterator[tuple[Procedure, Args]]:
    while agenda is not None:
        procedure, args, agenda = agenda
        yield procedure, args


def agenda_of(goals: Iterable[tuple[Procedure, Args]], rest: Agenda = None) -> Agenda:
    for procedure, args in reversed(list(goals)):
        rest = (procedure, args, rest)
    return rest


class Search:
    """One query's budget, strategy and caches. A subclass changes how unknowns are guessed."""

    def __init__(self, budget: Budget, recorder: Recorder | None = None) -> None:
        self.budget = budget
        self.recorder = recorder
        self.occurs_check = True
        self.fold: Callable[[Term, State], Term] | None = None  # writes cyclic terms finitely
        self.bound: float = math.inf
        self.cuts = 0
        self.exhausted = False
        self.guessed = False
        self.compared = 0
        self.caches: dict[object, Any] = {}
        self._cheapest_cut: float = math.inf

    def start(self) -> State:
        return State(self, {})

    def guess(self, relation: Relation, state: State, args: Args, rest: Agenda) -> Outcome:
        """Solve a goal whose subject is unknown: try every rule, at the price of its size."""
        return self._each_rule(relation, state, args, rest)

    def _each_rule(
        self, relation: Relation, state: State, args: Args, rest: Agenda
    ) -> Iterator[Outcome]:
        for clause in relation.clauses:
            if (paid := self.pay(state, clause.size * UNIT)) is not None:
                yield relation.apply(clause, paid, args, rest)

    def pay(self, state: State, price: int) -> State | None:
        """The state after paying, or None if that is past the bound."""
        if not price:
            return state
        total = state.get(_COST, 0) + price
        if total <= self.bound:
            return state.set(_COST, total)
        self.cuts += 1
        self._cheapest_cut = min(self._cheapest_cut, total)
        return None

    def solve(self, state: State, agenda: Agenda, most: float = math.inf) -> Iterator[State | None]:
        """Every solution, cheapest first, with a heartbeat (None) between long stretches.

        The stream ends when there are no more, or none that cost at most `most` guesses;
        then `exhausted` tells which.
        """
        paid = cost(state)
        floor: float = -1
        outer = self.bound, self._cheapest_cut
        self.bound = paid + UNIT - 1
        stride, previous = 1, 0
        try:
            while True:
                self._cheapest_cut, spent = math.inf, self.budget.spent
                for solution in self.depth_first(state, agenda):
                    if solution is None or cost(solution) > floor:
                        yield solution
                self.exhausted = self._cheapest_cut == math.inf
                if self.exhausted or (guesses := (self._cheapest_cut - paid) // UNIT) > most:
                    return
                # With no guesses the order of solutions is free. While the work only creeps up,
                # the search is one long chain, and to start it again for each link would be slow.
                work = self.budget.spent - spent
                stride = 2 * stride if not self.guessed and work < 3 * previous else 1
                floor, previous = self.bound, work
                self.bound = paid + (guesses + stride) * UNIT - 1
        finally:
            self.bound, self._cheapest_cut = outer

    def first(self, state: State, agenda: Agenda) -> State | None:
        """The cheapest solution, or None if there is none."""
        return next((found for found in self.solve(state, agenda) if found is not None), None)

    def depth_first(self, state: State, agenda: Agenda) -> Iterator[State | None]:
        """The solutions within the present bound, with heartbeats."""
        choices: list[Iterator[Outcome]] = []
        outcome: Any = (state, agenda)
        recorder = self.recorder
        steps = 0
        while True:
            if type(outcome) is tuple:
                state, agenda = outcome
                if agenda is None:
                    if (late := state.get(_POSTPONED)) is not None:
                        outcome = state.set(_POSTPONED, None), late
                        continue
                    self.budget.spend(steps)
                    steps = 0
                    yield state
                    outcome = None
                    continue
                steps += 1
                if steps == _HEARTBEAT:
                    self.budget.spend(steps)
                    steps = 0
                    yield None
                self.compared = 0
                outcome = agenda[0].step(state, agenda[1], agenda[2])
                if outcome is None and recorder is not None:
                    recorder.failed(state, agenda[0], agenda[1])
            elif outcome is None:
                if not choices:
                    self.budget.spend(steps)
                    return
                outcome = next(choices[-1], choices)
                if outcome is choices:
                    choices.pop()
                    outcome = None
            elif type(outcome) is Abandon:
                while choices.pop() is not outcome.choice:
                    pass
                outcome = outcome.then
            else:
                choices.append(outcome)
                outcome = None


@dataclass(frozen=True)
class Negation:
    """Succeeds when `procedure` has no solution. Sound when the arguments are known.

    While the subject is wholly unknown, it waits.
    """

    procedure: Procedure
    waits: bool = True

    def step(self, state: State, args: Args, rest: Agenda, /) -> Outcome:
        search = state.search
        subject = getattr(self.procedure, "subject", None)
        if self.waits and subject is not None and type(state.walk(args[subject])) is LogicVar:
            return postpone(state, Negation(self.procedure, waits=False), args), rest

        def refute(*_: object) -> Outcome:
            if search.recorder is not None:
                search.recorder.failed(state, self, args)
            return Abandon(choice)

        def attempts() -> Iterator[Outcome]:
            cuts = search.cuts
            yield state, (self.procedure, args, (Primitive("not", refute), (), None))
            if search.cuts == cuts:  # an attempt that was cut short shows nothing
                yield state, rest

        choice = attempts()
        return choice
