"""The top-level items of an OCaml file. Their terms and types are raw trees."""

from dataclasses import dataclass
from typing import TypeAlias

from hastype.engine.terms import Node, Span


@dataclass(frozen=True)
class Field:
    name: str
    mutable: bool
    type: Node
    span: Span


@dataclass(frozen=True)
class Constructor:
    """It has `arguments`, or the `fields` of an inline record, or neither."""

    name: str
    span: Span
    arguments: tuple[Node, ...] = ()
    fields: tuple[Field, ...] = ()


@dataclass(frozen=True)
class TypeDeclaration:
    """`manifest` is the type after the first `=`. A parameter may start with `+`, `-`, `!`."""

    name: str
    parameters: tuple[str, ...]
    span: Span
    manifest: Node | None = None
    constructors: tuple[Constructor, ...] | None = None
    fields: tuple[Field, ...] | None = None


@dataclass(frozen=True)
class Types:
    declarations: tuple[TypeDeclaration, ...]
    recursive: bool
    span: Span


@dataclass(frozen=True)
class NewException:
    """`exception C of …`, or `exception C = D` if it `renames` another."""

    constructor: Constructor
    renames: str | None
    span: Span


@dataclass(frozen=True)
class Value:
    """`val name : type`, or `external` if it has `primitives`."""

    name: str
    type: Node
    primitives: tuple[str, ...]
    span: Span


@dataclass(frozen=True)
class Open:
    module: str
    span: Span


@dataclass(frozen=True)
class Definition:
    """`let …` or a bare expression, as a `let` whose body is a hole."""

    term: Node
    span: Span


@dataclass(frozen=True)
class Directive:
    """`#use "file"` and the like."""

    name: str
    span: Span


@dataclass(frozen=True)
class ModuleItem:
    """`module …`, `include …` or the like, in the forms of `module_forms.py`."""

    phrase: Node
    span: Span


Item: TypeAlias = Types | NewException | Value | Open | Definition | Directive | ModuleItem
