"""A context's productions, on the same chains of bindings as the built-in environments.

Where a context has just the entry `x : T`, a binding holds the type itself. Otherwise it holds
a node that tells the kind of the entry.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from hastype.engine.terms import Form, Term, form
from hastype.grammars.building import give_form, notation_of
from hastype.grammars.model import Grammar, Kind, Piece, Production, Repeat, Slot, Sort
from hastype.syntax import forms
from hastype.syntax.sequences import SPREAD_CONTEXT


class Entry(NamedTuple):
    """One kind of entry. For `Γ, x : T`, the production `bare` is `x : T`.

    `name` is the index of the operand that it is looked up by, and `wrapper` is the form that
    holds the other operands, if one is needed. It `is_last` if it is written after the context.
    """

    sort: Sort
    bare: Production
    name: int | None
    wrapper: Form | None
    separator: str
    is_last: bool

    @property
    def is_store(self) -> bool:
        """Whether it gives its name a value, as `l = v` does, rather than a type or a bound."""
        return self.name == 0 and self.bare.pieces[1:-1] in (["="], ["↦"], ["|->"], [":="], ["→"])

    def split(self, operands: tuple[Term, ...]) -> tuple[Term, Term]:
        """The name, and what a binding holds for it."""
        name = "" if self.name is None else operands[self.name]
        parts = [each for index, each in enumerate(operands) if index != self.name]
        return name, parts[0] if self.wrapper is None else self.wrapper(*parts)

    def extend(self, context: Term, *operands: Term) -> Term:
        return forms.BINDING(context, *self.split(operands))


def entries_of(sort: Sort, grammar: Grammar) -> list[Entry]:
    """Gives the productions of a context their meaning, and adds the shorter ways to write them."""
    entries = []
    adding = [each for each in sort.alternatives if each.operands]
    for production in sort.alternatives:
        give_form(production, grammar)
        if production not in adding:
            production.build = forms.NO_BINDINGS
            continue
        entry = _entry(production, sort, grammar, is_only=len(adding) == 1)
        entries.append(entry)
        production.build = entry.extend if entry.is_last else _context_last(entry)
        if entry.separator != "[":
            _add_shorthands(entry, grammar)
    for pieces in (["∅"], ["·"], ["{", "}"]):
        if all(each.pieces != pieces for each in sort.alternatives):
            spaced = [False] * len(pieces)
            empty = Production(sort, [*pieces], spaced, "∅", cost=2, is_shorthand=True)
            _add(grammar, empty, forms.NO_BINDINGS)
    return entries


def _context_last(entry: Entry) -> Callable[..., Term]:
    return lambda *operands: entry.extend(operands[-1], *operands[:-1])


def _entry(production: Production, sort: Sort, grammar: Grammar, *, is_only: bool) -> Entry:
    is_last = production.is_own(0)
    cut = slice(2, None) if is_last else slice(None, -2)
    separator = str(production.pieces[1 if is_last else -2])
    spaced = [False, *production.spaced[cut][1:]]
    bare = replace(production, sort=None, pieces=production.pieces[cut], spaced=spaced)
    if separator == "[":
        bare.pieces, bare.spaced = bare.pieces[:-1], spaced[:-1]
    names = (
        i
        for i, each in enumerate(bare.operands)
        if isinstance(each, Slot) and each.sort.kind is Kind.NAMES
    )
    name = next(names, None)
    is_usual = is_last and separator == "," and name == 0 and bare.pieces[1:2] == [":"]
    if is_only and is_usual and (len(bare.pieces), len(bare.operands)) == (3, 2):
        return Entry(sort, bare, name, None, separator, is_last)
    # The notation is over the context, the name and then the other operands.
    others = iter(range(2, 2 + len(bare.operands)))
    places = [1 if index == name else next(others) for index in range(len(bare.operands))]
    notation = notation_of(production, grammar, [0, *places] if is_last else [*places, 0])
    slots = production.form.slots[1:] if is_last else production.form.slots[:-1]
    parts = tuple(each for index, each in enumerate(slots) if index != name)
    wrapper = form(f"`{production.text}`", forms.ENTRY, parts, notation=notation)
    return Entry(sort, bare, name, wrapper, separator, is_last)


def _add(grammar: Grammar, production: Production, build: Callable[..., Term]) -> None:
    production.build = build
    grammar.productions.append(production)


def _add_shorthands(entry: Entry, grammar: Grammar) -> None:
    """An entry alone, and in rules, a sequence of entries."""
    sort, bare, empty = entry.sort, entry.bare, forms.NO_BINDINGS()
    alone, item = replace(bare, sort=sort, cost=2, is_shorthand=True), replace(bare)
    item.build = partial(entry.extend, empty)
    _add(grammar, alone, item.build)
    run = Repeat(item, (), "", is_spread=True)
    whole: list[Piece] = [Slot(sort, ""), entry.separator, run]

    def spread(*operands: Term) -> Term:
        *context, (binding, indices) = operands if entry.is_last else operands[::-1]
        return SPREAD_CONTEXT(context[0] if context else empty, binding, indices)

    ways: list[list[Piece]] = [whole if entry.is_last else whole[::-1], [run]]
    for cost, pieces in enumerate(ways):
        longer = Production(sort, pieces, [False] * len(pieces), "", cost=cost, is_shorthand=True)
        _add(grammar, longer, spread)
