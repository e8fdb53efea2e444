"""Solves any goal by rules that are drawn at random. It knows nothing of the forms of a system.

A rule is drawn for each goal whose subject is unknown. The *room* of a goal is how many nodes it
may still add. The premises that make terms, called *makers*, share the room of their rule, and any
other premise gets a little of its own. A finished term is never undone: if its parent then fails,
the parent draws another rule, and after a few of those it tries the smallest.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import chain, islice
from random import Random
from typing import TypeVar

from hastype.backward.any_value import forms_of_values, values_of
from hastype.backward.random_parts import RandomParts, filling
from hastype.backward.room import MADE, PLAN, Plan, shared_out
from hastype.backward.rule_menus import Menu, Weigh, favourites, makers_of, menu_for, shuffled
from hastype.backward.rule_uses import Premise, Use, with_use
from hastype.backward.scopes import names_over
from hastype.engine.agenda import (
    UNIT,
    Abandon,
    Agenda,
    Args,
    Branch,
    Outcome,
    Primitive,
    Procedure,
    agenda_of,
    equate,
    goals_of,
)
from hastype.engine.budget import Budget, OutOfBudget
from hastype.engine.clauses import Clause
from hastype.engine.negation import NEGATED
from hastype.engine.relations import Patience, Relation
from hastype.engine.search import Search, refunded
from hastype.engine.state import State
from hastype.engine.terms import Form, LogicVar, Node, Term, form_of
from hastype.engine.waiting import postpone, waiting
from hastype.primitives.labelling import VALUES
from hastype.systems.system import CompiledSystem

T = TypeVar("T")
Goal = tuple[Procedure, Args]

_DRAWS, _SOLUTIONS_OF_A_SIDE, _DEEPEST_OVERRUN = 2, 2, 5
_LOOPS_A_PREMISE = (0, 1, 1, 1, 2)
"""How often a premise may use a rule that applies to anything, as transitivity does."""
_SIDE_ROOMS, _ROOMS_OF_AN_INPUT = (0, 0, 1, 1, 2, 3), (0, 0, 0, 1, 1)
_CHANCE_OF_A_LATE_GROWTH, _CHANCE_OF_A_VARIABLE, _CHANCE_OF_A_SWAP = 0.3, 0.6, 0.3
_STEPS_A_NODE = 50

PRICE_OF_A_LOOP = UNIT // 8
"""The usual `least_price`. It soon ends the unrolling of `fix`, or a walk up the bound `X <: X`."""

_IS_LATE = object()
"""A state has this key once the goals that were put off are being solved."""


Shortcut = Callable[[Relation, Args, State, int, Agenda], Iterator[Outcome]]
"""Ways to solve a goal that are tried before any rule. The number is the room that is left."""


@lru_cache(maxsize=64)
def _variables(system: CompiledSystem) -> dict[Procedure, Form]:
    """For the procedure that gives each value of a sort, the form of that sort's variables."""
    values = values_of(system)
    return {values[x.sort]: x for x in forms_of_values(system) if x.occurrence and x.sort in values}


class RandomRules(Search):
    """The attributes that `__init__` comments on are for the caller to tune."""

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
        self.rarity: Callable[[Clause, Premise], float] | None = None  # scales a rule's weight
        self.least_price = 0  # of a rule that may loop, so that a loop soon passes the bound
        self.inventing: float = 1  # see `menu_for`
        self.chance_of_a_free_name: float = 0  # as a part that no premise decides
        self.spare_room = 0  # for a part that no premise decides
        self.rooms_of_holes: Sequence[int] = ()  # for the unknown parts of a sketch, if any
        self.whole: Term = None  # the term that is being made, whose binders give names to use
        self.given: Term = None  # an unknown part that the shortcut has a term for
        self.most_draws = math.inf  # of rules, in one try
        self.notes_uses = False  # whether a solution records the rules that were drawn for it
        self.draws: Counter[Clause] = Counter()
        self.shortcut: Shortcut | None = None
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
            if state is None:
                break
            goals = (x for term, sort in shown for x in filling(complete, term, sort, state))
            if (agenda := agenda_of(goals)) is None:
                break
            state = self._first_within(_STEPS_A_NODE * 25, state, agenda)
            if not self.has_waiting:
                break
        return state

    def _first_within(self, steps: int, state: State, agenda: Agenda) -> State | None:
        with self.budget.portion(steps) as part:
            outer, self.budget, self._draws_left = self.budget, part, self.most_draws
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

    def put_off(self, relation: Relation, state: State, args: Args) -> State | None:
        """Asked early, `Γ ⊢ ok` would choose the variables' types before their uses could."""
        if _IS_LATE in state or NEGATED in state:
            return None

        def late(state: State, args: Args, rest: Agenda) -> Outcome:
            plan = Plan(state.get(MADE, 0) + self.rng.choice(_SIDE_ROOMS))
            return refunded(state).set(_IS_LATE, True).set(PLAN, plan), (relation, args, rest)

        return postpone(state, Primitive(relation.name, late), args)

    def guess(self, relation: Relation, state: State, args: Args, rest: Agenda) -> Outcome:
        made, is_maker = state.get(MADE, 0), relation in self.makers
        plan: Plan = state.get(PLAN) or Plan(made)
        if is_maker and (postponed := self._postponed(relation, state, args, plan, rest)):
            return postponed
        if relation.patience is Patience.WAITS and self.rng.random() < _CHANCE_OF_A_LATE_GROWTH:
            # The goal has waited until the end, so the room is used up. Give it a little more.
            plan = Plan(made + 1 + self.spare_room, under=plan.under)
        elif self.rooms_of_holes and plan.under is None and is_maker:
            plan = Plan(made + self.rng.choice(self.rooms_of_holes))
        choices: list[Iterator[Outcome]] = []
        attempts = self._attempts(relation, args, state, plan, (_DONE, (plan, choices), rest))
        choices += [attempts] * is_maker
        return attempts

    def _postponed(
        self, relation: Relation, state: State, args: Args, plan: Plan, rest: Agenda
    ) -> Branch | None:
        """Put off making a term until after another goal, if that one decides its type."""
        if rest is not None and rest[0] is relation and rest[1][0] is args[0]:
            beside = state.walk(rest[1][relation.subject])
            if type(beside) is Node or beside is self.given:
                return state, (*rest[:2], (relation, args, rest[2]))
        results = [state.walk(arg) for arg in args[relation.subject + 1 :]]
        for goal in waiting(state) if self.system.grammar else ():
            # The type may be the result of a substitution, which waits for a type to work on.
            is_computed = isinstance(goal.procedure, Primitive) and goal.args
            if (
                is_computed
                and goal.last_resort
                and any(state.walk(goal.args[-1]) is x for x in results)
            ):
                room = Plan(state.get(MADE, 0) + self.rng.choice(_ROOMS_OF_AN_INPUT))
                again: Agenda = _DONE, (plan, []), (relation, args, rest)
                return state.set(goal, True).set(PLAN, room), (goal.last_resort, goal.args, again)
        return None

    def _attempts(
        self, relation: Relation, args: Args, state: State, plan: Plan, rest: Agenda
    ) -> Iterator[Outcome]:
        made = state.get(MADE, 0)
        if relation in self._variables:
            yield from self._by_a_bound_name(relation, args, state, rest)
        if self.shortcut is not None:
            yield from self.shortcut(relation, args, state, plan.until - made, rest)
        for clause, its_plan in self._drawn(relation, plan, made, args, state):
            yield self._by_rule(clause, state, args, its_plan, rest)

    def _by_a_bound_name(
        self, relation: Relation, args: Args, state: State, rest: Agenda
    ) -> Iterator[Outcome]:
        """Where any value of a sort would do, a variable in scope often stands, as in `λx : X`."""
        variable = self._variables[relation]
        if self.chance_of_a_free_name and self.rng.random() < self.chance_of_a_free_name:
            yield equate(args[0], variable(LogicVar()), state, rest)
        if self.whole is None or self.rng.random() > _CHANCE_OF_A_VARIABLE:
            return
        bound = names_over(state.walk(args[0]), self.whole, state)
        if names := [name for sort, name in bound if sort == variable.slots[0]]:
            yield equate(args[0], variable(self.rng.choice(names)), state, rest)

    def restyle(self, weigh: Weigh) -> None:
        """Give the rules new weights, and choose anew how often a looping rule may be used."""
        self._weigh, self._menus = cache(weigh), {}
        self.bound = (self.rng.choice(_LOOPS_A_PREMISE) + 1) * UNIT - 1

    def _drawn(
        self, relation: Relation, plan: Plan, made: int, args: Args, state: State
    ) -> Iterator[tuple[Clause, Plan]]:
        """The rules to try: a few that add nodes if there is room, and then the smallest."""
        key = relation, tuple([form_of(state.walk(arg)) for arg in args])
        if (menu := self._menus.get(key)) is None:
            menu = self._menus[key] = menu_for(*key, self.makers, self._weigh, self.inventing)
        rng, rarity = self.rng, self.rarity
        if plan.until > made and (growing := menu.growing):
            if rarity is not None:
                growing = [(each, weight * rarity(each, plan.under)) for each, weight in growing]
            for _ in range(_DRAWS if relation in self.makers else 1):
                yield next(shuffled(growing, rng)), plan
        smallest = shuffled(menu.leaves, rng)
        if plan.overrun < _DEEPEST_OVERRUN:
            smallest = chain(smallest, islice(shuffled(menu.building, rng), 2))
        if plan.overrun < (1 if menu.building or menu.leaves else 2):
            smallest = chain(smallest, islice(shuffled(menu.others, rng), 2))
        closed = Plan(made, plan.overrun + 1)
        for clause in smallest:
            yield clause, closed

    def _by_rule(
        self, clause: Clause, state: State, args: Args, plan: Plan, rest: Agenda
    ) -> Outcome:
        self.draws[clause] += 1
        self._draws_left -= 1
        if self._draws_left < 0:
            raise OutOfBudget("too many rules were drawn")
        made, under = state.get(MADE, 0) + min(clause.size, 1), state.get(PLAN, plan).under
        if (branch := clause.run(state, args, None)) is None:
            return None
        state = branch[0].set(MADE, made).set(PLAN, plan)
        if self.notes_uses:
            state = with_use(state, Use(clause, True, under))
        if branch[1] is None:
            return state, rest
        goals = list(enumerate(goals_of(branch[1])))
        if len(goals) == 1 and not isinstance((goal := goals[0][1])[0], Relation):
            return state, (*goal, rest)
        for index in range(len(goals) - 1):
            (_, (one, these)), (_, (other, those)) = goals[index : index + 2]
            # Either of two terms may be made first, and so decide what the other must be.
            is_pair = one is other and one in self.makers and these[0] is those[0]
            if is_pair and self.rng.random() < _CHANCE_OF_A_SWAP:
                goals[index : index + 2] = goals[index + 1], goals[index]
        cuts = shared_out(self.rng, [goal[0] in self.makers for _, goal in goals], made, plan.until)
        todo = [(goal, cut, (clause, i)) for (i, goal), cut in zip(goals, cuts, strict=True)]
        return self._next_premise(state, (todo, plan), rest)

    def _next_premise(self, state: State, args: Args, rest: Agenda) -> Outcome:
        """Give one premise its room. `todo` has each goal, its share if any, and its place."""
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
        """The premise to solve next: 0, or one like `?S <: Bool` that narrows 0's type."""
        for index, ((procedure, args), until, _) in enumerate(todo):
            if until is None and isinstance(procedure, Relation) and len(args) > 1:
                first = {x for x in map(state.walk, todo[0][0][1]) if type(x) is LogicVar}
                walked = [state.walk(arg) for arg in args]
                loose = [arg for arg in walked if type(arg) is LogicVar]
                is_telling = len(loose) < len(args) and not first.isdisjoint(loose)
                if is_telling and procedure.patience is Patience.NONE and self.rng.random() < 0.8:
                    return index
        return 0


def _done(state: State, args: Args, rest: Agenda) -> Outcome:
    """Ends a guessed goal and restores its plan. One that made a term drops its other tries."""
    plan, choices = args
    branch = state.set(PLAN, plan), rest
    return Abandon(choices.pop(), branch) if choices else branch


_DONE = Primitive("done", _done)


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
