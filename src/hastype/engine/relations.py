"""Relations: sets of clauses, indexed by the form of one argument, their subject."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from enum import Enum

from hastype.engine.agenda import UNIT, Abandon, Agenda, Args, Branch, Outcome, Primitive
from hastype.engine.clauses import Clause
from hastype.engine.goals import EMBEDDED, rules_goal
from hastype.engine.negation import NEGATED
from hastype.engine.state import State
from hastype.engine.tabling import tabled, unfinished_uses
from hastype.engine.terms import Form, LogicVar, Node, Term, form_of, several
from hastype.engine.traversal import resolve
from hastype.engine.waiting import wait, waiting_on


class Patience(Enum):
    """What a relation does while its subject is unknown.

    It guesses; or waits, and guesses only in the end; or waits, and stays as a condition.
    """

    NONE, WAITS, CONDITION = range(3)


class Relation:
    """Any one of its `other_subjects` can drive it too, since its rules take them all apart."""

    def __init__(
        self,
        name: str,
        subject: int,
        patience: Patience = Patience.NONE,
        other_subjects: tuple[int, ...] = (),
    ) -> None:
        self.name = name
        self.subject, self.other_subjects, self.patience = subject, other_subjects, patience
        self.is_tabled = False
        self.define(())

    def define(self, clauses: Iterable[Clause]) -> None:
        self.clauses = tuple(clauses)
        for clause in self.clauses:
            later = range(self.subject + 1, len(clause.head))
            clause.results = tuple(slot for slot in later if slot not in self.other_subjects)
        forms = [form_of(clause.head[self.subject]) for clause in self.clauses]
        pairs = list(zip(forms, self.clauses, strict=True))
        self.for_any_form = tuple(clause for form, clause in pairs if form is None)
        self.by_form: dict[Form, tuple[Clause, ...]] = {
            key: tuple(clause for form, clause in pairs if form is key or form is None)
            for key in forms
            if key is not None
        }

    def has_unknown_subject(self, args: Args, state: State) -> bool:
        return not getattr(resolve(args[self.subject], state), "ground", False)

    def step(self, state: State, args: Args, rest: Agenda, /) -> Outcome:
        if self.is_tabled:
            search = state.search
            is_bounded = search.bound < math.inf
            if search.allows_short_cuts and is_bounded and search.may_table(self, args, state):
                if rest is not None and _is_better_first(rest, args, state):
                    return state, (*rest[:2], (self, args, rest[2]))
                return tabled(self, self.expand, state, args, rest)
        return self.expand(state, args, rest)

    def expand(self, state: State, args: Args, rest: Agenda) -> Outcome:
        """Use the rules for the form of the subject. An unknown subject is up to the search."""
        subject, search = args[self.subject], state.search
        clauses = self.for_any_form
        if type(subject) is LogicVar and type(subject := state.walk(subject)) is LogicVar:
            others = [state.walk(args[slot]) for slot in self.other_subjects]
            if all(type(each) is LogicVar for each in others):
                return self._on_unknown(state, args, [subject, *others], rest)
            clauses = self.clauses
        elif type(subject) is Node:
            clauses = self.by_form.get(subject.form, clauses)
        if search.on_kanren:
            priced = [(each, self._price(each, clauses)) for each in clauses]
            return state, (EMBEDDED, (rules_goal(self, priced, args),), rest)
        if len(clauses) == 1 and not (clause := clauses[0]).may_loop and search.recorder is None:
            return clause.run_ahead(state, args, rest)
        return self._choose(clauses, state, args, rest)

    def _on_unknown(self, state: State, args: Args, unknown: list[Term], rest: Agenda) -> Outcome:
        if self.patience is Patience.NONE:
            return self._guess(state, args, rest)
        rivals = [goal.procedure for goal in waiting_on(state, unknown[0]) if not goal.last_resort]
        if self.patience is Patience.CONDITION and self in rivals:
            return state, rest
        # Two conditions on one term may have no case in common, which only a guess can show.
        stays = self.patience is Patience.CONDITION and not any(
            isinstance(x, Relation) for x in rivals
        )
        return wait(
            state, self, args, unknown, None if stays else Primitive("guess", self._guess)
        ), rest

    def _guess(self, state: State, args: Args, rest: Agenda) -> Outcome:
        state.search.guessed = True
        if NEGATED in state:
            return self.by_any_rule(state, args, rest)
        return state.search.guess(self, state, args, rest)

    def by_any_rule(self, state: State, args: Args, rest: Agenda) -> Outcome:
        """Try every rule, at the price of its size."""
        priced = [(clause, clause.size * UNIT) for clause in self.clauses]
        if state.search.on_kanren:
            return state, (EMBEDDED, (rules_goal(self, priced, args),), rest)
        paid = ((clause, state.search.pay(state, price)) for clause, price in priced)
        return (
            self.apply(clause, after, args, rest) for clause, after in paid if after is not None
        )

    def apply(self, clause: Clause, state: State, args: Args, rest: Agenda) -> Branch | None:
        """Use one clause on a goal."""
        recorder = state.search.recorder
        if recorder is None:
            return clause.run(state, args, rest)
        return recorder.apply(self, clause, state, args, rest)

    def _choose(
        self, clauses: tuple[Clause, ...], state: State, args: Args, rest: Agenda
    ) -> Outcome:
        """There is a choice only if the heads of two clauses fit."""
        fitting = [
            (clause, branch)
            for clause in clauses
            if (branch := self.apply(clause, state, args, rest)) is not None
        ]
        rivals = [clause for clause, _ in fitting]
        outcomes = (
            _paid(branch, self._price(clause, rivals))
            for clause, branch in state.search.in_order(fitting)
        )
        return outcomes if len(fitting) > 1 else next(outcomes, None)

    def _price(self, clause: Clause, rivals: Sequence[Clause]) -> int:
        """Only a rule that may loop has one. It is low for the one rule of the subject's form."""
        if not clause.may_loop:
            return 0
        is_alone = [each for each in rivals if each not in self.for_any_form] == [clause]
        return 1 if is_alone else UNIT


class Property(Relation):
    """A relation that binds nothing and depends on its subject alone, so its answers are kept."""

    def depends_on(self, args: Args) -> Args:
        return (args[self.subject],)

    def step(self, state: State, args: Args, rest: Agenda, /) -> Outcome:
        search = state.search
        if search.recorder is not None and search.recorder.needs_every_step:
            return super().step(state, args, rest)
        terms = tuple(map(state.walk, self.depends_on(args)))
        if not all(type(each) is Node and each.ground for each in terms):
            return super().step(state, args, rest)
        # An answer is kept with its terms, since an id is only unique while its object lives.
        known: dict[tuple[int, ...], tuple[Args, bool]] = search.caches.setdefault(self, {})
        if (key := tuple(map(id, terms))) in known:
            return (state, rest) if known[key][1] else None

        def holds(after: State, *_: object) -> Outcome:
            known[key] = terms, True
            return Abandon(choice, (state if search.recorder is None else after, rest))

        def attempts() -> Iterator[Outcome]:
            cuts, uses = search.cuts, unfinished_uses(state)
            yield Relation.step(self, state, args, (Primitive("holds", holds), (), None))
            if search.cuts != cuts:
                search.may_be_late = True
            elif unfinished_uses(state) == uses:
                known[key] = terms, False

        choice = attempts()
        return choice


class OfContexts(Property):
    """A judgement about contexts alone, such as `Γ ⊢ ok`.

    Each type in a context may ask it again of the older entries, so without the kept answers it
    would take exponential time.
    """

    def depends_on(self, args: Args) -> Args:
        return args

    def step(self, state: State, args: Args, rest: Agenda, /) -> Outcome:
        whole = resolve(several(*args), state)
        if not whole.ground and (later := state.search.put_off(self, state, whole.args)):
            return later, rest
        return super().step(state, whole.args, rest)


def _is_better_first(following: tuple[object, Args, Agenda], args: Args, state: State) -> bool:
    """Whether nothing is known of a goal, and something is of the tabled one that follows it."""

    def is_blind(some: Args) -> bool:
        return all(type(state.walk(arg)) is LogicVar for arg in some)

    is_tabled = getattr(following[0], "is_tabled", False)
    return is_tabled and is_blind(args) and not is_blind(following[1])


def _paid(branch: Branch | None, price: int) -> Branch | None:
    if branch is None or (state := branch[0].search.pay(branch[0], price)) is None:
        return None
    return state, branch[1]
