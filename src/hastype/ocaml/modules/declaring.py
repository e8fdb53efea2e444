"""The components that a declaration of types, of an exception or of a value adds to a module."""

import re

from hastype.engine.terms import Node, Term, form_of
from hastype.ocaml.declarations import Declarer
from hastype.ocaml.library import RECENT
from hastype.ocaml.modules.signatures import sig_of, type_components
from hastype.ocaml.scope import TypeScope
from hastype.ocaml.syntax import items
from hastype.ocaml.syntax import module_forms as mf
from hastype.ocaml.syntax.lexer import attributes_after
from hastype.syntax import forms
from hastype.syntax.rejections import BadDeclaration
from hastype.syntax.vocabulary import Vocabulary

_LAYOUT = re.compile(r"\[@@?\s*(ocaml\.)?(unboxed|untagged|noalloc|immediate)\s*\]")
"""An interface must repeat these attributes, which say how values are laid out and passed."""


def declared(written: mf.Written, scope: TypeScope, vocabulary: Vocabulary) -> Node:
    item, declarer = written.item, Declarer(scope, vocabulary, outer=written.outer)
    if isinstance(item, items.Types):
        datatypes = declarer.types(item)
        for each in datatypes:
            each.attributes = _layout(attributes_after(written.text, each.declaration.span[1]))
        return sig_of(type_components(datatypes))
    if isinstance(item, items.NewException):
        return sig_of([mf.EXCEPTION(item.constructor.name, _exception(item, declarer))])
    return sig_of([_value(item, declarer.value(item.type), written.text)])


def _layout(attributes: list[str]) -> str:
    return "".join(f" {each}" for each in attributes if _LAYOUT.fullmatch(each))


def _exception(item: items.NewException, declarer: Declarer) -> Term:
    if item.renames is None:
        return declarer.exception(item.constructor).scheme
    declarer.scope.check_module(item.renames, item.span)
    scheme = declarer.scope.entry(item.renames)
    if scheme is None or form_of(scheme.args[-1]) is not forms.named_type("exn", 0):
        raise BadDeclaration(f"the exception `{item.renames}` is not defined", item.span)
    return scheme


def _value(item: items.Value, scheme: Term, text: str) -> Node:
    attributes = attributes_after(text, item.span[1])
    if not item.primitives:
        value = mf.VAL(item.name, scheme)
        return mf.RECENT(value) if RECENT in attributes else value
    body = scheme.args[1] if scheme.form is forms.SCHEME else scheme
    if form_of(body) is not forms.ARROW and item.primitives[0][1] != "%":
        raise BadDeclaration("an `external` must be a function", item.span)
    external = mf.EXTERNAL(item.name, scheme, " ".join(item.primitives))
    whole = text[item.span[0] : item.span[1]] + _layout(attributes)
    return mf.VERBATIM(external, whole) if _LAYOUT.search(whole) else external
