"""The typing of a term beside its store, where the typing judgement takes a store typing."""

from typing import NamedTuple

from hastype.backward.any_value import forms_of_values
from hastype.engine.agenda import Args
from hastype.engine.terms import Form, LogicVar, Node, Term
from hastype.forward.machines import Machine
from hastype.grammars.model import Kind, Sort
from hastype.syntax import forms, sequences


class StoreTyping(NamedTuple):
    """Where a system keeps its store (locations to terms) and store typing (locations to types).

    `store` and `typing` are their slots. `empty` is the store typing of no location, and `entry`
    the form of one location with its type.
    """

    store: int
    typing: int
    empty: Node
    entry: Form

    def opened(self, configuration: Args) -> tuple[Node, list[tuple[Term, Term]]]:
        """A store typing of unknown types, and each cell's term with the type that it must have."""
        cells = sequences.items(configuration[self.store].args[0])
        entries = [self.entry(cell.args[0], LogicVar()) for cell in cells]
        whole = self.empty.form(sequences.listed(sequences.cons_of(self.entry), entries))
        return whole, [(cell.args[1], x.args[1]) for cell, x in zip(cells, entries, strict=True)]


def store_typing_of(machine: Machine) -> StoreTyping | None:
    """None unless a configuration is just a term and a store, which the typing judgement types."""
    system, reduction = machine.system, machine.reduction
    typing = system.roles.typing
    if system.grammar is None or typing is None or reduction.inputs != 2:
        return None
    grammar = system.grammar.parser.grammar

    def keys(name: str, values: str) -> Sort | None:
        sort = grammar.named(name)
        is_map = sort is not None and sort.kind is Kind.MAP and sort.of[1].root.name == values
        return sort.of[0] if sort and is_map else None

    store = 1 - reduction.term
    locations = keys(reduction.judgement.slots[store], forms.TERM)
    for slot, empty in enumerate(system.roles.extras, 3):
        if locations and empty and keys(typing.slots[slot], forms.TYPE) is locations:
            entry = next(
                x
                for x in forms_of_values(system)
                if sequences.cons_of(x).sort == empty.form.slots[0]
            )
            return StoreTyping(store, slot, empty, entry)
    return None
