"""The signatures of OCaml's standard library, read from `stdlib/` as they are needed."""

import re
import threading
from collections.abc import Iterator
from functools import cache
from importlib.resources import files

from hastype.engine.terms import Form, Term
from hastype.ocaml.annotations import ScopedResolver
from hastype.ocaml.datatypes import Datatype
from hastype.ocaml.declarations import Declarer, bindings_of
from hastype.ocaml.scope import TypeScope
from hastype.ocaml.syntax import items
from hastype.ocaml.syntax.symbols import BUILT_IN_CONSTRUCTORS, split_path
from hastype.primitives.environments import REFUSED
from hastype.primitives.schemes import closed_scheme
from hastype.syntax.forms import TYPE
from hastype.syntax.parsers import parser_for
from hastype.syntax.source import Misplaced
from hastype.syntax.vocabulary import PLAIN

_FOLDER = files(__package__) / "stdlib"
_VALUE = re.compile(r"val (?:\( (\S+) \)|(\S+)) : (.*)")
_OPTION = re.compile(r"^(\?\w+:(\((?:[^()]|\([^()]*\))*\)|[\w.' ]+?) -> )+")
_LOADING = threading.RLock()


class Module:
    """One file, with one item on each line. A value's type is parsed when it is first used.

    Leading optional arguments are left out, since a call that gives none has the type that remains.
    """

    def __init__(self, text: str, scope: TypeScope, prefix: str) -> None:
        self.scope = scope
        self.texts: dict[str, str] = {}
        self.entries: dict[str, Term] = {}
        declarer = Declarer(scope, PLAIN, prefix)
        for line in text.splitlines():
            if value := _VALUE.fullmatch(line):
                self.texts[value[1] or value[2]] = value[3]
                continue
            for item in parser_for("ocaml", PLAIN).parse(line, "file"):
                if isinstance(item, items.Types):
                    self.entries.update(bindings_of(declarer.types(item)))
                else:
                    self.entries[item.constructor.name] = declarer.exception(
                        item.constructor
                    ).scheme

    def names(self) -> list[str]:
        return [name for name in self.entries | self.texts if name not in BUILT_IN_CONSTRUCTORS]

    def find(self, name: str) -> Term | None:
        if name not in self.entries and name in self.texts:
            try:
                tree = parser_for("ocaml", PLAIN).parse(_OPTION.sub("", self.texts[name]), TYPE)
                type_ = ScopedResolver(self.scope, PLAIN, {}, strict=True).resolve(tree, TYPE)
            except Misplaced as refusal:
                type_ = REFUSED(refusal.message)
            self.entries[name] = closed_scheme(type_)
        return self.entries.get(name)


class StandardLibrary:
    def __init__(self) -> None:
        self.by_form: dict[Form, Datatype] = {}
        names = (each.name for each in _FOLDER.iterdir())
        self.paths = {name.removesuffix(".mli") for name in names if name.endswith(".mli")}
        self._modules: dict[str, Module] = {}
        self.predefined = Module(self._text("predefined"), TypeScope(self, (), self.by_form), "")
        self.stdlib = Module(self._text("Stdlib"), self.predefined.scope.inner({}), "")
        self.extras = Module(self._text("core"), self.stdlib.scope.inner({}), "")

    @staticmethod
    def _text(path: str) -> str:
        return (_FOLDER / f"{path}.mli").read_text(encoding="utf-8")

    def module(self, path: str) -> Module | None:
        path = path.removeprefix("Stdlib.")
        if path in ("Stdlib", "Pervasives"):
            return self.stdlib
        if path not in self._modules and path in self.paths and path[0].isupper():
            with _LOADING:
                if path not in self._modules:
                    scope = self.stdlib.scope.inner({})
                    self._modules[path] = Module(self._text(path), scope, f"{path}.")
        return self._modules.get(path)

    def opened_by(self, path: str) -> list[tuple[str, Module]]:
        """A module and those inside it, each with the prefix that it has once that is open."""
        outer = f"{path.removeprefix('Stdlib.')}."
        inner = [each.removeprefix(outer) for each in sorted(self.paths) if each.startswith(outer)]
        places = [("", path), *((f"{each}.", outer + each) for each in inner)]
        return [(prefix, module) for prefix, full in places if (module := self.module(full))]

    def takes_options(self, name: str) -> bool:
        """Whether the type of a qualified value begins with an optional argument."""
        path, bare = split_path(name)
        module = self.module(path[:-1]) if path else None
        return module is not None and module.texts.get(bare, "").startswith("?")

    def declares(self, name: str) -> bool:
        """Whether there is a value of this qualified name. Its type is not parsed."""
        path, bare = split_path(name)
        module = self.module(path[:-1]) if path else self.stdlib
        return module is not None and bare in module.texts

    def find(self, name: str) -> Term | None:
        """A value, a constructor or (after a dot) a field, by its qualified name."""
        qualified = re.fullmatch(r"(\.?)((?:[A-Z][\w']*\.)+)(.+)", name)
        if qualified is None:
            return self.stdlib.find(name) or self.predefined.find(name)
        module = self.module(qualified[2][:-1])
        return module.find(qualified[1] + qualified[3]) if module else None

    def names(self) -> Iterator[str]:
        """Every name, as a program would write it. No type is parsed for this."""
        yield from self.predefined.names()
        yield from self.stdlib.names()
        for path in sorted(self.paths - {"predefined", "core", "Stdlib"}):
            yield from (
                f"{path}.{value[1] or value[2]}" for value in _VALUE.finditer(self._text(path))
            )


@cache
def standard_library() -> StandardLibrary:
    return StandardLibrary()
