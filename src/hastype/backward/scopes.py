"""The bound variables that an unknown part of a term could be."""

from hastype.engine.binders import Name, bound_in
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term
from hastype.engine.traversal import resolve


def names_over(unknown: LogicVar, whole: Term, state: State) -> list[Name]:
    """The names that are bound at every place where `unknown` stands in `whole`."""
    common: list[Name] | None = None
    pending: list[tuple[Term, list[Name]]] = [(resolve(whole, state), [])]
    while pending and common != []:
        part, names = pending.pop()
        if part is unknown:
            common = names if common is None else [name for name in common if name in names]
        elif type(part) is Node and not part.ground:
            pending += ((arg, names + bound_in(part, slot)) for slot, arg in enumerate(part.args))
    return common or []
