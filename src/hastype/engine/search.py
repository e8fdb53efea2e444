"""The search: goals wait on an explicit agenda, and choices on an explicit stack.

Depth-first search under a rising bound on cost is fair and complete, since every step that
could go on for ever has a price, and its memory is that of one branch.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from hastype.engine.agenda import UNIT, Abandon, Agenda, Args, Outcome, Primitive, goals_of
from hastype.engine.budget import Budget, OutOfBudget
from hastype.engine.goals import run_on_kanren
from hastype.engine.state import State
from hastype.engine.terms import Form, Node, Term
from hastype.engine.waiting import WOKEN, unfinished, with_woken

if TYPE_CHECKING:
    from hastype.engine.derivations import Recorder
    from hastype.engine.relations import Relation

ENGINES = ("hastype", "kanren")

T = TypeVar("T")

_HEARTBEAT = 256
_COST = object()


class Undecided(OutOfBudget):
    """The search ended, but `cause` had made it leave some branches out."""

    def __init__(self, cause: Primitive | str) -> None:
        is_text = isinstance(cause, str)
        super().__init__(cause if is_text else f"{cause.name} cannot run on unknown arguments")  # type: ignore[union-attr]
        self.cause = cause


def cost(state: State) -> int:
    """What the branch has paid so far."""
    return int(state.get(_COST, 0))


def refunded(state: State) -> State:
    return state.set(_COST, 0) if _COST in state else state


class Cuts(NamedTuple):
    all: int
    undecided: int
    cheapest: float


class Search:
    """One query's budget, strategy and caches. A subclass changes how unknowns are guessed.

    `cuts` counts the branches that were dropped though they may have had solutions. Of those,
    `undecided` counts the ones that no higher bound on cost would bring back.

    A solution usually comes in the first round whose bound reaches its cost. But a test such as
    `not` adds nothing to the cost of its branch, however high a bound it needs to be decided.
    Such a test sets `may_be_late` when it is cut short, and each round then gives every solution.
    """

    def __init__(self, budget: Budget, recorder: Recorder | None = None) -> None:
        self.budget = budget
        self.recorder = recorder
        self.on_kanren = False
        self.occurs_check = True
        self.fold: Callable[[Term, State], Term] | None = None  # writes cyclic terms finitely
        self.is_patient = True  # whether a function waits for its arguments, or gives up at once
        self.has_waiting = False
        self.bound: float = math.inf
        self.cuts = self.undecided = 0
        self.left_out: Primitive | str | None = None
        self.exhausted = False
        self.guessed = False
        self.may_be_late = False
        self.compared = 0
        self.unreachable: tuple[Term, ...] = ()  # new variables that need no occurs check
        self.opaque: Mapping[Form, str] = {}  # forms that may equal anything, each with a reason
        self.caches: dict[object, Any] = {}
        self._cheapest_cut: float = math.inf

    @property
    def allows_short_cuts(self) -> bool:
        """Whether a goal may be answered from a table or an index, and not rule by rule."""
        return self.recorder is None and self.fold is None and not self.on_kanren

    def start(self) -> State:
        return State(self, {})

    def guess(self, relation: Relation, state: State, args: Args, rest: Agenda) -> Outcome:
        """Solve a goal whose subject is unknown."""
        return relation.by_any_rule(state, args, rest)

    def put_off(self, relation: Relation, state: State, args: Args) -> State | None:
        """The state with a test of partly unknown contexts postponed. None if it is to run now."""
        return None

    def in_order(self, choices: list[T]) -> list[T]:
        """The order in which to try some ways to go on."""
        return choices

    def may_table(self, relation: Relation, args: Args, state: State) -> bool:
        """A strategy with notes of its own in the state cannot share answers between branches."""
        return type(self) is Search or not relation.has_unknown_subject(args, state)

    def pay(self, state: State, price: float) -> State | None:
        """The state after paying, or None if that is past the bound."""
        if not price:
            return state
        total = state.get(_COST, 0) + price
        if total <= self.bound:
            return state.set(_COST, total)
        self.cuts += 1
        self._cheapest_cut = min(self._cheapest_cut, total)
        return None

    def leave_out(self, cause: Primitive | str) -> None:
        """Note that a branch is dropped undecided, so that the search can never end in `no`."""
        self.cuts += 1
        self.undecided += 1
        self.left_out = self.left_out or cause

    def doubts(self, terms: Iterable[Term], state: State) -> bool:
        """Whether the terms hold an `opaque` form. Then no failure on them shows anything."""
        pending, seen = list(terms) if self.opaque else [], set[int]()
        for part in map(state.walk, pending):
            if type(part) is Node and id(part) not in seen:
                if part.form in self.opaque:
                    self.leave_out(self.opaque[part.form])
                    return True
                seen.add(id(part))
                pending += part.args
        return False

    def forget_cuts(self, before: Cuts) -> None:
        """For a goal whose answers turned out to be all there. `before` is from `cuts_so_far`."""
        self.cuts, self.undecided, self._cheapest_cut = before

    def cuts_so_far(self) -> Cuts:
        return Cuts(self.cuts, self.undecided, self._cheapest_cut)

    def solve(self, state: State, agenda: Agenda, most: float = math.inf) -> Iterator[State | None]:
        """Every solution, cheapest first, with a heartbeat (None) between long stretches.

        The stream ends when there are no more, or none that cost at most `most` guesses;
        then `exhausted` tells which. If a branch was left out, it ends in `Undecided`.
        A solution may come more than once.
        """
        paid = cost(state)
        floor: float = -1
        outer = self.bound, self._cheapest_cut, self.left_out
        self.bound, self.left_out = paid + UNIT - 1, None
        stride, previous = 1, 0
        try:
            self.doubts((arg for _, args in goals_of(agenda) for arg in args), state)
            while True:
                self._cheapest_cut, spent = math.inf, self.budget.spent
                for solution in self.within_bound(state, agenda):
                    if solution is None or cost(solution) > floor or self.may_be_late:
                        yield solution
                self.exhausted = self._cheapest_cut == math.inf
                if self.exhausted and self.left_out is not None:
                    raise Undecided(self.left_out)
                if self.exhausted or (guesses := (self._cheapest_cut - paid) // UNIT) > most:
                    return
                yield None
                # With no guesses the order of solutions is free. While the work only creeps up,
                # the search is one long chain, and to start it again for each link would be slow.
                work = self.budget.spent - spent
                stride = 2 * stride if not self.guessed and work < 3 * previous else 1
                floor, previous = self.bound, work
                self.bound = paid + (guesses + stride) * UNIT - 1
        except OutOfBudget as stop:
            if isinstance(self.left_out, str) and self.left_out not in str(stop):
                raise OutOfBudget(f"{stop}, and {self.left_out}") from None
            raise
        finally:
            self.bound, self._cheapest_cut, self.left_out = outer

    def first(self, state: State, agenda: Agenda, most: float = math.inf) -> State | None:
        """The cheapest solution, or None if there is none."""
        return next((found for found in self.solve(state, agenda, most) if found is not None), None)

    def within_bound(self, state: State, agenda: Agenda) -> Iterator[State | None]:
        """The solutions within the present bound, with heartbeats."""
        return run_on_kanren(state, agenda) if self.on_kanren else self._depth_first(state, agenda)

    def _depth_first(self, state: State, agenda: Agenda) -> Iterator[State | None]:
        choices: list[Iterator[Outcome]] = []
        outcome: Any = (state, agenda)
        recorder = self.recorder
        steps = 0
        while True:
            if type(outcome) is tuple:
                state, agenda = outcome
                if self.has_waiting and state.get(WOKEN):
                    state, agenda = with_woken(state, agenda)
                if agenda is None:
                    if (outcome := unfinished(state)) is None:
                        self.budget.spend(steps)
                        steps = 0
                        yield state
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
