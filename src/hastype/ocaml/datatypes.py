"""What is known of a declared type."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from hastype.engine.terms import Form, LogicVar, Node, Notation, Term, clock, form
from hastype.engine.traversal import rewrite, substituted, unknowns
from hastype.ocaml.syntax.items import TypeDeclaration, Types
from hastype.ocaml.syntax.module_forms import DATATYPE, holding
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


class DeclaredForm(Form):
    """The head of a type that a program declares. No other is equal to it, whatever its name."""

    datatype: Datatype


@dataclass(eq=False)
class Datatype:
    """`expansion` is what an abbreviation stands for. `members` are keyed by their bare names.

    Types that are declared together, with `and`, have one `group`. A type in the result of a
    functor has an `instance`: the module that the application gives, and its path in that module.
    """

    form: Form
    parameters: tuple[LogicVar, ...]
    declaration: TypeDeclaration
    expansion: Term = None
    members: dict[str, Member] = field(default_factory=dict)
    variance: tuple[int, ...] = ()
    injective: tuple[bool, ...] = ()  # for each parameter, whether the type determines it
    group: Types | None = None
    attributes: str = ""
    is_inline: bool = False  # whether it is the record in `C of { … }`
    is_gone: bool = False  # whether it is of a local module that has ended
    is_made_abstract: bool = False  # whether it lost a definition that has no meaning here
    instance: tuple[Any, str] | None = None
    born: int = field(default_factory=clock)

    @staticmethod
    def new(declaration: TypeDeclaration) -> Datatype:
        """A type that is unlike any other, with no definition so far."""
        count = len(declaration.parameters)
        form = DeclaredForm("", TYPE, (TYPE,) * count, (), False, None)
        datatype = Datatype(form, tuple(LogicVar() for _ in range(count)), declaration)
        vars(form)["datatype"] = datatype
        datatype.rename(declaration.name)
        return datatype

    def rename(self, name: str) -> None:
        """Messages call a type `t` until its module is finished, and then `M.t`."""
        vars(self.form).update(name=name, notation=Notation((name,), "call", 0, ""))

    @cached_property
    def node(self) -> Node:
        """It as a term, in an environment or a signature."""
        return holding(DATATYPE, self)

    @property
    def is_abstract(self) -> bool:
        """Whether it shows no constructors or fields. It may have an `expansion`."""
        return self.declaration.constructors is None and self.declaration.fields is None

    @property
    def is_record(self) -> bool:
        return self.declaration.fields is not None

    @property
    def marked_parameters(self) -> list[str]:
        """Each as an abstract type declares it, such as `+!'a`."""
        signs = {0: "+", POSITIVE: "+", NEGATIVE: "-"}
        facts = zip(self.declaration.parameters, self.variance, self.injective, strict=True)
        return [
            signs.get(variance, "") + "!" * is_injective + name.lstrip("+-!")
            for name, variance, is_injective in facts
        ]

    def applied(self, args: Sequence[Term]) -> Term:
        """The type at these arguments. An abbreviation is expanded, and keeps its name to print."""
        named = self.form(*args)
        if self.expansion is None:
            return named
        meaning = substituted(self.expansion, dict(zip(self.parameters, args, strict=True)))
        is_phantom = not set(self.parameters) <= set(unknowns([self.expansion], {}))
        if type(self.expansion) is not Node or is_phantom:
            return meaning
        copy: Node = meaning.form(*meaning.args)
        copy.alias = named
        return copy


def declared_type(of: Form) -> Datatype | None:
    """None for a type of the library, or one that is built in."""
    return of.datatype if isinstance(of, DeclaredForm) else None


def inline_record(type_: Term) -> Datatype | None:
    """The record that the type is, if it is the argument in some `C of { … }`."""
    datatype = declared_type(type_.form) if type(type_) is Node else None
    return datatype if datatype and datatype.is_inline else None


def expanded(term: Term) -> Term:
    """A term or a type, in which each abbreviation prints as what it stands for."""

    def unnamed(part: Term) -> Term:
        return part.with_args(part.args) if type(part) is Node and part.alias else part

    return rewrite(term, unnamed, into_ground=True)


def field_key(label: str) -> str:
    """The name of a field in an environment. A constructor's is its own, being capitalised."""
    return f".{label}"
