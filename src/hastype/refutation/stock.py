"""Small terms that `refute` builds larger ones from, and which of them are worth using most."""

from random import Random

from hastype.backward.generate import size_of
from hastype.engine.terms import Node, Term, written_size
from hastype.engine.traversal import unknowns, variant

_LARGEST_TERM, _LARGEST_TYPE = 7, 6
_OF_A_KIND, _MOST_KINDS = 12, 3_000


class Stock:
    """A few terms of each kind. A kind is a small type and some traits, and has an appeal."""

    def __init__(self, rng: Random) -> None:
        self.rng = rng
        self.kinds: dict[tuple[Term, bool, bool], list[Node]] = {}
        self.appeal: list[float] = []

    def wants(self, term: Node, type_: Term) -> bool:
        is_small = size_of(term) <= _LARGEST_TERM and _size(type_) <= _LARGEST_TYPE
        return is_small and len(self.kinds) < _MOST_KINDS

    def add(self, term: Node, type_: Term, *, has_state: bool, uses_new_rule: bool) -> None:
        """An open type can be used in more ways, and the uses of one cell affect each other."""
        kind = variant(type_), has_state, uses_new_rule
        if kind not in self.kinds:
            is_open = next(unknowns([type_], {}), None) is not None
            self.appeal.append(8 ** (is_open + has_state + uses_new_rule) / _size(type_))
        terms = self.kinds.setdefault(kind, [])
        terms.append(term)
        if len(terms) > _OF_A_KIND:
            terms.remove(max(self.rng.sample(terms, 2), key=size_of))

    def appealing(self) -> tuple[Node, Term]:
        """A term and its type."""
        ((kind, terms),) = self.rng.choices(list(self.kinds.items()), self.appeal)
        return self.rng.choice(terms), kind[0]

    def any(self) -> Node:
        return self.rng.choice(self.rng.choice(list(self.kinds.values())))


def _size(type_: Term) -> int:
    return written_size(type_, _LARGEST_TYPE + 1)
