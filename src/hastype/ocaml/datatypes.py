"""What is known of a declared type."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from hastype.engine.terms import Form, LogicVar, Node, Term, form
from hastype.engine.traversal import substituted, unknowns
from hastype.ocaml.syntax.items import TypeDeclaration
from hastype.syntax.forms import TYPE

FIELD_TYPE = form("the signature of a field", TYPE, (TYPE, TYPE))
"""The type of a record, and that of one of its fields."""

POSITIVE, NEGATIVE = 1, 2
"""A variance is a set of these: neither is bivariant, and both is invariant."""


class Member(NamedTuple):
    """A constructor or a field. `signature` is over the parameters, and `scheme` closes it."""

    signature: Node
    scheme: Term
    mutable: bool = False


@dataclass(eq=False)
class Datatype:
    """`expansion` is what an abbreviation stands for. `members` are keyed by their bare names."""

    form: Form
    parameters: tuple[LogicVar, ...]
    declaration: TypeDeclaration
    expansion: Term = None
    members: dict[str, Member] = field(default_factory=dict)
    variance: tuple[int, ...] = ()
    rank: int = 0  # how many types the program declared before it

    @property
    def is_record(self) -> bool:
        return self.declaration.fields is not None

    def applied(self, args: Sequence[Term]) -> Term:
        """The type at these arguments. An abbreviation is expanded, and keeps its name to print."""
        named = self.form(*args)
        if self.expansion is None:
            return named
        expanded = substituted(self.expansion, dict(zip(self.parameters, args, strict=True)))
        is_phantom = len(set(unknowns([self.expansion], {}))) < len(self.parameters)
        if type(self.expansion) is not Node or is_phantom:
            return expanded
        copy: Node = expanded.form(*expanded.args)
        copy.alias = named
        return copy


def field_key(label: str) -> str:
    """The name of a field in an environment. A constructor's is its own, being capitalised."""
    return f".{label}"
