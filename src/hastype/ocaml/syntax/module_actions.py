"""What the rules for OCaml's modules build.

One grammar reads modules and module types. Which of the two a phrase must be is checked here.
"""

from collections.abc import Sequence
from functools import reduce
from typing import NoReturn

from hastype.engine.terms import Node, Span
from hastype.ocaml.syntax import forms as ml
from hastype.ocaml.syntax import items
from hastype.ocaml.syntax import module_forms as mf
from hastype.ocaml.syntax.item_actions import refusal
from hastype.syntax.actions import raw
from hastype.syntax.lalr import Action
from hastype.syntax.lexer import Token
from hastype.syntax.source import Misplaced

Parameter = tuple[str, Node] | None
"""A name and its module type, or None for `()`."""

_ONLY_MODULES = (mf.STRUCTURE, mf.APPLY, mf.ASCRIBE)
_ONLY_TYPES = (mf.SPECIFICATION, mf.TYPE_OF, mf.WITH_TYPE, mf.WITH_MODULE, mf.WITHOUT)


def _result(phrase: Node) -> Node:
    while phrase.form in (mf.ABSTRACT, mf.OVER_UNIT):
        phrase = phrase.args[-1]
    return phrase


def _module(phrase: Node) -> Node:
    if _result(phrase).form in _ONLY_TYPES:
        raise Misplaced("syntax error: expected a module, not a module type", _result(phrase).span)
    return phrase


def _type(phrase: Node) -> Node:
    if _result(phrase).form in _ONLY_MODULES:
        raise Misplaced("syntax error: expected a module type, not a module", _result(phrase).span)
    return phrase


def _path(phrase: Node) -> Node:
    """`M`, or `F(M)`."""
    pending = [phrase]
    for each in pending:
        if each.form is mf.APPLY:
            pending += each.args
        elif each.form is not mf.NAMED:
            raise Misplaced("syntax error: expected the name of a module", each.span)
    return phrase


def _over(span: Span, parameters: Sequence[Parameter], body: Node) -> Node:
    for parameter in reversed(parameters):
        body = (
            raw(mf.ABSTRACT, span, *parameter, body) if parameter else raw(mf.OVER_UNIT, span, body)
        )
    return body


def _name(token: Token) -> str:
    if "." in token.text:
        raise Misplaced("syntax error: a new name has no module in it", token.span)
    return token.text


def _written(item: items.Types | items.NewException | items.Value) -> Node:
    return mf.holding(mf.DECLARATION, mf.Written(item))


def as_phrase(item: items.Item, *, in_signature: bool = False) -> Node:
    """An item of a structure or of a signature, as the rules take it."""

    def misplaced(what: str) -> NoReturn:
        place = "a structure, not in a signature" if in_signature else "a signature"
        raise Misplaced(f"syntax error: {what} belongs in {place}", item.span)

    match item:
        case items.Directive():
            raise Misplaced("syntax error: a directive cannot stand in a module", item.span)
        case items.Definition(term):
            return misplaced("`let`") if in_signature else raw(mf.DEFINE, item.span, term)
        case items.Open(name):
            return raw(mf.OPEN, item.span, raw(mf.NAMED, item.span, name))
        case items.ModuleItem(phrase) if phrase.form is mf.INCLUDE:
            form, kind = (mf.INCLUDE_TYPE, _type) if in_signature else (mf.INCLUDE, _module)
            return raw(form, item.span, kind(phrase.args[0]))
        case items.ModuleItem(phrase):
            if phrase.form in (mf.MODULE_HAS, mf.LOCAL) and not in_signature:
                misplaced("this")
            if phrase.form is mf.MODULE_IS and in_signature and phrase.args[1].form is not mf.NAMED:
                misplaced("the definition of a module")
            return phrase
        case items.Value(primitives=()) if not in_signature:
            misplaced("`val`")
    return raw(mf.DECLARE, item.span, _written(item))


def structure(span: Span, listed: Sequence[items.Item] = (), *, is_signature: bool = False) -> Node:
    phrases = [as_phrase(item, in_signature=is_signature) for item in listed]
    chain = reduce(lambda rest, x: raw(mf.FOLLOWED, None, x, rest), phrases[::-1], mf.NO_ITEMS())
    return raw(mf.SPECIFICATION if is_signature else mf.STRUCTURE, span, chain)


def _binding(span: Span, name: str, parameters: Sequence[Parameter], *parts: Node) -> Node:
    """The parts are a module, perhaps after its module type."""
    body = _module(parts[-1])
    if len(parts) == 2:
        body = raw(mf.ASCRIBE, body.span, body, _type(parts[0]))
    return raw(mf.MODULE_IS, span, name, _over(span, parameters, body))


def _constrained(span: Span, module_type: Node, constraints: Sequence[tuple[object, ...]]) -> Node:
    """A constraint is a declaration, or a module's name and value; and whether it is `:=`."""
    result = _type(module_type)
    for *parts, is_removed in constraints:
        if isinstance(declared := parts[0], items.TypeDeclaration):
            key = f"type {declared.name}"
            result = raw(
                mf.WITH_TYPE, span, result, _written(items.Types((declared,), False, declared.span))
            )
        else:
            key, result = f"module {parts[0]}", raw(mf.WITH_MODULE, span, result, *parts)
        if is_removed:
            result = raw(mf.WITHOUT, span, result, key)
    return result


def _type_constraint(
    span: Span, head: tuple[str, tuple[str, ...]], sign: str, manifest: Node
) -> tuple[items.TypeDeclaration, bool]:
    return items.TypeDeclaration(*head, span, manifest), sign == ":="


def _local_type(span: Span, head: tuple[str, tuple[str, ...]], manifest: Node) -> items.ModuleItem:
    types = items.Types((items.TypeDeclaration(*head, span, manifest),), False, span)
    return _item(raw(mf.LOCAL, span, as_phrase(types)))


def _item(phrase: Node) -> items.ModuleItem:
    assert phrase.span is not None
    return items.ModuleItem(phrase, phrase.span)


def _open_item(span: Span, module: Node) -> items.Item:
    if module.form is mf.NAMED:
        return items.Open(module.args[0], module.span or span)
    return _item(raw(mf.OPEN, span, _module(module)))


def _local_open(span: Span, module: Node, body: Node) -> Node:
    if module.form is mf.NAMED:
        return raw(ml.OPEN, span, module.args[0], body)
    return raw(mf.LET_ITEM, span, raw(mf.OPEN, module.span, _module(module)), body)


ACTIONS: dict[str, Action] = {
    "named_module": lambda span, token: raw(mf.NAMED, span, token.text),
    "structure": structure,
    "specification": lambda span, listed: structure(span, listed, is_signature=True),
    "module_call": lambda span, functor, argument: raw(
        mf.APPLY, span, _module(functor), _module(argument)
    ),
    "unit_call": lambda span, functor: raw(mf.APPLY, span, _module(functor), structure(span)),
    "ascribed": lambda span, module, type_: raw(mf.ASCRIBE, span, _module(module), _type(type_)),
    "functor": _over,
    "functor_arrow": lambda span, given, result: _over(span, [("_", _type(given))], _type(result)),
    "type_of": lambda span, module: raw(mf.TYPE_OF, span, _module(module)),
    "constrained": _constrained,
    "type_constraint": _type_constraint,
    "module_constraint": lambda _, name, sign, module: (name.text, _path(module), sign == ":="),
    "module_name": lambda _, token: _name(token),
    "module_parameter": lambda _, name, type_: (name, _type(type_)),
    "unit_parameter": lambda _: None,
    "module_binding": _binding,
    "module_item": lambda span, binding: _item(raw(mf.MODULE_IS, span, *binding.args)),
    "module_declaration": lambda span, name, parameters, type_: _item(
        raw(mf.MODULE_HAS, span, name, _over(span, parameters, _type(type_)))
    ),
    "module_type_item": lambda span, name, type_: _item(
        raw(mf.MODULE_TYPE_IS, span, _name(name), _type(type_))
    ),
    "local_type": _local_type,
    "local_module": lambda span, name, module: _item(
        raw(mf.LOCAL, span, _binding(span, name, (), _path(module)))
    ),
    "include_item": lambda span, phrase: _item(raw(mf.INCLUDE, span, phrase)),
    "open_item": _open_item,
    "let_module": lambda span, binding, body: raw(mf.LET_ITEM, span, binding, body),
    "local_open": _local_open,
    "abstract_module_type": refusal("abstract module types"),
    "module_type_constraint": refusal("constraints on module types"),
    "recursive_module": refusal("recursive modules"),
}
