"""Backward: the terms of a type, and how many there are."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

from hastype.backward import totals
from hastype.backward.emptiness import Emptiness
from hastype.backward.examples import Example
from hastype.backward.normal_forms import NormalForms, name_hints
from hastype.backward.prover.clauses import CONNECTIVES
from hastype.backward.usage import Usage
from hastype.engine.binders import digest
from hastype.engine.budget import OutOfBudget
from hastype.engine.search import UNIT, Agenda
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term
from hastype.engine.traversal import resolve, rewrite
from hastype.primitives.schemes import with_unknowns
from hastype.syntax import forms
from hastype.syntax.names import forms_in, with_readable_binders
from hastype.systems import defaults
from hastype.systems.loader import load
from hastype.systems.roles import Roles, roles_of
from hastype.systems.setting import Setting

_STEPS_TO_SEE_THE_END = 5_000
_NARROW_SHARE = 0.5


class Inhabitants(Iterator[Node]):
    """The normal terms of a type, smallest first. If they end quietly, that was all."""

    def __init__(
        self,
        type_: Node,
        setting: Setting,
        max_size: float = math.inf,
        usage: Usage = Usage.ANY,
        examples: Sequence[Example] = (),
        *,
        may_narrow: bool = False,
    ) -> None:
        self.setting, self.usage, self.examples = setting, usage, examples
        self.type = with_unknowns(type_, variables=False)
        self.emptiness = Emptiness(setting.system, setting.budget)
        self.given = 0
        self.ended = False
        self.narrowed = False
        self._terms = (self._narrowing if may_narrow else self._search)(max_size)

    def __next__(self) -> Node:
        term = next(self._terms)
        self.given += 1
        return term

    def _narrowing(self, max_size: float) -> Iterator[Node]:
        """A polymorphic component can be used at any type, which makes the search very wide.

        So the last part of the time goes to terms with no type forms but those of the question.
        """
        budget, given = self.setting.budget, set()
        types = {forms.ARROW, *forms_in([self.setting.environment, self.type])}
        roles, deadline = roles_of(self.setting.system), budget.deadline
        if forms.SCHEME not in types or roles.about(types) == roles or deadline == math.inf:
            yield from self._search(max_size)
            return
        budget.deadline -= budget.seconds * _NARROW_SHARE
        try:
            for term in self._search(max_size):
                given.add(digest(term))
                yield term
        except OutOfBudget:
            budget.deadline = deadline
            for term in self._search(max_size, roles.about(types)):
                if digest(term) not in given:
                    self.narrowed = True
                    yield term
            raise

    def _search(self, max_size: float, roles: Roles | None = None) -> Iterator[Node]:
        system, term = self.setting.system, LogicVar()
        search = NormalForms(
            system,
            self.setting.budget,
            rules_out=self.emptiness.rules_out,
            affine=self.usage is Usage.LINEAR,
        )
        search.roles = roles or search.roles
        goal = system.goal(self.setting.environment, term, self.type)
        for found, _ in distinct_solutions(term, search, goal, max_size):
            if self.usage.allows(found, system) and all(
                each.holds(found) for each in self.examples
            ):
                yield found
        self.ended = roles is None

    def is_a_theorem(self) -> bool:
        """Whether the prover has found, on the way, that `prove` would answer the question."""
        is_plain = self.setting.system is load(defaults.LOGIC) and self.usage is Usage.ANY
        is_formula = forms_in([self.type]) <= {*CONNECTIVES, forms.TYPE_VAR}
        is_empty = self.emptiness.answers.get((frozenset(), self.type), True)
        return is_plain and is_formula and not self.examples and not is_empty

    def total(self) -> float | None:
        """How many there are in all: a number, infinity, or None if that is not known.

        This may use up the terms that have not been given yet.
        """
        budget = self.setting.budget
        with suppress(OutOfBudget):
            if not self.ended and self.usage is Usage.ANY and not self.examples:
                counted = totals.total(self.type, self.setting, self.emptiness)
                if counted is not None:
                    return counted
            budget.steps = budget.spent + _STEPS_TO_SEE_THE_END
            for _ in self:
                pass
        return self.given if self.ended else None


def distinct_solutions(
    term: Term, search: NormalForms, goal: Agenda, max_size: float = math.inf
) -> Iterator[tuple[Node, State]]:
    """What `term` is in each solution, once up to renaming."""
    seen: set[int] = set()  # digests, so that a long listing does not hold its terms
    for state in search.solve(search.start(), goal, max_size):
        search.budget.status = f"{len(seen):,} found, trying size {search.bound // UNIT:.0f}"
        if state is not None:
            found = finished(term, state)
            if (key := digest(found)) not in seen:
                seen.add(key)
                yield found, state
    if not search.exhausted:
        raise OutOfBudget(f"the size limit of {max_size} was reached")
    if not search.covers_every_form:
        raise OutOfBudget("constructors, records, patterns and the library are not searched")


def finished(term: Term, state: State) -> Node:
    """A term that was found, with 0 for any numeral and with names that suit their types."""

    def settle(part: Term) -> Term:
        is_any_number = type(part) is Node and part.form is forms.NUMBER and not part.ground
        return forms.NUMBER("0") if is_any_number else part

    settled = rewrite(resolve(term, state), settle)
    return with_readable_binders(settled, "ocaml", name_hints(state))  # type: ignore[no-any-return]
