"""Definitions that stand outside any term: those of a file, and those of a REPL."""

from hastype.engine.terms import Node, Term
from hastype.engine.traversal import rewrite
from hastype.syntax.language import LANGUAGES


def names_of(definition: Node) -> list[str]:
    """The names that a `let` defines."""
    first = definition.args[0]
    names = [first] if type(first) is str else LANGUAGES["ocaml"].bound_names(first)
    return [name for name in names if name != "_"]


def around(definition: Node, body: Node) -> Node:
    """A `let` over another body. It loses its places, which are in another text."""

    def unplaced(part: Term) -> Term:
        return part.form(*part.args) if type(part) is Node and part.span else part

    copy: Node = rewrite(definition, unplaced, into_ground=True)
    return copy.form(*copy.args[:-1], body)
