"""A way to solve any goal at random, which knows nothing of the forms of a system.

A rule is drawn for each goal with an unknown subject. The premises that make terms share the
room that is left; any other premise gets a little of its own. A term that is finished is never
undone: if its parent then fails, the parent draws again, a few times, and then aims small.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from random import Random
from typing import NamedTuple, TypeVar

from hastype.engine.agenda import (
    UNIT,
    Abandon,
    Agenda,
    Args,
    Outcome,
    Primitive,
    Procedure,
    goals_of,
    unify,
)
from hastype.engine.budget import Budget
from hastype.engine.clauses import Clause
from hastype.engine.relations import Patience, Relation
from hastype.engine.search import Search, refunded
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term, form_of, several
from hastype.engine.traversal import renewed, resolve
from hastype.primitives.labelling import VALUES, unknown_parts
from hastype.syntax import forms
from hastype.syntax.sequences import has_repeated_labels
from hastype.systems.system import CompiledSystem

T = TypeVar("T")
Goal = tuple[Procedure, Args]

Weigh = Callable[[Clause, tuple[Clause, int] | None], float]
"""How often to draw a rule, given the rule and the premise that it would stand above."""

_MADE, _PLAN, _USED = object(), object(), object()
_DRAWS, _DEEPEST_OVERRUN, _LOOPS_A_PREMISE = 3, 4, 3
_SIDE_ROOMS = (0, 0, 1, 1, 2, 3)
_TRIES_AT_LABELS = 6


class _Plan(NamedTuple):
    """The goal should be done when `until` nodes are made."""

    until: int
    overrun: int = 0
    under: tuple[Clause, int] | None = None


class Lemma(NamedTuple):
    """A goal that is known to hold whatever its unknowns are, and the chance that it is tried."""

    relation: Relation
    args: Args
    chance: float


@lru_cache(maxsize=64)
def _makers(system: CompiledSystem) -> frozenset[Procedure]:
    """The relations about terms that are no mere test, and the helpers that run them."""
    makers: set[Procedure] = set()
    for of, relation in system.relations.items():
        if of.helper is None and not of.is_property and of.slots[relation.subject] == forms.TERM:
            makers.add(relation)
    helpers = (each for of, each in system.relations.items() if of.helper and of.helper.shrinks)
    return frozenset(makers).union(
        each
        for each in helpers
        if each.patience is Patience.NONE
        and any(callee in makers for clause in each.clauses for callee, _ in clause.body)
    )


def rules_used(state: State) -> Iterator[tuple[Clause, tuple[Clause, int] | None]]:
    """Each rule that was drawn for a solution, with the premise that it stands above."""
    entry = state.get(_USED)
    while entry is not None:
        *use, entry = entry
        yield use[0], use[1]


def favourites(rng: Random) -> Weigh:
    """Weights that are drawn once for each rule. One that binds a name is liked best."""

    @cache
    def weight(clause: Clause) -> float:
        binds = any(getattr(form_of(arg), "binds", ()) for arg in clause.head)
        return rng.choice((0.3, 1, 1, 3)) * (2 if binds else 1)

    return lambda clause, _: weight(clause)


class RandomRules(Search):
    def __init__(
        self, system: CompiledSystem, budget: Budget, rng: Random, weigh: Weigh | None = None
    ) -> None:
        super().__init__(budget)
        system.equip(self)
        self.on_kanren, self.bound = False, (_LOOPS_A_PREMISE + 1) * UNIT - 1
        self.system, self.rng, self.makers = system, rng, _makers(system)
        self.weigh: Weigh = weigh or (lambda *_: 1.0)
        self.lemmas: Sequence[Lemma] = ()
        self._premises = Primitive("premises", self._next_premise)
        self._complete = Primitive("complete", self._fill_one)

    def sample(
        self, goals: Sequence[Goal], size: int, shown: Sequence[tuple[Term, str]]
    ) -> State | None:
        """One try. Each of `shown` is a term and its sort, of which no part is left unknown."""
        shares = [self._is_maker(each[0]) for each in goals]
        rest = None
        if VALUES in self.caches:
            rest = self._complete, (tuple(shown), 0), None
        todo = tuple(zip(goals, self._cuts(shares, 0, size), [None] * len(goals), strict=True))
        agenda = self._premises, (todo, _Plan(size)), rest
        with self.budget.portion(40 * (size + 25)) as part:
            outer, self.budget = self.budget, part
            try:
                return next(filter(None, self.within_bound(self.start(), agenda)), None)
            finally:
                self.budget = outer
        return None

    def in_order(self, choices: list[T]) -> list[T]:
        return self.rng.sample(choices, len(choices)) if len(choices) > 1 else choices

    def may_table(self, relation: Relation, args: Args, state: State) -> bool:
        return False

    def guess(self, relation: Relation, state: State, args: Args, rest: Agenda) -> Outcome:
        made = state.get(_MADE, 0)
        plan: _Plan = state.get(_PLAN) or _Plan(made)

        def done(after: State, *_: object) -> Outcome:
            branch = after.set(_PLAN, plan), rest
            return Abandon(choice, branch) if relation in self.makers else branch

        def attempts() -> Iterator[Outcome]:
            ending = Primitive("done", done), (), None
            for lemma in self.lemmas:
                if lemma.relation is relation and self.rng.random() < lemma.chance / max(
                    1, plan.until - made
                ):
                    fitted = unify(renewed(several(*lemma.args)).args, args, state)
                    yield None if fitted is False else (fitted.set(_MADE, made + 1), ending)
            for clause, its_plan in self._drawn(relation, plan, made, args, state):
                yield self._by_rule(clause, state, args, its_plan, ending)

        choice = attempts()
        return choice

    def _is_maker(self, procedure: Procedure) -> bool:
        return procedure in self.makers

    def _breadth(self, relation: Relation, clause: Clause) -> int:
        """How many more things a rule leaves to be made."""
        calls = sum(callee is relation or callee in self.makers for callee, _ in clause.body)
        subject = clause.head[relation.subject]
        if calls or relation in self.makers or type(subject) is not Node:
            return calls
        return sum(sort not in forms.ATOM_SORTS for sort in subject.form.slots)

    def _drawn(
        self, relation: Relation, plan: _Plan, made: int, args: Args, state: State
    ) -> Iterator[tuple[Clause, _Plan]]:
        """Some rules that use up room, while there is some, and then the smallest."""
        known = [form_of(state.walk(arg)) for arg in args]
        fitting = [
            clause
            for clause in relation.clauses
            if all(
                one is None or form_of(pattern) in (None, one)
                for one, pattern in zip(known, clause.head, strict=True)
            )
        ]
        weights = {clause: self.weigh(clause, plan.under) for clause in fitting}
        room = plan.until - made
        growing = [x for x in fitting if weights[x] and (room == 1 or self._breadth(relation, x))]
        if room > 0 and growing:
            draws = _DRAWS if relation in self.makers else 1
            for clause in self.rng.choices(growing, [weights[x] for x in growing], k=draws):
                yield clause, plan

        def lateness(clause: Clause) -> tuple[int, float]:
            is_variable = getattr(form_of(clause.head[relation.subject]), "occurrence", False)
            appeal = (4 if relation in self.makers else 1e-3) if is_variable else 1
            return self._breadth(relation, clause), self.rng.expovariate(
                appeal * weights[clause] + 1e-9
            )

        closed, wide = _Plan(made, plan.overrun + 1), 0
        for clause in sorted(fitting, key=lateness):
            if self._breadth(relation, clause):
                wide += 1
                if plan.overrun >= _DEEPEST_OVERRUN or wide > _DRAWS - plan.overrun // 2:
                    return
            yield clause, closed

    def _by_rule(
        self, clause: Clause, state: State, args: Args, plan: _Plan, rest: Agenda
    ) -> Outcome:
        if (branch := clause.run(state, args, None)) is None:
            return None
        state, made = branch[0], state.get(_MADE, 0) + min(clause.size, 1)
        state = state.set(_MADE, made).set(
            _USED, (clause, state.get(_PLAN, plan).under, state.get(_USED))
        )
        goals = list(enumerate(goals_of(branch[1])))
        for index in range(len(goals) - 1):
            (_, (one, these)), (_, (other, those)) = goals[index : index + 2]
            # Either of two terms may be made first, and so decide what the other must be.
            if (
                one is other
                and one in self.makers
                and these[0] is those[0]
                and self.rng.random() < 0.3
            ):
                goals[index : index + 2] = goals[index + 1], goals[index]
        cuts = self._cuts([self._is_maker(goal[0]) for _, goal in goals], made, plan.until)
        todo = tuple((goal, cut, (clause, i)) for (i, goal), cut in zip(goals, cuts, strict=True))
        return state.set(_PLAN, plan), (self._premises, (todo, plan), rest) if todo else rest

    def _cuts(self, shares: list[bool], made: int, until: int) -> list[int | None]:
        """For each premise that shares the room, the count of nodes at which it should be done."""
        inner = (round(self.rng.triangular(made, max(made, until))) for _ in range(sum(shares) - 1))
        cuts = iter([*sorted(inner), until])
        return [next(cuts) if share else None for share in shares]

    def _next_premise(self, state: State, args: Args, rest: Agenda) -> Outcome:
        todo, plan = args
        index = self._telling(todo, state) if todo[0][1] is not None and len(todo) > 1 else 0
        (procedure, own), until, under = todo[index]
        if len(todo) > 1:
            rest = self._premises, ((*todo[:index], *todo[index + 1 :]), plan), rest
        made = state.get(_MADE, 0)
        if until is None and isinstance(procedure, Relation):
            is_inner = under is not None and under[0] in procedure.clauses
            until = made + self.rng.choice(_SIDE_ROOMS)
            until = min(until, plan.until) if is_inner else until
            rest = rest if is_inner else (_UNCOUNTED, (made,), rest)
        if until is not None:
            state = refunded(state).set(_PLAN, _Plan(until, plan.overrun, under))
        return state, (procedure, own, rest)

    def _telling(self, todo: Args, state: State) -> int:
        """A later premise that can tell more of what the first must make, as `?S <: Bool` can."""
        first = {state.walk(arg) for arg in todo[0][0][1] if type(state.walk(arg)) is LogicVar}
        for index, ((procedure, args), until, _) in enumerate(todo):
            if until is None and isinstance(procedure, Relation) and len(args) > 1:
                walked = [state.walk(arg) for arg in args]
                loose = [arg for arg in walked if type(arg) is LogicVar]
                is_telling = len(loose) < len(args) and not first.isdisjoint(loose)
                if is_telling and procedure.patience is Patience.NONE and self.rng.random() < 0.8:
                    return index
        return 0

    def _fill_one(self, state: State, args: Args, rest: Agenda) -> Outcome:
        shown, tries = args
        whole = [(resolve(term, state), sort) for term, sort in shown]
        if any(has_repeated_labels(term) for term, _ in whole):
            return None
        parts = (pair for term, sort in whole for pair in unknown_parts(term, sort).items())
        values = self.caches[VALUES]
        for unknown, sort in (pair for pair in parts if pair[1] in values):
            made = state.get(_MADE, 0)
            room = self.rng.choice(_SIDE_ROOMS) if tries < _TRIES_AT_LABELS else 0
            state = refunded(state).set(_PLAN, _Plan(made + room))
            return state, (values[sort], (unknown,), (self._complete, (shown, tries + 1), rest))
        return state, rest


_UNCOUNTED = Primitive("uncounted", lambda state, args, rest: (state.set(_MADE, args[0]), rest))
