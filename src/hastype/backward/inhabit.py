"""Backward: the terms of a type, and how many there are."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count

from toolz import concat, take

from hastype.backward import totals
from hastype.backward.emptiness import Emptiness
from hastype.backward.examples import Example
from hastype.backward.normal_forms import Derived, NormalForms, name_hints, types_in_scope
from hastype.backward.normalisation import verdict_on
from hastype.backward.prover.clauses import CONNECTIVES
from hastype.backward.usage import Usage
from hastype.engine.agenda import UNIT, Agenda, agenda_of
from hastype.engine.binders import digest
from hastype.engine.budget import OutOfBudget
from hastype.engine.equality import EQUAL
from hastype.engine.search import Search
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term
from hastype.engine.traversal import resolve
from hastype.primitives.labelling import COMPLETE, VALUES, unknown_parts
from hastype.primitives.schemes import AXIOM, with_unknowns
from hastype.syntax import forms
from hastype.syntax.grammar_printing import with_readable_names
from hastype.syntax.names import forms_in, numbered, with_readable_binders
from hastype.syntax.sequences import has_repeated_labels
from hastype.systems import defaults
from hastype.systems.loader import load
from hastype.systems.roles import Roles, roles_of
from hastype.systems.setting import Setting
from hastype.systems.system import CompiledSystem

_STEPS_TO_SEE_THE_END = 5_000
_NARROW_SHARE = 0.5
_MOST_VALUES = 100


class Inhabitants(Iterator[Node]):
    """The normal terms of a type, smallest first. If they end quietly, that was all.

    Under some rules a type may have terms but no normal one. If it has no normal one there, its
    other terms are listed, and `are_normal` turns false.
    """

    def __init__(
        self,
        type_: Node,
        setting: Setting,
        max_size: float = math.inf,
        usage: Usage = Usage.ANY,
        examples: Sequence[Example] = (),
        *,
        may_narrow: bool = False,
        derived: Derived | None = None,
    ) -> None:
        self.setting, self.usage, self.examples, self.derived = setting, usage, examples, derived
        self.type = with_unknowns(type_, variables=False)
        self.emptiness = Emptiness(setting.system, setting.budget)
        self.given = 0
        self.ended = False
        self.narrowed = False
        self.are_normal = True
        self.stand_for_more = False  # whether a term had a place that anything could fill
        self.doubt: str | None = None
        self._terms = (self._narrowing if may_narrow else self._search)(max_size)

    def __next__(self) -> Node:
        term = next(self._terms)
        self.given += 1
        return term

    def _narrowing(self, max_size: float) -> Iterator[Node]:
        """The search, and then a narrower one, if the first has not ended in half of the time.

        A polymorphic component can be used at any type, which makes the search very wide. The
        narrower one uses only the rules for the type forms that stand in the question.
        """
        budget, given = self.setting.budget, set()
        if self.setting.system.grammar is not None or self.derived:
            yield from self._search(max_size)
            return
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
        """With `roles`, only their rules are used, so the end of the search proves nothing."""
        system, term = self.setting.system, LogicVar()
        if system.grammar is not None:
            yield from self._of_any_shape(max_size)
            return
        search = NormalForms(
            system,
            self.setting.budget,
            rules_out=self.emptiness.rules_out,
            affine=self.usage is Usage.LINEAR,
        )
        search.roles = self.derived.roles if self.derived else roles or search.roles
        args = (self.derived or self.setting).environment, term, system.usable(self.type)
        checks = [(system.start, args)] * (system.start is not system.typing)
        has_any = False
        for found in self._allowed(
            term, search, agenda_of([(system.typing, args), *checks]), max_size
        ):
            has_any = True
            yield from found
        if roles is not None or self.derived:
            self.ended = bool(self.derived)
            return
        self.doubt = doubt_about_normal_forms(system)
        if self.doubt and not has_any:
            self.are_normal, self.doubt = False, None
            plain = system.search(self.setting.budget)
            yield from concat(self._allowed(term, plain, (system.start, args, None), max_size))
        if self.doubt and not self.given:
            raise OutOfBudget(f"only normal terms were searched, but {self.doubt}")
        self.ended = not self.doubt

    def _of_any_shape(self, max_size: float) -> Iterator[Node]:
        """All terms of the type, since a grammar does not say which of them are normal."""
        setting, term = self.setting, LogicVar()
        goal = setting.system.goal(setting.environment, term, self.type)
        search = setting.system.search(setting.budget)
        yield from concat(self._allowed(term, search, goal, max_size))
        self.ended = True

    def _allowed(
        self, term: LogicVar, search: Search, goal: Agenda, max_size: float
    ) -> Iterator[list[Node]]:
        """For each solution its term, or nothing if the usage or an example rules it out."""
        for found, state in distinct_solutions(term, search, goal, max_size, self.derived):
            solution = resolve(term, state)
            is_open = not solution.ground if self.setting.system.grammar else open_parts(solution)
            literals = forms_in([found]) & self.derived.one_of_many if self.derived else ()
            self.stand_for_more = self.stand_for_more or bool(is_open or literals)
            fits = self.usage.allows(found, self.setting.system)
            yield [found] if fits and all(each.holds(found) for each in self.examples) else []

    def opaque(self) -> list[str]:
        """The types of the question that the search could not take apart."""
        if self.derived or self.setting.system.grammar:
            return self.derived.opaque if self.derived else []
        roles = roles_of(self.setting.system)
        known = {forms.TYPE_VAR, forms.SCHEME, AXIOM, forms.STAR, *roles.expanded}
        known |= {rule.of for rule in roles.eliminations}
        present = forms_in([self.type, self.setting.environment]) - known
        return sorted(form.name.strip("`") for form in present if form.sort == forms.TYPE)

    def is_a_theorem(self) -> bool:
        """Whether the prover has found, on the way, that `prove` would answer the question."""
        is_plain = (
            self.setting.system.definition is load(defaults.LOGIC).definition
            and self.usage is Usage.ANY
        )
        is_formula = forms_in([self.type]) <= {*CONNECTIVES, forms.TYPE_VAR}
        is_empty = self.emptiness.answers.get((frozenset(), self.type), True)
        return is_plain and is_formula and not self.examples and not is_empty

    def total(self) -> float | None:
        """How many there are in all: a number, infinity, or None if that is not known.

        This may use up the terms that have not been given yet.
        """
        budget = self.setting.budget
        with suppress(OutOfBudget):
            is_plain = self.usage is Usage.ANY and not self.examples
            if not self.ended and is_plain and self.setting.system.grammar is None:
                counted = totals.total(self.type, self.setting, self.emptiness)
                if counted is not None:
                    return counted
            budget.steps = budget.spent + _STEPS_TO_SEE_THE_END
            for _ in self:
                pass
        return self.given if self.ended and not self.stand_for_more else None


def distinct_solutions(
    term: Term,
    search: Search,
    goal: Agenda,
    max_size: float = math.inf,
    derived: Derived | None = None,
) -> Iterator[tuple[Node, State]]:
    """What `term` is in each solution, once up to renaming."""
    seen: set[int] = set()  # digests, so that a long listing does not hold its terms
    for state in search.solve(search.start(), goal, max_size):
        search.budget.status = f"{len(seen):,} found, trying size {search.bound // UNIT:.0f}"
        found = None if state is None else finished(term, state, derived)
        if state is not None and found is not None and (key := digest(found)) not in seen:
            seen.add(key)
            yield found, state
    if not search.exhausted:
        raise OutOfBudget(f"the size limit of {max_size} was reached")


def doubt_about_normal_forms(system: CompiledSystem) -> str | None:
    """Why the end of a search for normal forms proves nothing, if it does not."""
    if system.definition.language_forms:
        raise OutOfBudget("constructors, records, patterns and the library are not searched")
    return verdict_on(system).doubt


def open_parts(term: Term) -> dict[LogicVar, str]:
    """The unknowns of a resolved term that are no types, each with its sort."""
    return {x: sort for x, sort in unknown_parts(term, forms.TERM).items() if sort != forms.TYPE}


def finished(term: Term, state: State, derived: Derived | None = None) -> Node | None:
    """A term that was found, with a value in each place that is open, and names that suit types.

    Each value is the first that meets the conditions: 0 for a numeral, unless it must differ.
    """
    if VALUES in state.search.caches:
        whole = state.search.first(state, (COMPLETE, (term, forms.TERM), None))
        found = None if whole is None else with_readable_names(resolve(term, whole))
        return None if has_repeated_labels(found) else found
    for unknown, sort in open_parts(resolve(term, state)).items():
        for value in take(_MOST_VALUES, _values_of(sort)):
            if after := state.search.first(state, (EQUAL, (unknown, value), None)):
                state = after
                break
    if derived is not None:
        return derived.named(resolve(term, state), types_in_scope(state))
    return with_readable_binders(resolve(term, state), "ocaml", name_hints(state))  # type: ignore[no-any-return]


def _values_of(sort: str) -> Iterator[Term]:
    if sort == forms.NUMERAL:
        return map(str, count())
    if sort == forms.TERM:
        return map(forms.VAR, numbered(["x"]))
    return numbered(["l" if sort == forms.LABEL else "x"]) if sort in forms.ATOM_SORTS else iter(())
