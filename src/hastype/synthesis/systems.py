"""The system for a backward question whose user names none."""

import re
from collections.abc import Iterable

from hastype.syntax import forms
from hastype.syntax.source import Source
from hastype.systems import defaults
from hastype.systems.setting import Options

_WORD = re.compile(r"(?<![\w'.])(?:[A-Z]\w*\.)*[a-z]\w*")
_DECLARATION = re.compile(r"^\s*type\b[^=\n]*=", re.MULTILINE)
_ALWAYS_OCAML = re.compile(
    r"\b(option|string|char|float|array|result|exn|lazy_t|bytes|int32|int64)\b|[A-Z]\w*\.[a-z]"
)


def default_system(texts: Iterable[Source | None], options: Options, modules: object = ()) -> str:
    """`ocaml`, if the question names one of OCaml's types or modules that `stlc` lacks."""
    sources = [*filter(None, texts), *options.assumed]
    if modules or any(
        each.name.lower().endswith(".ml") or _DECLARATION.search(each.text) for each in sources
    ):
        return defaults.OCAML
    words = {
        word
        for each in sources
        if _ALWAYS_OCAML.search(each.text)
        for word in _WORD.findall(each.text)
    }
    words -= forms.TYPE_WORDS.keys()
    if not words:
        return defaults.LOGIC
    from hastype.ocaml.library import standard_library

    is_ocaml = any(map(standard_library().stdlib.scope.find, words))
    return defaults.OCAML if is_ocaml else defaults.LOGIC
