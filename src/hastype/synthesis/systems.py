"""Picks the system for `inhabit` or `fill` when the user names none."""

import re
from collections.abc import Iterable, Sequence

from hastype.syntax import forms
from hastype.syntax.names import distinct_nodes, forms_in
from hastype.syntax.parsed import Parsed
from hastype.syntax.parsers import parser_for
from hastype.syntax.source import Misplaced, Source
from hastype.syntax.vocabulary import PLAIN
from hastype.systems import defaults
from hastype.systems.assumptions import NAMED
from hastype.systems.setting import Options

_OCAML_TYPES = frozenset(
    "option string char float array result exn lazy_t bytes int32 int64".split()
)
"""The types of OCaml that need no module, and that `stlc` would take as opaque."""

_WORD = re.compile(r"(?<![\w'.])(?:[A-Z]\w*\.)*[a-z]\w*")
_DECLARATION = re.compile(r"^\s*type\b[^=\n]*=", re.MULTILINE)


def default_system(
    types: Iterable[Source | None], options: Options, modules: Sequence[str] = ()
) -> str:
    """`ocaml` if the question needs one of OCaml's types, modules or declarations, else `stlc`."""
    if options.system is not None:  # the default will not be used
        return defaults.LOGIC
    sources = [*filter(None, types), *options.assumed]
    if modules or any(
        x.name.lower().endswith(".ml") or _DECLARATION.search(x.text) for x in sources
    ):
        return defaults.OCAML
    names = {name for source in sources for name in _type_names(source)}
    return defaults.OCAML if any(map(_is_of_ocaml, names)) else defaults.LOGIC


def _type_names(source: Source) -> list[str]:
    """The names that stand in a type, or in the type of an assumption `name : type`."""
    if isinstance(source, Parsed):
        return [form.name for form in forms_in([source.tree])]
    named, text = NAMED.match(source.text), source.text
    span = named.end() if named else 0, len(text)
    try:
        tree = parser_for("lambda", PLAIN).parse(text, forms.TYPE, span)
    except Misplaced:
        # Only OCaml's grammar reads `Buffer.t` or a signature. To load it would slow down a
        # question that then turns out to be for `stlc`, so every word is taken for a name.
        return _WORD.findall(text)
    return [node.args[0] for node in distinct_nodes(tree) if node.form is forms.WORD]


def _is_of_ocaml(name: str) -> bool:
    if "." not in name:
        return name in _OCAML_TYPES
    from hastype.ocaml.library import standard_library

    return bool(standard_library().stdlib.scope.find(name))
