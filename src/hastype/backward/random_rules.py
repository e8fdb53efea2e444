"""A way to solve any goal at random, which knows nothing of the forms of a system.

A rule is drawn for each goal with an unknown subject. The premises that make terms share the
room that is left; any other premise gets a little of its own. A term that is finished is never
undone: if its parent then fails, the parent draws again, a few times, and then aims small.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from random import Random
from typing import NamedTuple, TypeVar

from hastype.backward.any_value import forms_of_values, values_of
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
from hastype.engine.equality import DIFFER
from hastype.engine.relations import Patience, Relation
from hastype.engine.search import Search, refunded
from hastype.engine.state import State
from hastype.engine.terms import Form, LogicVar, Node, Term, form_of
from hastype.engine.traversal import unknowns
from hastype.primitives.labelling import VALUES
from hastype.syntax import forms
from hastype.syntax.sequences import SEQUENCE, label_of
from hastype.systems.system import CompiledSystem

T = TypeVar("T")
Goal = tuple[Procedure, Args]

Weigh = Callable[[Clause], float]
Weighted = list[tuple[Clause, float]]

Premise = tuple[Clause, int] | None
"""The rule that a goal is a premise of, and its place there."""

_MADE, _PLAN, _USED, _FILLED = object(), object(), object(), object()
_DRAWS, _SOLUTIONS_OF_A_SIDE, _DEEPEST_OVERRUN = 2, 2, 5
_LOOPS_A_PREMISE = (0, 1, 1, 1, 2)
"""How often a premise may use a rule that applies to anything, as transitivity does."""
_SIDE_ROOMS, _ROOMS_TO_FILL = (0, 0, 1, 1, 2, 3), (0, 0, 0, 1, 2)
_CHANCE_OF_A_LATE_GROWTH, _CHANCE_OF_A_VARIABLE = 0.3, 0.6
_ROOMY_FILLINGS, _STEPS_A_NODE = 4, 50


class _Plan(NamedTuple):
    """The goal should be done when `until` nodes are made."""

    until: int
    overrun: int = 0
    under: Premise = None


class _Menu(NamedTuple):
    """A rule that is `growing` is also either `building`, as an introduction is, or an `other`."""

    leaves: Weighted
    growing: Weighted
    building: Weighted
    others: Weighted


Shortcut = Callable[[Relation, Args, State, int], Iterator[State]]
"""Solves a goal by what is already known, given the room that is left for it."""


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


@lru_cache(maxsize=64)
def _variables(system: CompiledSystem) -> dict[Procedure, Form]:
    """For the procedure that gives each value of a sort, the form of that sort's variables."""
    values = values_of(system)
    return {values[x.sort]: x for x in forms_of_values(system) if x.occurrence and x.sort in values}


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


def favourites(rng: Random) -> Weigh:
    """Random weights for the rules. One that binds a name is liked best."""

    def weight(clause: Clause) -> float:
        binds = any(getattr(form_of(arg), "binds", ()) for arg in clause.head)
        return rng.choice((0.1, 0.3, 1, 3)) + (2 if binds else 0)

    return weight


class RandomRules(Search):
    def __init__(
        self, system: CompiledSystem, budget: Budget, rng: Random, weigh: Weigh | None = None
    ) -> None:
        super().__init__(budget)
        system.equip(self)
        self.on_kanren = False
        self.caches[VALUES] = values_of(system)
        self.system, self.rng, self.makers = system, rng, _makers(system)
        self._variables = _variables(system)
        self._menus: dict[object, _Menu] = {}
        self.restyle(weigh or favourites(rng))
        self.rarity: Callable[[Clause, Premise], float] | None = None
        self.spare_room = 0  # for a part that no premise decides
        self.rooms_of_holes: Sequence[int] = ()  # for the unknown parts of a sketch, if any
        self.whole: Term = None  # the term that is being made, whose binders give names to use
        self.draws: Counter[Clause] = Counter()
        self.shortcut: Shortcut = lambda *_: iter(())
        self._premises = Primitive("premises", self._next_premise)
        self._complete = Primitive("complete", self._fill_one)
        self._filled = Primitive("complete", self._fill_parts)

    def solved(self, goals: Sequence[Goal], size: int, state: State | None = None) -> State | None:
        """One try, whose steps are limited without regard to the clock."""
        state = self.start() if state is None else state
        made = state.get(_MADE, 0)
        cuts = self._cuts([each[0] in self.makers for each in goals], made, made + size)
        if not any(each is not None for each in cuts):
            cuts = self._cuts([isinstance(each[0], Relation) for each in goals], made, made + size)
        todo = tuple(zip(goals, cuts, [None] * len(goals), strict=True))
        agenda = (self._premises, (todo, _Plan(made + size)), None) if todo else None
        return self._first_within(_STEPS_A_NODE * (size + 10), state, agenda)

    def completed(self, state: State | None, shown: Sequence[tuple[Term, str]]) -> State | None:
        """A solution in which each of `shown`, a term and its sort, has no unknown part."""
        # A goal that waits may decide a term only once its parts are known, hence the second pass.
        for _ in range(2):
            open_ = [x for x in shown if state is not None and any(unknowns([x[0]], state.table()))]
            if state is not None and open_:
                agenda = agenda_of((self._complete, (*each, ())) for each in open_)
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

    def may_table(self, relation: Relation, args: Args, state: State) -> bool:
        return False

    def guess(self, relation: Relation, state: State, args: Args, rest: Agenda) -> Outcome:
        made = state.get(_MADE, 0)
        plan: _Plan = state.get(_PLAN) or _Plan(made)
        if relation.patience is Patience.WAITS and self.rng.random() < _CHANCE_OF_A_LATE_GROWTH:
            # It has waited, and the room is used up.
            plan = _Plan(made + 1 + self.spare_room, under=plan.under)
        elif self.rooms_of_holes and plan.under is None and relation in self.makers:
            plan = _Plan(made + self.rng.choice(self.rooms_of_holes))

        def done(after: State, *_: object) -> Outcome:
            branch = after.set(_PLAN, plan), rest
            return Abandon(choice, branch) if relation in self.makers else branch

        def attempts() -> Iterator[Outcome]:
            ending = Primitive("done", done), (), None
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
        variable = self._variables.get(relation)
        if variable is None or self.whole is None or self.rng.random() > _CHANCE_OF_A_VARIABLE:
            return
        bound = names_over(state.walk(args[0]), self.whole, state)
        if names := [name for sort, name in bound if sort == variable.slots[0]]:
            yield equate(args[0], variable(self.rng.choice(names)), state, rest)

    def restyle(self, weigh: Weigh) -> None:
        self._weigh, self._menus = cache(weigh), {}
        self.bound = (self.rng.choice(_LOOPS_A_PREMISE) + 1) * UNIT - 1

    def _breadth(self, relation: Relation, clause: Clause) -> int:
        """How many more things a rule leaves to be made."""
        calls = sum(callee is relation or callee in self.makers for callee, _ in clause.body)
        subject = clause.head[relation.subject]
        if calls or relation in self.makers or type(subject) is not Node:
            return calls
        return sum(sort not in forms.ATOM_SORTS for sort in subject.form.slots)

    def _menu(self, relation: Relation, known: tuple[Form | None, ...]) -> _Menu:
        """The rules for a goal whose arguments have these forms."""
        menu = _Menu([], [], [], [])
        for clause in relation.clauses:
            pairs = [(one, form_of(x)) for one, x in zip(known, clause.head, strict=True) if one]
            if any(own not in (None, one) for one, own in pairs):
                continue
            weight, breadth = self._weigh(clause), self._breadth(relation, clause)
            if getattr(form_of(clause.head[relation.subject]), "occurrence", False):
                # A rule with no premise would make up a name that nothing binds.
                is_looked_up = weight and (relation in self.makers or clause.body)
                weight = 5 + 2 * weight if is_looked_up else weight / 1e3
            # A rule that only hands its term to another judgement may lead to a variable.
            is_handed_on = breadth == 1 and type(clause.head[relation.subject]) is not Node
            if weight and is_handed_on and all(callee is not relation for callee, _ in clause.body):
                menu.leaves.append((clause, 2 + weight))
                weight += 1
            if weight and breadth:
                menu.growing.append((clause, weight))
                # Any other rule would only put off the making of what is wanted.
                builds = any(own for _, own in pairs) or relation not in self.makers
                (menu.building if builds else menu.others).append((clause, weight / breadth**2))
            elif weight:
                menu.leaves.append((clause, weight))
        return menu

    def _shuffled(self, weighted: Weighted) -> list[Clause]:
        keys = {clause: self.rng.expovariate(weight) for clause, weight in weighted}
        return sorted(keys, key=keys.__getitem__)

    def _drawn(
        self, relation: Relation, plan: _Plan, made: int, args: Args, state: State
    ) -> Iterator[tuple[Clause, _Plan]]:
        """Some rules that use up room, while there is some, and then the smallest."""
        key = relation, tuple(form_of(state.walk(arg)) for arg in args)
        menu = self._menus.get(key) or self._menus.setdefault(key, self._menu(*key))
        if plan.until > made and menu.growing:
            clauses, weights = zip(*menu.growing, strict=True)
            if self.rarity is not None:
                weights = tuple(w * self.rarity(c, plan.under) for c, w in menu.growing)
            draws = _DRAWS if relation in self.makers else 1
            for clause in self.rng.choices(clauses, weights, k=draws):
                yield clause, plan
        closed = _Plan(made, plan.overrun + 1)
        yield from ((clause, closed) for clause in self._shuffled(menu.leaves))
        if plan.overrun < _DEEPEST_OVERRUN:
            yield from ((clause, closed) for clause in self._shuffled(menu.building)[:2])
        if plan.overrun < (1 if menu.building or menu.leaves else 2):
            yield from ((clause, closed) for clause in self._shuffled(menu.others)[:2])

    def _by_rule(
        self, clause: Clause, state: State, args: Args, plan: _Plan, rest: Agenda
    ) -> Outcome:
        self.draws[clause] += 1
        if (branch := clause.run(state, args, None)) is None:
            return None
        state, made = branch[0], state.get(_MADE, 0) + min(clause.size, 1)
        state = with_use(state.set(_MADE, made), Use(clause, True, state.get(_PLAN, plan).under))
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
        cuts = self._cuts([goal[0] in self.makers for _, goal in goals], made, plan.until)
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
            if not is_inner:
                state = refunded(state).set(_PLAN, _Plan(until, plan.overrun, under))
                return _a_few(state, (procedure, own), made, rest)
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
        """Its arguments are a term, its sort, and the labels of the items before it, if any."""
        term, sort = state.walk(args[0]), args[1]
        if type(term) is LogicVar and (values := self.caches[VALUES].get(sort)) is not None:
            if sort in forms.ATOM_SORTS:
                return state, (values, (term,), rest)
            filled = state.get(_FILLED, 0)
            room = self.rng.choice((*_ROOMS_TO_FILL, self.spare_room)) * (filled < _ROOMY_FILLINGS)
            state = refunded(state).set(_FILLED, filled + 1)
            state = state.set(_PLAN, _Plan(state.get(_MADE, 0) + room))
            return state, (values, (term,), (self._filled, args, rest))
        return self._fill_parts(state, args, rest)

    def _fill_parts(self, state: State, args: Args, rest: Agenda) -> Outcome:
        term, labels = state.walk(args[0]), args[2]
        if type(term) is not Node or (term.ground and not labels):
            return state, rest
        goals: list[Goal] = []
        first = term.form.slots[0] if term.form.slots else ""
        is_item = first.startswith(f"{SEQUENCE} item") and first in self.caches[VALUES]
        if is_item and type(state.walk(term.args[0])) is LogicVar:
            return state, (self.caches[VALUES][first], term.args[:1], (self._filled, args, rest))
        if (label := label_of(term, state.walk)) is not None:
            goals, labels = [(DIFFER, (label, each)) for each in labels], (*labels, label)
        for arg, sort in zip(term.args, term.form.slots, strict=False):
            goals.append((self._complete, (arg, sort, labels if sort == term.form.sort else ())))
        return state, agenda_of(goals, rest)


def _a_few(state: State, goal: Goal, made: int, rest: Agenda) -> Outcome:
    """The first few solutions of a side premise, whose nodes take none of the term's room."""
    left = _SOLUTIONS_OF_A_SIDE

    def solved(after: State, *_: object) -> Outcome:
        nonlocal left
        left -= 1
        branch = after.set(_MADE, made), rest
        return branch if left else Abandon(choice, branch)

    choice = iter([(state, (*goal, (Primitive("solved", solved), (), None)))])
    return choice
