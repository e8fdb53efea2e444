"""The definitions of the standard library, read from `stdlib/*.ml` as they are needed."""

import re
from functools import cache
from importlib.resources import files

from hastype.engine.terms import Node, Term
from hastype.engine.traversal import rewrite
from hastype.ocaml.running import values
from hastype.ocaml.running.words import PRIMITIVE
from hastype.ocaml.syntax.resolve import OCamlResolver
from hastype.syntax import forms
from hastype.syntax.parsers import parser_for
from hastype.syntax.vocabulary import Vocabulary

_FOLDER = files("hastype.ocaml") / "stdlib"
_ITEM = re.compile(r"^(?:let rec|let|external) (?:\( (\S+) \)|(\S+)).*(?:\n .*)*", re.MULTILINE)


@cache
def texts_of(module: str) -> dict[str, str]:
    """The definitions of a module by name. Each starts at the margin, and continues indented."""
    file = _FOLDER / f"{module}.ml"
    text = file.read_text(encoding="utf-8") if file.is_file() else ""
    return {item[1] or item[2]: item[0] for item in _ITEM.finditer(text)}


def term_of(module: str, name: str, vocabulary: Vocabulary) -> Node:
    """A term for the value, to be evaluated at the top of its module."""
    text = texts_of(module)[name]
    if text.startswith("external"):
        return values.value(PRIMITIVE, text.split('"')[1], values.NIL)
    let = parser_for("ocaml", vocabulary).parse(text, "file")[0].term
    let = let.with_args((*let.args[:-1], forms.VAR(name)))
    return unplaced(OCamlResolver(vocabulary).resolve(let, forms.TERM))


def unplaced(term: Node) -> Node:
    """The term without spans.

    They point into another file, so errors would quote the wrong text.
    """

    def bare(part: Term) -> Term:
        return part.form(*part.args) if type(part) is Node and part.span else part

    return rewrite(term, bare, into_ground=True)  # type: ignore[no-any-return]


def external_name(operation: str) -> str:
    """The library's name for an operation that takes several arguments."""
    for module in ("Stdlib", "String", "Array"):
        for name, text in texts_of(module).items():
            if text.startswith("external") and text.split('"')[1] == operation:
                return name if module == "Stdlib" else f"{module}.{name}"
    return operation
