"""What the rules for OCaml's declarations build."""

import re
from collections.abc import Sequence
from typing import Any, NoReturn

from hastype.engine.terms import Node, Span
from hastype.ocaml.syntax import items
from hastype.ocaml.syntax.lexer import unsupported
from hastype.syntax import forms
from hastype.syntax.actions import abstract, maker, more, raw
from hastype.syntax.lalr import Action
from hastype.syntax.lexer import Token
from hastype.syntax.source import Misplaced


def refusal(feature: str) -> Action:
    def refuse(span: Span, *_: object) -> NoReturn:
        raise unsupported(feature, span)

    return refuse


def _declaration(
    span: Span, head: tuple[str, tuple[str, ...]], *parts: Any
) -> items.TypeDeclaration:
    details: dict[str, Any] = {}
    for part in parts:
        details |= {"manifest": part} if type(part) is Node else part
    return items.TypeDeclaration(*head, span, **details)


def _value(span: Span, name: Node, type_: Node, primitives: Sequence[Token] = ()) -> items.Value:
    return items.Value(name.args[0], type_, tuple(token.text for token in primitives), span)


def scheme(span: Span, names: list[Node], body: Node) -> Node:
    binders = [(name, raw(forms.STAR, None)) for name in names]
    return abstract(span, binders, body, maker(forms.FORALL))


def _check_variable(text: str, span: Span | None) -> None:
    if text[0] != "'" and text != "_":
        raise Misplaced("syntax error: a type variable begins with a quote, as `'a` does", span)
    if text.startswith("'_"):
        raise Misplaced(f"{text} is how a weak variable prints; a program cannot write it", span)


def _polymorphic(span: Span, names: list[Node], body: Node) -> Node:
    for name in names:
        _check_variable(name.args[0] if name.form is forms.WORD else "(", name.span)
    return scheme(span, names, body)


def _type_parameter(span: Span, *tokens: Token) -> tuple[str]:
    _check_variable(tokens[-1].text, span)
    return (re.sub(r"!([-+])", r"\1!", _spelled(span, *tokens)),)


def _spelled(span: Span, *tokens: Token) -> str:
    if "." in tokens[0].text:
        raise Misplaced("syntax error: a new constructor has no module in its name", span)
    return "".join(token.text for token in tokens)


ACTIONS: dict[str, Action] = {
    "nothing": lambda _: [],
    "concatenated": lambda _, first, second: first + second,
    "spelled": _spelled,
    "directive": lambda span, found, token: more(
        span, found, items.Directive(token.text.strip(), token.span)
    ),
    "types_item": lambda span, declarations: items.Types(tuple(declarations), True, span),
    "nonrec_types_item": lambda span, declarations: items.Types(tuple(declarations), False, span),
    "exception_item": lambda span, constructor: items.NewException(constructor, None, span),
    "renamed_exception_item": lambda span, new, old: items.NewException(
        items.Constructor(new.text, new.span), old.text, span
    ),
    "value_item": _value,
    "declaration": _declaration,
    "type_head": lambda _, *parts: (parts[-1].text, parts[0] if len(parts) > 1 else ()),
    "type_parameter": _type_parameter,
    "symbols": lambda _, token: token.text,
    "variant": lambda _, constructors=(): {"constructors": tuple(constructors)},
    "record_type": lambda _, fields: {"fields": tuple(fields)},
    "constructor": lambda span, name, arguments=(): items.Constructor(name, span, tuple(arguments)),
    "inline_record": lambda span, name, fields: items.Constructor(name, span, (), tuple(fields)),
    "field_type": lambda span, name, type_: items.Field(name.text, False, type_, span),
    "mutable_field_type": lambda span, name, type_: items.Field(name.text, True, type_, span),
    "scheme": _polymorphic,
    "extensible": refusal("extensible variants"),
    "gadt": refusal("GADTs"),
    "variant_type": refusal("polymorphic variants"),
    "type_alias": refusal("aliases in types"),
    "object_type": refusal("objects"),
    "labelled": refusal("labelled and optional arguments"),
}
