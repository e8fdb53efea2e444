"""A way to guess terms at random, from the rules that type them.

Each unknown subterm has a share of the size. A rule is drawn for it, or a variable with
eliminations around it. A subterm that is finished is never undone: if its parent then fails,
the parent draws again, a few times, and then settles for the smallest term that it can find.
A large term is begun only where a small one is soon found, since the type may have none.
"""

import math
from collections.abc import Iterator, Sequence
from random import Random
from typing import NamedTuple

from hastype.backward.normal_forms import ENVIRONMENTS, Goals, eliminated, unify_both
from hastype.backward.styles import Style, is_recursive
from hastype.engine.agenda import (
    UNIT,
    Abandon,
    Agenda,
    Args,
    Outcome,
    Primitive,
    agenda_of,
    goals_of,
    unify,
)
from hastype.engine.budget import Budget
from hastype.engine.clauses import Clause
from hastype.engine.relations import Relation
from hastype.engine.search import Search
from hastype.engine.state import State
from hastype.engine.terms import Form, LogicVar, Term, form_of, fresh_name
from hastype.engine.traversal import unknowns
from hastype.primitives.environments import visible
from hastype.primitives.schemes import AXIOM
from hastype.syntax import forms
from hastype.systems.roles import roles_of
from hastype.systems.system import CompiledSystem

_MADE = object()
_DRAWS = 3
_LONGEST_SPINE = 5
_DEEPEST_OVERRUN = 5
_LARGE = 6


class _Plan(NamedTuple):
    """The term should be done when `until` nodes are made. `only` restricts its rule.

    A term past its size is given up when the sampler has made `last_move` moves.
    """

    until: int
    overrun: int = 0
    last_move: float = math.inf
    only: tuple[Clause, ...] | None = None


def _shape(entry: Term, state: State) -> Form | None:
    """The form of the type in an environment's entry, if it is known."""
    while (form := form_of(entry := state.walk(entry))) in (forms.SCHEME, AXIOM):
        entry = entry.args[-1]
    return form


class Sampler(Search):
    def __init__(self, system: CompiledSystem, budget: Budget, rng: Random, style: Style) -> None:
        super().__init__(budget)
        system.equip(self)
        self.is_patient = False
        self.typing, self.roles, self.rng, self.style = system.typing, roles_of(system), rng, style
        self.plans: dict[LogicVar, _Plan] = {}
        self.uses: dict[str, int] = {}
        self.moves = 0
        self.patience = 30  # the moves that may go into finding one small term
        self.lookups = [
            each for each in self.typing.clauses if (f := form_of(each.head[1])) and f.occurrence
        ]
        self.annotations = [
            each for each in self.typing.clauses if form_of(each.head[1]) is forms.ANNOTATED
        ]
        self.functions = tuple(
            each
            for each in self.roles.introductions
            if form_of(each.head[1]) is not None and form_of(each.head[2]) is forms.ARROW
        )
        self.arity = {
            each: sum(callee is self.typing for callee, _ in each.body)
            for each in self.typing.clauses
        }
        self.fitting: dict[Form | None, list[Clause]] = {}

    def sample(self, state: State, goal: Args, size: int) -> State | None:
        """One try at the unknown parts of the term of a typing goal. They share `size` nodes."""
        parts = list(unknowns([goal[1]], {}))
        self.plans = {
            part: _Plan(size * (1 + index) // len(parts)) for index, part in enumerate(parts)
        }
        self.uses = {}
        self.bound = (size + 5) * UNIT
        solutions = self.within_bound(state, (self.typing, goal, None))
        return next((each for each in solutions if each is not None), None)

    def guess(self, relation: Relation, state: State, args: Args, rest: Agenda) -> Outcome:
        if relation is not self.typing:
            return self._any_rule(relation, state, args, rest)

        def attempts() -> Iterator[Outcome]:
            done = (Primitive("done", lambda after, *_: Abandon(choice, (after, rest))), (), None)
            for option in self._options(
                state.set(ENVIRONMENTS, (args[0], state.get(ENVIRONMENTS))), args
            ):
                if option is not None:
                    yield option[0], agenda_of(option[1], done)

        choice = attempts()
        return choice

    def _any_rule(
        self, relation: Relation, state: State, args: Args, rest: Agenda
    ) -> Iterator[Outcome]:
        for clause in self.rng.sample(relation.clauses, len(relation.clauses)):
            if (paid := self.pay(state, max(1, clause.size) * UNIT)) is not None:
                yield clause.run(paid, args, rest)

    def _options(self, state: State, goal: Args) -> Iterator[tuple[State, Goals] | None]:
        rng, made = self.rng, state.get(_MADE, 0)
        plan = self.plans.get(state.walk(goal[1])) or _Plan(made + 1)
        room = plan.until - made
        if plan.only is not None:
            yield from (self._by_rule(clause, state, goal, plan) for clause in plan.only)
            return
        if room > 1 and (written := self._invented(state.walk(goal[2]), state)) is not None:
            yield from (self._by_rule(each, written, goal, plan) for each in self.annotations)
        if room >= _LARGE and made and not self._has_small_term(state, goal):
            return
        wanted = form_of(state.walk(goal[2]))
        shapes = {name: _shape(entry, state) for name, entry in visible(goal[0], state)}
        names, clauses = list(shapes), self._fitting(wanted)
        growing = [each for each in clauses if self.arity[each] or room == 1]
        weights = [self.style.weights[each] for each in growing]
        for _ in range(_DRAWS if room > 0 else 0):
            if names and rng.random() < self.style.spines * (2 if room < 6 else 1):
                yield self._spine(self._some(names)[0], state, goal, plan, room)
            if growing:
                yield self._by_rule(rng.choices(growing, weights)[0], state, goal, plan)
        if plan.overrun >= _DEEPEST_OVERRUN or self.moves > plan.last_move:
            return
        names = self._some(names)
        as_they_are = [name for name in names if wanted is None or shapes[name] in (wanted, None)]
        yield from (self._spine(name, state, goal, plan, 0) for name in as_they_are)
        closing = [
            each for each in clauses if each in self.roles.introductions or not self.arity[each]
        ]
        closing.sort(key=lambda each: self.arity[each] + rng.random())
        closed = _Plan(made, plan.overrun + 1, min(plan.last_move, self.moves + self.patience))
        yield from (self._by_rule(clause, state, goal, closed) for clause in closing[:2])
        for name in names[:4]:
            if self.moves <= closed.last_move:
                yield self._spine(name, state, goal, closed, _LONGEST_SPINE)

    def _invented(self, quantified: Term, state: State) -> State | None:
        """A body for a quantifier, such as `∃`, that has none and gets none from its terms."""
        form = form_of(quantified)
        if form is None or not form.binds or form in self.roles.expanded or len(form.slots) != 3:
            return None
        if type(state.walk(quantified.args[-1])) is not LogicVar:
            return None
        name = state.walk(quantified.args[0])
        own = forms.TYPE_VAR(name if type(name) is str else fresh_name())
        use = forms.ARROW(own, self.rng.choice((own, forms.INT(), forms.BOOL())))
        body = self.rng.choice((own, use, forms.PRODUCT(own, use)))
        whole = own.args[0], forms.STAR(), body
        return None if (after := unify(quantified.args, whole, state)) is False else after

    def _has_small_term(self, state: State, goal: Args) -> bool:
        probe, uses = LogicVar(), dict(self.uses)
        self.plans[probe] = _Plan(0)
        found = self._run(state, ((self.typing, (goal[0], probe, goal[2])),))
        self.uses = uses
        return found is not None

    def _fitting(self, form: Form | None) -> list[Clause]:
        if form not in self.fitting:
            self.fitting[form] = [
                each
                for each in self.style.weights
                if form is None or form_of(each.head[2]) in (form, None)
            ]
        return self.fitting[form]

    def _some(self, names: Sequence[str]) -> list[str]:
        """A few of the names, with the recent and the little used more likely to come first."""
        recent = (
            names[:-13:-1]
            if len(names) <= 12
            else [*names[:-9:-1], *self.rng.sample(names[:-8], 4)]
        )
        keys = {
            name: self.rng.expovariate(1) * (1 + age) * (1 + self.uses.get(name, 0))
            for age, name in enumerate(recent)
        }
        return sorted(recent, key=keys.__getitem__)

    def _by_rule(
        self, clause: Clause, state: State, goal: Args, plan: _Plan
    ) -> tuple[State, Goals] | None:
        self.moves += 1
        branch = clause.run(state, goal, None)
        if branch is None:
            return None
        goals = tuple(goals_of(branch[1]))
        state = self._planned(branch[0], clause.size, goals, plan)
        for (callee, pattern), (_, args) in zip(clause.body, goals, strict=True):
            # A definition in terms of itself can be computed only if it is a function.
            if (
                callee is self.typing
                and args[1] in self.plans
                and self.functions
                and is_recursive(pattern)
            ):
                self.plans[args[1]] = self.plans[args[1]]._replace(only=self.functions)
        return state, goals

    def _planned(self, state: State, nodes: int, goals: Goals, plan: _Plan) -> State:
        """Count new nodes, and share what is left of the size among the terms still to find."""
        made = state.get(_MADE, 0) + nodes
        subjects = [
            args[1] for callee, args in goals if callee is self.typing and type(args[1]) is LogicVar
        ]
        cuts = sorted(round(self.rng.triangular(made, max(made, plan.until))) for _ in subjects[1:])
        for subject, until in zip(subjects, [*cuts, plan.until], strict=False):
            self.plans[subject] = _Plan(until, plan.overrun, plan.last_move)
        return state.set(_MADE, made)

    def _run(self, state: State, goals: Goals) -> State | None:
        for callee, args in goals:
            outcome = callee.step(state, args, None)
            if type(outcome) is not tuple or outcome[1] is not None:
                found = self.within_bound(state, (callee, args, None))
                outcome = next(((each, None) for each in found if each is not None), None)
            if outcome is None:
                return None
            state = outcome[0]
        return state

    def _spine(
        self, name: str, state: State, goal: Args, plan: _Plan, room: int
    ) -> tuple[State, Goals] | None:
        """A variable, with at most `room` eliminations around it."""
        self.budget.spend(1)
        self.moves += 1
        neutral, found = forms.VAR(name), LogicVar()
        branch = (
            self.rng.choice(self.lookups).run(state, (goal[0], neutral, found), None)
            if self.lookups
            else None
        )
        if (
            branch is None
            or (looked_up := self._run(branch[0], tuple(goals_of(branch[1])))) is None
        ):
            return None
        state, waiting = looked_up, ()
        fitted: tuple[State, Goals, int] | None = None
        for length in range(min(room, _LONGEST_SPINE) + 1):
            form = form_of(state.walk(found))
            if (fits := unify_both(found, goal[2], goal[1], neutral, state)) is not None:
                fitted = fits, waiting, length
                if (waiting or room <= 2) and self.rng.random() < (
                    self.style.stopping if form else 0.7
                ):
                    break
            rules = [
                rule
                for rule in self.roles.eliminations
                if form in (rule.of, None) and rule.clause in self.style.weights
            ]
            if not rules or length == room:
                break
            rule = self.rng.choices(rules, [self.style.weights[each.clause] for each in rules])[0]
            if (used := eliminated(rule, goal[0], neutral, found, state)) is None:
                break
            state, neutral, found, others = used
            if any(callee is self.typing for callee, _ in others):
                waiting += others  # type: ignore[assignment]
            elif (computed := self._run(state, others)) is not None:
                state = computed
            else:
                break
        if fitted is None or (
            not fitted[1] and room > fitted[2] + 3 and plan.until > state.get(_MADE, 0)
        ):
            return None
        self.uses[name] = self.uses.get(name, 0) + 1
        return self._planned(fitted[0], fitted[2], fitted[1], plan), fitted[1]
