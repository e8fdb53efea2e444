"""How a term of one sort stands alone as a term of another, as a name does as a variable."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, TypeAlias

from hastype.engine.terms import Term
from hastype.syntax.sequences import NIL

if TYPE_CHECKING:
    from hastype.grammars.model import Grammar, Production, Repeat

Carriers: TypeAlias = Mapping[tuple[str, str], Callable[[Term], Term]]
"""For two sorts, what makes a term of the second from one of the first."""


def carriers_in(grammar: "Grammar") -> Carriers:
    """The productions that are a lone metavariable, or a bare sequence of one."""
    from hastype.grammars.model import Repeat

    found: dict[tuple[str, str], Callable[[Term], Term]] = {}
    for each in (x for x in grammar.productions if x.sort and hasattr(x, "form")):
        first = each.pieces[0]
        if each.lone_sort:
            found[each.form.slots[0], each.form.sort] = each.form
        elif isinstance(first, Repeat) and each.is_bare_sequence and first.item.lone_sort:
            sorts = first.item.lone_sort.name, each.form.sort
            found.setdefault(sorts, partial(_sequence_of_one, each, first))
    return found


def _sequence_of_one(production: "Production", sequence: "Repeat", item: Term) -> Term:
    return production.form(sequence.cons(sequence.item.form(item), NIL()))


def carried_from(sort: str, term: Term, carriers: Carriers) -> dict[str, Term]:
    """What the term is at each sort that can hold it alone, by the fewest productions."""
    reached, pending = {sort: term}, [sort]
    for inner in pending:
        for (held, outer), carrier in carriers.items():
            if held == inner and outer not in reached:
                reached[outer] = carrier(reached[inner])
                pending.append(outer)
    return reached
