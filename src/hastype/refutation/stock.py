"""Small typed terms that `refute` builds larger ones from, and which are worth using most."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from random import Random

from hastype.backward.samples import size_of
from hastype.engine.agenda import unify
from hastype.engine.binders import digest
from hastype.engine.state import State
from hastype.engine.terms import Form, Node, Term, form_of, several, subterms, written_size
from hastype.engine.traversal import renewed
from hastype.syntax.names import forms_in

_LARGEST_TYPE = 9
_MOST_FACTS = 3_000
_LOOKS = 12


@dataclass(eq=False)
class Fact:
    """Says that `term` has `type`, for any values of their unknowns.

    In a scene, `outer` has what it needs the unknowns of the environment to be. `appeal` is how
    likely it is to be drawn, and `promise` scales the appeal of a scene that binds it. It `is_pure`
    if its run left the store alone, and `cells` counts the cells that it made.
    """

    term: Node
    type: Term
    outer: tuple[Term, ...]
    size: int
    appeal: float
    uses: int = 0
    is_pure: bool = True
    cells: int = 0
    promise: float = 1

    @cached_property
    def type_forms(self) -> frozenset[Form]:
        return frozenset(forms_in([self.type]))

    def applied(
        self, term: Term, type_: Term, outer: tuple[Term, ...], state: State
    ) -> State | None:
        """The state in which a new copy of this fact is the given term and type, if they unify."""
        own = renewed(several(self.type, self.term, *self.outer)).args
        after = unify(own, (type_, term, *outer[: len(self.outer)]), state)
        return None if after is False else after


def type_size(type_: Term) -> int:
    """The size of a type, counted only just past the largest that a stock takes."""
    return written_size(type_, _LARGEST_TYPE + 1)


def fact_of(term: Node, type_: Term, outer: tuple[Term, ...]) -> Fact:
    """A fact that appeals the more, the smaller its term and its type are."""
    size = size_of(term)
    is_constant = size == 1 and not term.form.binds  # its type may be long, as that of `cons` is
    weight = (1 + size) * (1 if is_constant else type_size(type_))
    return Fact(term, type_, outer, size, 1 / weight**1.5)


def only_wraps(fact: Fact, others: list[Fact]) -> bool:
    """Whether the fact's type has one of the others' types as a proper part, as a pair's does."""
    parts = {digest(x) for x in subterms(fact.type) if type(x) is Node and x is not fact.type}
    return any(digest(other.type) in parts for other in others)


class Stock:
    """The smallest term of each kind. A kind is a type, and what the term did when it ran."""

    def __init__(self, rng: Random) -> None:
        self.rng = rng
        self.kinds: dict[Hashable, Fact] = {}
        self.by_form: dict[Form | None, list[Fact]] = {}
        self.facts: list[Fact] = []

    def add(self, fact: Fact, behaviour: Hashable) -> bool:
        """Keep a fact, or the smaller of it and one of its kind. Tell whether its kind is new."""
        if type_size(fact.type) > _LARGEST_TYPE:
            return False
        if (known := self.kinds.get(kind := (digest(fact.type), behaviour))) is not None:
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
        """Up to `count` random facts whose types may fit `wanted`.

        A fact is likelier if it appeals more, was used less, or has a type form that is in `about`.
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
