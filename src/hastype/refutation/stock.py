"""Small typed terms that `refute` builds larger ones from, and which are worth using most."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from random import Random

from hastype.engine.agenda import unify
from hastype.engine.state import State
from hastype.engine.terms import Form, Node, Term, form_of, several, written_size
from hastype.engine.traversal import renewed, variant
from hastype.syntax.names import forms_in

LARGEST_TYPE = 9
_MOST_FACTS = 3_000
_LOOKS = 12


@dataclass(eq=False)
class Fact:
    """A term has a type, whatever their unknowns are. `outer` is what it needs of its scope's."""

    term: Node
    type: Term
    outer: tuple[Term, ...]
    size: int
    appeal: float
    uses: int = 0
    is_pure: bool = True
    is_idle: bool = False  # whether it holds the term that it was built on where any would do
    cells: int = 0

    @cached_property
    def type_forms(self) -> frozenset[Form]:
        return frozenset(forms_in([self.type]))

    def applied(
        self, term: Term, type_: Term, outer: tuple[Term, ...], state: State
    ) -> State | None:
        own = renewed(several(self.type, self.term, *self.outer)).args
        after = unify(own, (type_, term, *outer[: len(self.outer)]), state)
        return None if after is False else after


class Stock:
    """The smallest term of each kind. A kind is a type, and what the term did when it ran."""

    def __init__(self, rng: Random) -> None:
        self.rng = rng
        self.kinds: dict[Hashable, Fact] = {}
        self.by_form: dict[Form | None, list[Fact]] = {}
        self.facts: list[Fact] = []

    def add(self, fact: Fact, behaviour: Hashable) -> bool:
        """Whether it is of a new kind."""
        if written_size(fact.type, LARGEST_TYPE + 1) > LARGEST_TYPE:
            return False
        if (known := self.kinds.get(kind := (variant(fact.type), behaviour))) is not None:
            if fact.size < known.size:
                known.term, known.type, known.outer = fact.term, fact.type, fact.outer
                known.size, known.appeal, known.cells = fact.size, fact.appeal, fact.cells
            return False
        if len(self.facts) >= _MOST_FACTS:
            return False
        self.kinds[kind] = fact
        self.facts.append(fact)
        self.by_form.setdefault(form_of(fact.type), []).append(fact)
        return True

    def drawn(self, wanted: Term, count: int, about: frozenset[Form] = frozenset()) -> list[Fact]:
        """Some facts whose types may fit, the more appealing and the less used first.

        One whose type mentions a form that the search is `about` appeals more.
        """
        form = form_of(wanted)
        facts = self.facts if form is None else self.by_form.get(form, [])
        facts = facts if form is None or None not in self.by_form else facts + self.by_form[None]
        if len(facts) > 4 * _LOOKS:  # the oldest are the smallest, and the latest the least tried
            random = self.rng.random
            places = {int(len(facts) * random() ** 3) for _ in range(2 * _LOOKS)}
            facts = [*(facts[place] for place in places), *facts[-_LOOKS // 2 :]]
        draw = self.rng.expovariate

        def lateness(fact: Fact) -> float:
            is_near = not about.isdisjoint(fact.type_forms)
            return draw(fact.appeal * (1 + 5 * is_near) / (1 + fact.uses) ** 0.5)

        return sorted(facts, key=lateness)[:count]
