"""The top-level items of an OCaml file. Their terms and types are raw trees."""

from typing import NamedTuple, TypeAlias

from hastype.engine.terms import Node, Span


class Field(NamedTuple):
    name: str
    mutable: bool
    type: Node
    span: Span


class Constructor(NamedTuple):
    """It has `arguments`, or the `fields` of an inline record, or neither."""

    name: str
    span: Span
    arguments: tuple[Node, ...] = ()
    fields: tuple[Field, ...] = ()


class TypeDeclaration(NamedTuple):
    """`manifest` is the type after the first `=`. A parameter may start with `+`, `-`, `!`."""

    name: str
    parameters: tuple[str, ...]
    span: Span
    manifest: Node | None = None
    constructors: tuple[Constructor, ...] | None = None
    fields: tuple[Field, ...] | None = None


class Types(NamedTuple):
    declarations: tuple[TypeDeclaration, ...]
    recursive: bool
    span: Span


class NewException(NamedTuple):
    """`exception C of …`, or `exception C = D` if it `renames` another."""

    constructor: Constructor
    renames: str | None
    span: Span


class Value(NamedTuple):
    """`val name : type`, or `external` if it has `primitives`."""

    name: str
    type: Node
    primitives: tuple[str, ...]
    span: Span


class Open(NamedTuple):
    module: str
    span: Span


class Definition(NamedTuple):
    """`let …` or a bare expression, as a `let` whose body is a hole."""

    term: Node
    span: Span


class Directive(NamedTuple):
    """`#use "file"` and the like."""

    name: str
    span: Span


class ModuleItem(NamedTuple):
    """`module …`, `include …` or the like, in the forms of `module_forms.py`."""

    phrase: Node
    span: Span


Item: TypeAlias = Types | NewException | Value | Open | Definition | Directive | ModuleItem
