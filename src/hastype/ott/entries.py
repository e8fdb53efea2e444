"""The kinds of entry that a context has, also where one link holds a whole list of them."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from hastype.engine.terms import Meta, Term
from hastype.grammars.model import Kind, Production, Repeat, Slot, Sort
from hastype.ott.chains import Chain
from hastype.ott.relations import metas_for
from hastype.syntax.sequences import NIL

Add = Callable[..., Term]
"""From the rest of a context and some parts, the context with one more link."""


class Entry(NamedTuple):
    """One kind of entry. `add` takes the rest of the chain, and a term for each of its slots."""

    written: Production
    slots: list[Slot]
    add: Add

    @property
    def name(self) -> int | None:
        """The slot that it is found by. With no plain name, a first such as `name stamp` serves."""
        is_compound = self.slots and _is_only_names(self.slots[0].sort.root)
        atoms = (i for i, x in enumerate(self.slots) if x.sort.is_atom)
        return next(atoms, 0 if is_compound else None)

    def metas(self, tag: str = "") -> list[Term]:
        return metas_for((slot.sort.name for slot in self.slots), tag)


class Regrouping(NamedTuple):
    """A context whose last link has a list of other than one item, and the same with less in it."""

    whole: Term
    simpler: Term


def links(chain: Chain) -> Iterator[Entry]:
    """An entry for each link, as it is written."""
    for link in chain.links:
        slots = [_as_slot(x) for x in chain.entry(link) if not isinstance(x, str)]
        yield Entry(link, slots, partial(chain.linked, link))


def entries(chain: Chain) -> list[Entry]:
    """In `G , b`, each production of `b` is a kind, or each kind of item if `b` is a list."""
    return [each for each in _cases(chain) if isinstance(each, Entry)]


def regroupings(chain: Chain) -> list[Regrouping]:
    """With these, a rule for each of the `entries` covers every context."""
    return [each for each in _cases(chain) if isinstance(each, Regrouping)]


def _cases(chain: Chain) -> Iterator[Entry | Regrouping]:
    def of_sort(sort: Sort, add: Add, seen: list[Sort]) -> Iterator[Entry | Regrouping]:
        for case in sort.alternatives:
            yield from of_production(case, add, [*seen, sort])

    def of_production(case: Production, add: Add, seen: list[Sort]) -> Iterator[Entry | Regrouping]:
        def add_parts(rest: Term, *parts: Term) -> Term:
            return add(rest, case.build(*parts))

        inner = case.lone_sort
        if inner and _has_cases(inner) and inner not in seen:
            yield from of_sort(inner, add_parts, seen)
        elif len(case.operands) == 1 and isinstance(repeat := case.operands[0], Repeat):
            yield from _regroupings(chain, repeat, add_parts)
            yield from of_production(
                repeat.item, lambda rest, item: add_parts(rest, repeat.cons(item, NIL())), seen
            )
        else:
            yield Entry(case, list(map(_as_slot, case.operands)), add_parts)

    for link in links(chain):
        if len(chain.entry(link.written)) == len(link.slots) == 1 and _has_cases(
            link.slots[0].sort
        ):
            yield from of_sort(link.slots[0].sort, link.add, [chain.sort])
        else:
            yield link


def _regroupings(chain: Chain, repeat: Repeat, add: Add) -> Iterator[Regrouping]:
    rest, cons = Meta("rest", chain.sort.name), repeat.cons
    first, second = (Meta(name, cons.slots[0]) for name in ("first", "second"))
    others = cons(second, Meta("others", cons.sort))
    older, newer = [cons(first, NIL()), others][:: 1 if chain.grows_right else -1]
    yield Regrouping(add(rest, NIL()), rest)
    yield Regrouping(add(rest, cons(first, others)), add(add(rest, older), newer))


def _has_cases(sort: Sort) -> bool:
    return bool(sort.alternatives) and not sort.parent and sort.kind is Kind.TREE


def _is_only_names(sort: Sort) -> bool:
    """Or a path of them, as in `p ::= x | p . x`."""
    others = [[x.sort for x in each.slots() if not x.sort.is_atom] for each in sort.alternatives]
    has_slots = any(each.operands for each in sort.alternatives)
    return has_slots and all(each in ([], [sort]) for each in others)


def _as_slot(operand: Slot | Repeat) -> Slot:
    if isinstance(operand, Slot):
        return operand
    return Slot(Sort(["list"], Kind.TREE, operand.item.place, name=operand.cons.sort), "")
