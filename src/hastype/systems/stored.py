"""Keeps the shipped systems on disk, compiled, since to read them is most of a short run."""

import io
import os
import pickle
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from hastype.primitives.lookup import EXTEND
from hastype.rulefiles import judgements
from hastype.syntax.cache import cached
from hastype.syntax.language import LANGUAGES
from hastype.systems.system import CompiledSystem

_PACKAGE = Path(__file__).parents[1]


def _code_version() -> str:
    """Changes whenever the code that reads rules does."""
    folders = "engine syntax syntax/grammars primitives rulefiles systems"
    folders += " ocaml ocaml/running ocaml/syntax"
    files = (
        each
        for folder in folders.split()
        for each in os.scandir(_PACKAGE / folder)
        if each.is_file()
    )
    return (
        f"{sys.version} {sorted((f.name, f.stat().st_size, f.stat().st_mtime_ns) for f in files)}"
    )


def _owned_by_code(has_language: bool) -> list[object]:
    """What a stored system refers to by number: the built-in judgements and the primitives."""
    built_in, functions = [*judgements.BUILT_IN], [*judgements.FUNCTIONS.values()]
    for language in LANGUAGES.values() if has_language else ():
        built_in += language.rule_words().judgements
        functions += language.rule_words().functions.values()
    others = [EXTEND]
    return [
        *built_in,
        *(each.primitive for each in built_in if each.primitive),
        *(each.procedure for each in functions),
        *others,
    ]


def stored(
    files: Sequence[tuple[str, str]], compile_: Callable[[], CompiledSystem]
) -> CompiledSystem:
    """`files` are the names and texts that `compile_` reads."""
    shared = _owned_by_code(any("\nlanguage " in text for _, text in files))
    numbers = {id(value): number for number, value in enumerate(shared)}

    class Writer(pickle.Pickler):
        def persistent_id(self, value: Any) -> int | None:
            return numbers.get(id(value))

    class Reader(pickle.Unpickler):
        def persistent_load(self, number: Any) -> object:
            return shared[number]

    def write() -> bytes:
        system = compile_()
        system.vocabulary.parsers.clear()
        Writer(buffer := io.BytesIO()).dump(system)
        return buffer.getvalue()

    data = cached(
        "system", "\n".join([_code_version(), *(part for file in files for part in file)]), write
    )
    return Reader(io.BytesIO(data)).load()  # type: ignore[no-any-return]
