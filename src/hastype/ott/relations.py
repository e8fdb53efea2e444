"""Helper rules for what Ott leaves to a prover: lookups, domains, joins and distinct items."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from hastype.engine.agenda import Agenda, Args, Primitive, Procedure
from hastype.engine.equality import DIFFER, EQUAL
from hastype.engine.state import State
from hastype.engine.terms import Form, Meta, Term
from hastype.grammars.model import Kind, Place, Production, Repeat, Slot, Sort
from hastype.ott.chains import Chain
from hastype.primitives.arithmetic import OPERATIONS
from hastype.rulefiles.definitions import Rule
from hastype.rulefiles.helper_rules import Helpers
from hastype.rulefiles.judgements import APPEND, Claim, Helper, Judgement
from hastype.syntax import forms
from hastype.syntax.sequences import NIL
from hastype.syntax.source import Problem

Premise = tuple[Judgement, Sequence[Term]]


def undecided(reason: str, place: Place) -> Primitive:
    """A search that reaches this gives the reason, and cannot end in `no`."""
    message = f"{reason} ({Problem('', *place).location})"

    def run(state: State, _: Args, __: Agenda) -> None:
        state.search.leave_out(message)

    return Primitive(reason, run)


def judged(procedure: Procedure, *slots: str) -> Judgement:
    name = getattr(procedure, "name", "not")
    return Judgement((name, *range(len(slots))), slots, name, procedure)


class Entry(NamedTuple):
    """One kind of entry. `add` takes the rest of the chain, and a term for each of its slots."""

    written: Production
    slots: list[Slot]
    add: Callable[..., Term]

    @property
    def name(self) -> int | None:
        """The slot that it is found by. With no plain name, a first such as `name stamp` serves."""
        is_compound = self.slots and _is_only_names(self.slots[0].sort.root)
        atoms = (i for i, x in enumerate(self.slots) if x.sort.is_atom)
        return next(atoms, 0 if is_compound else None)

    def metas(self, tag: str = "") -> list[Term]:
        return [Meta(f"{tag}{i}", slot.sort.name) for i, slot in enumerate(self.slots)]


def _is_only_names(sort: Sort) -> bool:
    slots = [slot for each in sort.alternatives for slot in each.slots()]
    return bool(slots) and all(slot.sort.is_atom for slot in slots)


def _linked(chain: Chain, link: Production, rest: Term, *parts: Term) -> Term:
    return link.build(rest, *parts) if chain.grows_right else link.build(*parts, rest)


def entries(chain: Chain, *, nested: bool = True) -> Iterator[Entry]:
    """If entries have a sort of their own, as in `G , b`, each of its productions is a kind."""
    for link in chain.links:
        slots, add = (
            [_as_slot(x) for x in chain.entry(link) if not isinstance(x, str)],
            partial(_linked, chain, link),
        )
        inner = slots[0].sort if len(chain.entry(link)) == len(slots) == 1 else None
        cases = inner.alternatives if nested and inner and not inner.parent else []
        if not cases or any(isinstance(x, Repeat) for each in cases for x in each.pieces):
            yield Entry(link, slots, add)
            continue
        for case in cases:
            yield Entry(case, list(case.slots()), partial(_through, add, case))


def _as_slot(operand: Slot | Repeat) -> Slot:
    if isinstance(operand, Slot):
        return operand
    return Slot(Sort(["list"], Kind.TREE, operand.item.place, name=operand.cons.sort), "")


def _through(add: Callable[..., Term], case: Production, rest: Term, *parts: Term) -> Term:
    return add(rest, case.build(*parts))


class Listed(NamedTuple):
    """A sort that is only a list. `layers` are the productions around it, the outermost first."""

    repeat: Repeat
    layers: list[Production]

    def build(self, items: Term) -> Term:
        for each in reversed(self.layers):
            items = each.build(items)
        return items


def list_in(sort: Sort) -> Listed | None:
    layers: list[Production] = []
    while len(sort.alternatives) == 1 and (only := sort.alternatives[0]) not in layers:
        layers.append(only)
        if only.is_bare_sequence and isinstance(repeat := only.pieces[0], Repeat):
            return Listed(repeat, layers)
        sort = only.lone_sort or sort
    return None


class Relations:
    """`like` has the system and the source that the rules get."""

    def __init__(self, helpers: Helpers, like: Rule) -> None:
        self.helpers, self.like = helpers, like

    def add(self, of: Judgement, args: Sequence[Term], *premises: Premise) -> None:
        claims = [Claim(x, tuple(own), of.text, (0, 0)) for x, own in (*premises, (of, args))]
        rule = replace(self.like, name=of.text, premises=tuple(claims[:-1]), conclusion=claims[-1])
        self.helpers.rules.append(rule)

    def _new(self, text: str, *slots: str) -> Judgement:
        """A relation that its last argument drives."""
        return self.helpers.judgement(text, slots, Helper((len(slots) - 1,)))

    def lookup(self, chain: Chain, wanted: Entry) -> Judgement:
        """Of the slots of an entry, and a chain in which it is the latest for its name."""
        rest, parts, name = Meta("rest", chain.sort.name), wanted.metas(), wanted.name
        of = self._new("a lookup", *(x.sort for x in parts), rest.sort)
        self.add(of, [*parts, wanted.add(rest, *parts)])
        for entry in entries(chain, nested=wanted.written not in chain.links):
            others, premises = entry.metas("other"), list[Premise]()
            if entry.written is wanted.written and name is not None:
                premises = [(judged(DIFFER, "", ""), (parts[name], others[name]))]
            self.add(of, [*parts, entry.add(rest, *others)], *premises, (of, [*parts, rest]))
        return of

    def outside(self, chain: Chain, names: Sort) -> Judgement:
        """Of a name, and a chain that has no entry for it."""
        name, rest = Meta("name", names.name), Meta("rest", chain.sort.name)
        of = self._new("not in the domain", name.sort, rest.sort)
        self.add(of, [name, chain.empty.build()])
        for entry in entries(chain):
            parts, premises = entry.metas(), list[Premise]()
            if entry.name is not None and entry.slots[entry.name].sort is names:
                premises = [(judged(DIFFER, "", ""), (name, parts[entry.name]))]
            self.add(of, [name, entry.add(rest, *parts)], *premises, (of, [name, rest]))
        return of

    def unique(self, chain: Chain) -> Judgement:
        rest = Meta("rest", chain.sort.name)
        of = self._new("no name has two entries", rest.sort)
        self.add(of, [chain.empty.build()])
        for entry in entries(chain):
            parts, premises = entry.metas(), list[Premise]()
            if entry.name is not None:
                outside = self.outside(chain, entry.slots[entry.name].sort)
                premises = [(outside, (parts[entry.name], rest))]
            self.add(of, [entry.add(rest, *parts)], *premises, (of, [rest]))
        return of

    def joined(self, chain: Chain) -> Callable[[Term, Term], Term]:
        """Gives the pattern for one chain after another."""
        if chain.sort.kind is Kind.CONTEXT:
            return APPEND if chain.grows_right else lambda one, other: APPEND(other, one)
        base, more, whole = (Meta(name, chain.sort.name) for name in ("base", "more", "whole"))
        of = self.helpers.judgement("joined", [base.sort] * 3, Helper((2, 1)))
        self.add(of, [base, chain.empty.build(), base])
        for entry in entries(chain, nested=False):
            longer = (entry.add(each, *entry.metas()) for each in (more, whole))
            self.add(of, [base, *longer], (of, [base, more, whole]))
        join = self.helpers.function(of)
        return join if chain.grows_right else lambda one, other: join(other, one)

    def flattened(self, chain: Chain, repeat: Repeat) -> Form:
        """The form that joins a sequence of chains."""
        one, rest = Meta("one", chain.sort.name), Meta("rest", repeat.cons.sort)
        of = self.helpers.judgement("all joined", [rest.sort, one.sort], Helper((0,)))
        whole = Meta("whole", one.sort)
        self.add(of, [NIL(), chain.empty.build()])
        flat = self.helpers.function(of)
        self.helpers.functions[flat] = replace(self.helpers.functions[flat], is_pattern=False)
        join = judged(EQUAL, "", ""), [whole, self.joined(chain)(one, flat(rest))]
        self.add(of, [repeat.cons(repeat.item.build(one), rest), whole], join)
        return flat

    def _absent(self, repeat: Repeat) -> Judgement:
        """Of an item, and a sequence that lacks it."""
        cons, slots = repeat.cons, repeat.item.form.slots
        rest, of = Meta("rest", cons.sort), self._new("not among", *cons.slots)
        one, other = (
            repeat.item.form(*(Meta(f"{x}{i}", s) for i, s in enumerate(slots))) for x in "ab"
        )
        self.add(of, [one, NIL()])
        differ = judged(DIFFER, "", ""), [x.args[0] if len(slots) == 1 else x for x in (one, other)]
        self.add(of, [one, cons(other, rest)], differ, (of, [one, rest]))
        return of

    def distinct(self, repeat: Repeat) -> Judgement:
        cons, absent = repeat.cons, self._absent(repeat)
        item, rest = Meta("item", cons.slots[0]), Meta("rest", cons.sort)
        of = self._new("distinct", cons.sort)
        self.add(of, [NIL()])
        self.add(of, [cons(item, rest)], (absent, [item, rest]), (of, [rest]))
        return of

    def member(self, repeat: Repeat) -> Judgement:
        """Of the slots of an item, and a sequence that has it."""
        cons, item = repeat.cons, repeat.item.form
        parts, rest = [Meta(str(i), x) for i, x in enumerate(item.slots)], Meta("rest", cons.sort)
        of = self._new("among", *item.slots, cons.sort)
        self.add(of, [*parts, cons(item(*parts), rest)])
        self.add(of, [*parts, cons(Meta("other", item.sort), rest)], (of, [*parts, rest]))
        return of

    def of_lists(self, inner: Judgement, *lists: Listed | None) -> Judgement:
        """The same relation, with a term that is only a list wherever one of `lists` is given."""
        args = [Meta(str(i), sort) for i, sort in enumerate(inner.slots)]
        outer = [each.build(x) if each else x for each, x in zip(lists, args, strict=True)]
        sorts = (
            x.layers[0].form.sort if x else own.sort for x, own in zip(lists, args, strict=True)
        )
        of = self._new(inner.text, *sorts)
        self.add(of, outer, (inner, args))
        return of

    def disjoint(self, repeat: Repeat) -> Judgement:
        """Of two sequences that share no item."""
        cons, absent = repeat.cons, self._absent(repeat)
        others, rest = Meta("others", cons.sort), Meta("rest", cons.sort)
        item, of = Meta("item", cons.slots[0]), self._new("disjoint", cons.sort, cons.sort)
        self.add(of, [others, NIL()])
        self.add(of, [others, cons(item, rest)], (absent, [item, others]), (of, [others, rest]))
        return of

    def permutation(self, repeat: Repeat) -> Judgement:
        """Of two sequences with the same items. Either of them can drive it."""
        cons, judgement = repeat.cons, self.helpers.judgement
        item, other = (Meta(name, cons.slots[0]) for name in ("item", "other"))
        a, b, c = (Meta(name, cons.sort) for name in "abc")
        as_long = judgement("as long", [cons.sort] * 2, Helper((0, 1)))
        self.add(as_long, [NIL(), NIL()])
        self.add(as_long, [cons(item, a), cons(other, b)], (as_long, [a, b]))
        added = self._new("put anywhere", item.sort, cons.sort, cons.sort)
        self.add(added, [item, a, cons(item, a)])
        self.add(added, [item, cons(other, a), cons(other, b)], (added, [item, a, b]))
        of = judgement("a permutation", [cons.sort] * 2, Helper((0, 1)))
        steps = (as_long, [cons(item, a), b]), (added, [item, c, b]), (of, [a, c])
        self.add(of, [NIL(), NIL()])
        self.add(of, [cons(item, a), b], *steps)
        return of

    def reordered(self, sort: Sort) -> Judgement | None:
        """Of two terms that differ only in order, if just one form of the sort is a list."""
        lists = [(x, y) for x in sort.alternatives for y in x.operands if isinstance(y, Repeat)]
        if len(lists) != 1 or len(lists[0][0].operands) != 1 or not hasattr(lists[0][0], "form"):
            return None
        listed = Listed(lists[0][1], [lists[0][0]])
        return self.of_lists(self.permutation(listed.repeat), listed, listed)

    def indexes(self, repeat: Repeat) -> Judgement:
        """Of a number from 1, and a sequence that is at least so long."""
        cons = repeat.cons
        place, before = Meta("place", forms.NUMERAL), Meta("before", forms.NUMERAL)
        rest, of = Meta("rest", cons.sort), self._new("an index", forms.NUMERAL, cons.sort)
        whole = cons(Meta("item", cons.slots[0]), rest)
        following = judged(OPERATIONS[0], *[forms.NUMERAL] * 3), [before, "1", place]
        self.add(of, ["1", whole])
        self.add(of, [place, whole], (of, [before, rest]), following)
        return of
