"""Finite sets and maps. Each is kept with its keys in order, so that equal ones unify.

A relation cannot say that: it has no order on terms. Every operation waits for its operands.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations

from toolz import concat

from hastype.engine.agenda import Agenda, Args, Outcome, Primitive, equate
from hastype.engine.binders import REORDER, canonical
from hastype.engine.budget import OutOfBudget
from hastype.engine.state import State
from hastype.engine.terms import Form, LogicVar, Node, Term, subterms
from hastype.engine.traversal import resolve
from hastype.engine.waiting import wait
from hastype.primitives.labelling import unknown_parts, wait_for
from hastype.syntax import sequences

MOST_COPIES = 1_000_000
_LARGE = 100
_KEPT = 8
_COPIED = object()

Key = tuple[tuple[int, str], ...]
Items = dict[Key, Node]
"""The items of a collection. An item holds an element, or a key and its value."""


def _key(element: Term) -> Key:
    """Shorter texts come first, which puts numerals in their usual order."""
    if type(element) is str:
        return ((len(element), element),)
    texts = (x.form.name if type(x) is Node else x for x in subterms(canonical(element)))
    return tuple((len(text), text) for text in texts)


def _count_copies(state: State, items: int) -> None:
    """An operation copies its operands, so a set that keeps growing takes quadratic memory."""
    if items > _LARGE:
        caches = state.search.caches
        caches[_COPIED] = caches.get(_COPIED, 0) + items
        if caches[_COPIED] > MOST_COPIES:
            raise OutOfBudget(
                f"operations on sets or maps of over {_LARGE} elements "
                f"copied more than the limit of {MOST_COPIES:,} elements"
            )


class Collection:
    """The operations of one sort of sets or maps, whose `form` holds a sequence of `item`s."""

    def __init__(self, form: Form, item: Form) -> None:
        self.form, self.item, self.cons = form, item, sequences.cons_of(item)
        REORDER[form] = self._reordered
        self.written = Primitive("`{…}`", self._written, pure=True)
        self.member = Primitive("`∈`", self._member, pure=True)
        self.update = Primitive("an update", self._update, pure=True)
        self.union = self._binary("`∪`", Items.__or__, has_parts_within=True)
        self.difference = self._binary("`∖`", lambda a, b: {k: a[k] for k in a.keys() - b.keys()})
        self.intersection = self._binary("`∩`", lambda a, b: {k: a[k] for k in a.keys() & b.keys()})
        self.subset = Primitive(
            "`⊆`", lambda s, x, rest: self.union.step(s, (*x, x[1]), rest), pure=True
        )

    def of(self, items: Iterable[Node]) -> Node:
        """Of two items with one key, the later is kept."""
        return self._in_order({_key(item.args[0]): item for item in items})

    def _in_order(self, items: Items) -> Node:
        return self.form(sequences.listed(self.cons, [items[key] for key in sorted(items)]))

    def _giving(self, result: Term, items: Items, state: State, rest: Agenda) -> Outcome:
        """Unify the result with the collection of these items."""
        _count_copies(state, len(items))
        collection = self._in_order(items)
        self._keep(collection, items, state)
        return equate(result, collection, state, rest)

    def _reordered(self, collection: Node) -> Node:
        sequence = collection.args[0]
        return collection if self.unknown_keys(sequence) else self.of(sequences.items(sequence))

    def _items(self, collection: Node, state: State) -> Items:
        """They are shared with later calls, so the caller must not change them."""
        if known := state.search.caches.get(self, {}).get(id(collection)):
            return known[0]  # type: ignore[no-any-return]
        items = {_key(item.args[0]): item for item in sequences.items(collection.args[0])}
        self._keep(collection, items, state)
        return items

    def _keep(self, collection: Node, items: Items, state: State) -> None:
        """Remember the items of the last few large collections, for lookups in constant time."""
        if len(items) > _LARGE:
            kept = state.search.caches.setdefault(self, {})
            kept[id(collection)] = items, collection
            if len(kept) > _KEPT:
                del kept[next(iter(kept))]

    def unknown_keys(self, sequence: Term) -> dict[LogicVar, str]:
        links, end = sequences.links(sequence)
        parts = (
            unknown_parts(link.args[0].args[0], self.item.slots[0])
            for link in links
            if type(link.args[0]) is Node
        )
        wholes = [(end, self.cons.sort), *((link.args[0], self.item.sort) for link in links)]
        loose = {each: sort for each, sort in wholes if type(each) is LogicVar}
        return dict(concat(each.items() for each in parts)) | loose

    def _written(self, state: State, args: Args, rest: Agenda) -> Outcome:
        sequence, result = resolve(args[0], state), resolve(args[1], state)
        if not (missing := self.unknown_keys(sequence)):
            return equate(result, self.of(sequences.items(sequence)), state, rest)
        vague = (
            x for x in sequences.items(sequence) if type(x) is Node and unknown_parts(x.args[0], "")
        )
        if type(result) is Node and (item := next(vague, None)) is not None:
            again = (self.written, args, rest)
            candidates = sequences.items(result.args[0])
            return (equate(item, each, state, again) for each in candidates)
        also = {result: ""} if type(result) is LogicVar else {}
        return wait_for(state, self.written, args, missing | also, rest)

    def _member(self, state: State, args: Args, rest: Agenda) -> Outcome:
        """The collection, then an element, or a key and its value."""
        collection, item = resolve(args[0], state), self.item(*args[1:])
        if type(collection) is LogicVar:
            return wait_for(state, self.member, args, {collection: self.form.sort}, rest)
        items, key = self._items(collection, state), resolve(args[1], state)
        if not unknown_parts(key, ""):
            return equate(item, items[_key(key)], state, rest) if _key(key) in items else None
        candidates = state.search.in_order(sequences.items(collection.args[0]))
        return (equate(item, each, state, rest) for each in candidates)

    def _update(self, state: State, args: Args, rest: Agenda) -> Outcome:
        old, key = resolve(args[0], state), resolve(args[1], state)
        missing = unknown_parts(key, self.item.slots[0])
        if type(old) is LogicVar or missing:
            missing |= {old: self.form.sort} if type(old) is LogicVar else {}
            return wait_for(state, self.update, args, missing, rest)
        new = self.item(key, resolve(args[2], state))
        return self._giving(args[3], self._items(old, state) | {_key(key): new}, state, rest)

    def _binary(
        self, name: str, combine: Callable[[Items, Items], Items], *, has_parts_within: bool = False
    ) -> Primitive:
        def run(state: State, args: Args, rest: Agenda) -> Outcome:
            left, right, result = (resolve(arg, state) for arg in args)
            missing = {each: self.form.sort for each in (left, right) if type(each) is LogicVar}
            if not missing:
                items = combine(self._items(left, state), self._items(right, state))
                return self._giving(result, items, state, rest)
            if has_parts_within and type(result) is Node:
                return wait(state, primitive, args, missing, Primitive(name, each_part)), rest
            also = {result: ""} if type(result) is LogicVar else {}
            return wait_for(state, primitive, args, also | missing, rest)

        def each_part(state: State, args: Args, rest: Agenda) -> Iterator[Outcome]:
            """An unknown side of a union has all that the other lacks, and any of the rest."""
            unknown = next(each for each in map(state.walk, args) if type(each) is LogicVar)
            whole = self._items(resolve(args[2], state), state)
            sides = (resolve(each, state) for each in args[:2])
            other = next((self._items(x, state) for x in sides if type(x) is Node), whole)
            if other.keys() <= whole.keys():
                needed = [whole[key] for key in whole.keys() - other.keys()]
                free = [whole[key] for key in sorted(other)]
                for part in concat(combinations(free, size) for size in range(len(free) + 1)):
                    yield equate(unknown, self.of([*needed, *part]), state, (primitive, args, rest))

        primitive = Primitive(name, run, pure=True)
        return primitive
