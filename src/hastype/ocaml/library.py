"""The signatures of OCaml's standard library, read from `stdlib/` as they are needed."""

import re
import threading
from collections.abc import Iterator
from functools import cache
from importlib.resources import files

from hastype.engine.terms import Form, Term
from hastype.ocaml.datatypes import Datatype
from hastype.ocaml.declarations import Declarer, bindings_of
from hastype.ocaml.scope import Declared, TypeScope, split_key
from hastype.ocaml.syntax import items
from hastype.ocaml.syntax.module_forms import MODULE, holding
from hastype.ocaml.syntax.symbols import BUILT_IN_CONSTRUCTORS, split_path
from hastype.primitives.environments import REFUSED
from hastype.syntax.forms import TYPE
from hastype.syntax.parsers import parser_for
from hastype.syntax.source import Misplaced
from hastype.syntax.vocabulary import PLAIN

RECENT = "[@@recent]"
"""Ends each item that OCaml has gained since 4.13."""

_FOLDER = files(__package__) / "stdlib"
_ITEM = re.compile(r"^[a-z].*(?:\n(?: .*|end))*", re.MULTILINE)
_VALUE = re.compile(
    r'(?:val|external) (?:\( (\S+) \)|(\S+)) : (.*?)(?: = (".*"))?(?: \[@@\w+\])*$', re.MULTILINE
)
_OPTION = re.compile(r"^(\?\w+:(\((?:[^()]|\([^()]*\))*\)|[\w.' ]+?) -> )+")
_LOADING = threading.RLock()


class LibraryFile:
    """One module. Its items begin at the margin, and a value's type is parsed when first used.

    Leading optional arguments are left out, since a call that gives none has the type that remains.
    `items` has the text of each item, with the key of a value or an exception, or with the types
    that it declares. Those of modules have None: only the rules can give them a meaning.
    """

    is_library = True

    def __init__(self, library: "StandardLibrary", path: str, outer: TypeScope) -> None:
        self.library, self.path = library, path
        self.texts: dict[str, str] = {}
        self.primitives: dict[str, str] = {}
        self.recent: set[str] = set()
        self.entries: dict[str, Term] = {}
        self.items: list[tuple[str, str | list[Datatype] | None]] = []
        self.scope = outer.inner(self.find)
        prefix = f"{path}." if path[0].isupper() and path != "Stdlib" else ""
        self.declarer = Declarer(self.scope, PLAIN, prefix)
        for text in _ITEM.findall(text_of(path)):
            self.items.append((text, None if text.startswith("module") else self._read(text)))

    def _read(self, text: str) -> str | list[Datatype]:
        if value := _VALUE.match(text):
            name = value[1] or value[2]
            self.texts[name] = value[3]
            if text.endswith(RECENT):
                self.recent.add(name)
            if value[4]:
                self.primitives[name] = value[4]
            return name
        (item,) = parser_for("ocaml", PLAIN).parse(text, "file")
        if isinstance(item, items.Types):
            datatypes = self.declarer.types(item)
            self.entries.update(bindings_of(datatypes))
            return datatypes
        self.entries[item.constructor.name] = self.declarer.exception(item.constructor).scheme
        return str(item.constructor.name)

    def options(self, name: str) -> str:
        """The optional arguments that the type of a value begins with, as they are written."""
        found = _OPTION.match(self.texts.get(name, ""))
        return found[0] if found else ""

    def names(self) -> list[str]:
        """Those of its values, constructors and fields."""
        keys = self.entries | self.texts
        return [name for name in keys if name not in BUILT_IN_CONSTRUCTORS and " " not in name]

    def find(self, key: str) -> Term | None:
        if key.startswith("module "):
            inner = self.library.module(f"{self.path}.{key.removeprefix('module ')}")
            return inner and holding(MODULE, inner)
        if key not in self.entries and key in self.texts:
            try:
                tree = parser_for("ocaml", PLAIN).parse(_OPTION.sub("", self.texts[key]), TYPE)
                self.entries[key] = self.declarer.value(tree)
            except Misplaced as refusal:
                self.entries[key] = REFUSED(refusal.message)
        return self.entries.get(key)


def text_of(path: str) -> str:
    return (_FOLDER / f"{path}.mli").read_text(encoding="utf-8")


class StandardLibrary:
    def __init__(self) -> None:
        self.by_form: dict[Form, Datatype] = {}
        names = (each.name for each in _FOLDER.iterdir())
        self.paths = {name.removesuffix(".mli") for name in names if name.endswith(".mli")}
        self._modules: dict[str, LibraryFile] = {}
        outermost = TypeScope(self, Declared(self.by_form), ())
        self.predefined = LibraryFile(self, "predefined", outermost)
        self.stdlib = LibraryFile(self, "Stdlib", self.predefined.scope)
        self.extras = LibraryFile(self, "core", self.stdlib.scope)

    def module(self, path: str) -> LibraryFile | None:
        path = re.sub(r"^(?:Stdlib\.|Pervasives\.)+", "", path)
        if path in ("Stdlib", "Pervasives"):
            return self.stdlib
        if path not in self._modules and path in self.paths and path[0].isupper():
            with _LOADING:
                if path not in self._modules:
                    self._modules[path] = LibraryFile(self, path, self.stdlib.scope)
        return self._modules.get(path)

    def takes_options(self, name: str) -> bool:
        """Whether the type of a qualified value begins with an optional argument."""
        path, bare = split_path(name)
        module = self.module(path[:-1]) if path else None
        return module is not None and bool(module.options(bare))

    def declares(self, name: str) -> bool:
        """Whether there is a value of this qualified name. Its type is not parsed."""
        path, bare = split_path(name)
        module = self.module(path[:-1]) if path else self.stdlib
        return module is not None and bare in module.texts

    def find(self, key: str) -> Term | None:
        """The entry of a key, which may be qualified."""
        kind, path, bare = split_key(key)
        if not path:
            return self.stdlib.find(key) or self.predefined.find(key)
        module = self.module(path)
        return module.find(kind + bare) if module else None

    def names(self) -> Iterator[str]:
        """Every name, as a program would write it. No type is parsed for this."""
        yield from self.predefined.names()
        yield from self.stdlib.names()
        for path in sorted(self.paths - {"predefined", "core", "Stdlib"}):
            values = filter(None, map(_VALUE.match, _ITEM.findall(text_of(path))))
            yield from (f"{path}.{value[1] or value[2]}" for value in values)


@cache
def standard_library() -> StandardLibrary:
    return StandardLibrary()
