"""A way to solve any goal at random, which knows nothing of the forms of a system.

A rule is drawn for each goal with an unknown subject. The premises that make terms share the
room that is left; any other premise gets a little of its own. A term that is finished is never
undone: if its parent then fails, the parent draws again, a few times, and then aims small.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from random import Random
from typing import TypeVar

from hastype.backward.any_value import forms_of_values, values_of
from hastype.backward.random_parts import RandomParts
from hastype.backward.room import MADE, PLAN, Plan, shared_out
from hastype.backward.rule_menus import Menu, Weigh, Weighted, favourites, makers_of, menu_for
from hastype.backward.rule_uses import Premise, Use, with_use
from hastype.backward.scopes import names_over
from hastype.engine.agenda import (
    UNIT,
    Abandon,
    Agenda,
    Args,
    Outcome,
    Primitive,
    Procedure,
    agenda_of,
    equate,
    goals_of,
)
from hastype.engine.budget import Budget
from hastype.engine.clauses import Clause
from hastype.engine.relations import Patience, Relation
from hastype.engine.search import Search, refunded
from hastype.engine.state import State
from hastype.engine.terms import Form, LogicVar, Node, Term, form_of
from hastype.engine.traversal import unknowns
from hastype.primitives.labelling import VALUES
from hastype.systems.system import CompiledSystem

T = TypeVar("T")
Goal = tuple[Procedure, Args]

_DRAWS, _SOLUTIONS_OF_A_SIDE, _DEEPEST_OVERRUN = 2, 2, 5
_LOOPS_A_PREMISE = (0, 1, 1, 1, 2)
"""How often a premise may use a rule that applies to anything, as transitivity does."""
_SIDE_ROOMS = (0, 0, 1, 1, 2, 3)
_CHANCE_OF_A_LATE_GROWTH, _CHANCE_OF_A_VARIABLE = 0.3, 0.6
_STEPS_A_NODE = 50


Shortcut = Callable[[Relation, Args, State, int], Iterator[State]]
"""Solves a goal by what is already known, given the room that is left for it."""


@lru_cache(maxsize=64)
def _variables(system: CompiledSystem) -> dict[Procedure, Form]:
    """For the procedure that gives each value of a sort, the form of that sort's variables."""
    values = values_of(system)
    return {values[x.sort]: x for x in forms_of_values(system) if x.occurrence and x.sort in values}


class RandomRules(Search):
    def __init__(
        self, system: CompiledSystem, budget: Budget, rng: Random, weigh: Weigh | None = None
    ) -> None:
        super().__init__(budget)
        system.equip(self)
        self.on_kanren = False
        self.caches[VALUES] = values_of(system)
        self.system, self.rng, self.makers = system, rng, makers_of(system)
        self._variables = _variables(system)
        self._menus: dict[object, Menu] = {}
        self.restyle(weigh or favourites(rng))
        self.rarity: Callable[[Clause, Premise], float] | None = None
        self.least_price = 0  # of a rule that may loop, so that a loop soon passes the bound
        self.spare_room = 0  # for a part that no premise decides
        self.rooms_of_holes: Sequence[int] = ()  # for the unknown parts of a sketch, if any
        self.whole: Term = None  # the term that is being made, whose binders give names to use
        self.draws: Counter[Clause] = Counter()
        self.shortcut: Shortcut = lambda *_: iter(())
        self._premises = Primitive("premises", self._next_premise)

    def solved(self, goals: Sequence[Goal], size: int, state: State | None = None) -> State | None:
        """One try, whose steps are limited without regard to the clock."""
        state = self.start() if state is None else state
        made = state.get(MADE, 0)
        cuts = shared_out(self.rng, [each[0] in self.makers for each in goals], made, made + size)
        if not any(each is not None for each in cuts):
            cuts = shared_out(
                self.rng, [isinstance(each[0], Relation) for each in goals], made, made + size
            )
        todo = tuple(zip(goals, cuts, [None] * len(goals), strict=True))
        agenda = (self._premises, (todo, Plan(made + size)), None) if todo else None
        return self._first_within(_STEPS_A_NODE * (size + 10), state, agenda)

    def completed(self, state: State | None, shown: Sequence[tuple[Term, str]]) -> State | None:
        """A solution in which each of `shown`, a term and its sort, has no unknown part."""
        complete = RandomParts(self.caches[VALUES], self.rng, self.spare_room).complete
        # A goal that waits may decide a term only once its parts are known, hence the second pass.
        for _ in range(2):
            open_ = [x for x in shown if state is not None and any(unknowns([x[0]], state.table()))]
            if state is not None and open_:
                agenda = agenda_of((complete, (*each, ())) for each in open_)
                state = self._first_within(_STEPS_A_NODE * 25, state, agenda)
        return state

    def _first_within(self, steps: int, state: State, agenda: Agenda) -> State | None:
        with self.budget.portion(steps) as part:
            outer, self.budget = self.budget, part
            try:
                return next((x for x in self.within_bound(state, agenda) if x is not None), None)
            finally:
                self.budget = outer
        return None

    def in_order(self, choices: list[T]) -> list[T]:
        """Of some rules that fit, one that takes its subject apart is likelier to come first."""

        def lateness(choice: T) -> float:
            clause = choice[0] if isinstance(choice, tuple) else None
            if not isinstance(clause, Clause):
                return self.rng.random()
            is_specific = bool(clause.body) and Node in map(type, clause.head)
            return self.rng.expovariate((self._weigh(clause) + 0.01) * (1 + 3 * is_specific))

        return sorted(choices, key=lateness) if len(choices) > 1 else choices

    def pay(self, state: State, price: float) -> State | None:
        return super().pay(state, price and max(price, self.least_price))

    def may_table(self, relation: Relation, args: Args, state: State) -> bool:
        return False

    def guess(self, relation: Relation, state: State, args: Args, rest: Agenda) -> Outcome:
        made = state.get(MADE, 0)
        plan: Plan = state.get(PLAN) or Plan(made)
        if relation.patience is Patience.WAITS and self.rng.random() < _CHANCE_OF_A_LATE_GROWTH:
            # It has waited, and the room is used up.
            plan = Plan(made + 1 + self.spare_room, under=plan.under)
        elif self.rooms_of_holes and plan.under is None and relation in self.makers:
            plan = Plan(made + self.rng.choice(self.rooms_of_holes))

        def done(after: State, *_: object) -> Outcome:
            branch = after.set(PLAN, plan), rest
            return Abandon(choice, branch) if relation in self.makers else branch

        def attempts() -> Iterator[Outcome]:
            ending = Primitive("done", done), (), None
            if relation in self._variables:
                yield from self._by_a_bound_name(relation, args, state, ending)
            for known in self.shortcut(relation, args, state, plan.until - made):
                yield known, ending
            for clause, its_plan in self._drawn(relation, plan, made, args, state):
                yield self._by_rule(clause, state, args, its_plan, ending)

        choice = attempts()
        return choice

    def _by_a_bound_name(
        self, relation: Relation, args: Args, state: State, rest: Agenda
    ) -> Iterator[Outcome]:
        """Where any value of a sort would do, a variable in scope often stands, as in `λx : X`."""
        variable = self._variables[relation]
        if self.whole is None or self.rng.random() > _CHANCE_OF_A_VARIABLE:
            return
        bound = names_over(state.walk(args[0]), self.whole, state)
        if names := [name for sort, name in bound if sort == variable.slots[0]]:
            yield equate(args[0], variable(self.rng.choice(names)), state, rest)

    def restyle(self, weigh: Weigh) -> None:
        self._weigh, self._menus = cache(weigh), {}
        self.bound = (self.rng.choice(_LOOPS_A_PREMISE) + 1) * UNIT - 1

    def _shuffled(self, weighted: Weighted) -> list[Clause]:
        keys = {clause: self.rng.expovariate(weight) for clause, weight in weighted}
        return sorted(keys, key=keys.__getitem__)

    def _drawn(
        self, relation: Relation, plan: Plan, made: int, args: Args, state: State
    ) -> Iterator[tuple[Clause, Plan]]:
        """Some rules that use up room, while there is some, and then the smallest."""
        key = relation, tuple(map(form_of, map(state.walk, args)))
        menu = self._menus.get(key) or self._menus.setdefault(
            key, menu_for(*key, self.makers, self._weigh)
        )
        if plan.until > made and menu.growing:
            clauses, weights = zip(*menu.growing, strict=True)
            if self.rarity is not None:
                weights = tuple([w * self.rarity(c, plan.under) for c, w in menu.growing])
            draws = _DRAWS if relation in self.makers else 1
            for clause in self.rng.choices(clauses, weights, k=draws):
                yield clause, plan
        closed = Plan(made, plan.overrun + 1)
        yield from ((clause, closed) for clause in self._shuffled(menu.leaves))
        if plan.overrun < _DEEPEST_OVERRUN:
            yield from ((clause, closed) for clause in self._shuffled(menu.building)[:2])
        if plan.overrun < (1 if menu.building or menu.leaves else 2):
            yield from ((clause, closed) for clause in self._shuffled(menu.others)[:2])

    def _by_rule(
        self, clause: Clause, state: State, args: Args, plan: Plan, rest: Agenda
    ) -> Outcome:
        self.draws[clause] += 1
        if (branch := clause.run(state, args, None)) is None:
            return None
        state, made = branch[0], state.get(MADE, 0) + min(clause.size, 1)
        state = with_use(state.set(MADE, made), Use(clause, True, state.get(PLAN, plan).under))
        if branch[1] is None:
            return state.set(PLAN, plan), rest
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
        cuts = shared_out(self.rng, [goal[0] in self.makers for _, goal in goals], made, plan.until)
        todo = tuple((goal, cut, (clause, i)) for (i, goal), cut in zip(goals, cuts, strict=True))
        return state.set(PLAN, plan), (self._premises, (todo, plan), rest)

    def _next_premise(self, state: State, args: Args, rest: Agenda) -> Outcome:
        todo, plan = args
        index = self._telling(todo, state) if todo[0][1] is not None and len(todo) > 1 else 0
        (procedure, own), until, under = todo[index]
        if len(todo) > 1:
            rest = self._premises, ((*todo[:index], *todo[index + 1 :]), plan), rest
        made = state.get(MADE, 0)
        if until is None and isinstance(procedure, Relation):
            is_inner = under is not None and under[0] in procedure.clauses
            until = made + self.rng.choice(_SIDE_ROOMS)
            until = min(until, plan.until) if is_inner else until
            if not is_inner:
                state = refunded(state).set(PLAN, Plan(until, plan.overrun, under))
                return _a_few(state, (procedure, own), made, rest)
        if until is not None:
            state = refunded(state).set(PLAN, Plan(until, plan.overrun, under))
        return state, (procedure, own, rest)

    def _telling(self, todo: Args, state: State) -> int:
        """A later premise that can tell more of what the first must make, as `?S <: Bool` can."""
        for index, ((procedure, args), until, _) in enumerate(todo):
            if until is None and isinstance(procedure, Relation) and len(args) > 1:
                first = {x for x in map(state.walk, todo[0][0][1]) if type(x) is LogicVar}
                walked = [state.walk(arg) for arg in args]
                loose = [arg for arg in walked if type(arg) is LogicVar]
                is_telling = len(loose) < len(args) and not first.isdisjoint(loose)
                if is_telling and procedure.patience is Patience.NONE and self.rng.random() < 0.8:
                    return index
        return 0


def _a_few(state: State, goal: Goal, made: int, rest: Agenda) -> Outcome:
    """The first few solutions of a side premise, whose nodes take none of the term's room."""
    left = _SOLUTIONS_OF_A_SIDE

    def solved(after: State, *_: object) -> Outcome:
        nonlocal left
        left -= 1
        branch = after.set(MADE, made), rest
        return branch if left else Abandon(choice, branch)

    choice = iter([(state, (*goal, (Primitive("solved", solved), (), None)))])
    return choice
