"""What a name means, perhaps through modules: `t`, `M.t`, `List.map`.

An environment binds all kinds of name. The *key* of a value or a constructor is its name; the
others are `.field`, `type t`, `module M` and `module type S`.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

from hastype.engine.terms import Form, Span, Term
from hastype.ocaml.datatypes import Datatype, declared_type
from hastype.ocaml.syntax.lexer import unsupported
from hastype.syntax.rejections import BadDeclaration

Finder = Callable[[str], Term | None]
"""From a key with no module in it to its entry."""

_KEY = re.compile(r"(module type |module |type |\.|)((?:[A-ZÀ-Þ][\w'()]*\.)*)(.+)", re.DOTALL)
_NOT_SHIPPED = frozenset(
    "Array1 ArrayLabels Big_int Bigarray BytesLabels Domain Dynlink Effect Ephemeron Event "
    "Graphics ListLabels MoreLabels Num Oo Ratio Semaphore StdLabels StringLabels Thread Type "
    "UnixLabels".split()
)


def split_key(key: str) -> tuple[str, str, str]:
    """The kind, the modules and the rest.

    >>> split_key("type M.N.t")
    ('type ', 'M.N', 't')
    """
    match = _KEY.fullmatch(key)
    return (match[1], match[2][:-1], match[3]) if match else ("", "", key)


class Library(Protocol):
    """What a scope needs of the standard library."""

    by_form: dict[Form, Datatype]
    paths: set[str]

    def takes_options(self, name: str) -> bool: ...


@dataclass
class Declared:
    """Notes on all the types that a program has declared so far, in any scope."""

    types: dict[Form, Datatype] = field(default_factory=dict)
    mutable_labels: set[str] = field(default_factory=set)
    variable_names: dict[Any, str] = field(default_factory=dict)  # as they were written
    redefined: set[str] = field(default_factory=set)  # those of `[]`, `true` and the like


@dataclass(frozen=True)
class TypeScope:
    """The first of the `finders` that has a key decides. `applied` gives a module like `F(X)`."""

    library: Library
    declared: Declared
    finders: tuple[Finder, ...]
    applied: Callable[[str], Any] = lambda _: None

    def entry(self, key: str) -> Term | None:
        kind, path, bare = split_key(key)
        if not path:
            return next(filter(None, (find(key) for find in self.finders)), None)
        module = self.module(path)
        return module and module.find(kind + bare)

    def module(self, path: str) -> Any:
        """The module of that name, or None. Its method `find` is a `Finder`."""
        applied, bracket, rest = path.rpartition(")")
        first, *inner = rest.split(".")
        node = self.applied(applied + bracket) if bracket else self.entry(f"module {first}")
        for name in inner:
            node = node and node.args[0].find(f"module {name}")
        return node and node.args[0]

    def find(self, name: str) -> Datatype | None:
        node = self.entry(f"type {name}")
        return node and node.args[0]

    def datatype(self, form: Form) -> Datatype | None:
        return declared_type(form) or self.library.by_form.get(form)

    def inner(self, find: Finder) -> TypeScope:
        return replace(self, finders=(find, *self.finders))

    def required_module(self, path: str, span: Span | None) -> Any:
        if (module := self.module(path)) is None:
            self.check_module(f"{path}.x", span)
            raise BadDeclaration(f"the module `{path}` is not defined", span)
        return module

    def check_module(self, name: str, span: Span | None) -> None:
        if feature := self.unshipped(name):
            raise unsupported(feature, span)

    def unshipped(self, name: str) -> str | None:
        """Names the feature, if `name` is from a module of OCaml whose signature we lack."""
        path = split_key(name)[1].removeprefix("Stdlib.")
        if not path or self.module(path) is not None:
            return None
        outermost = path.partition(".")[0]
        outer = self.module(outermost)
        is_missing = outer.is_library if outer else outermost in _NOT_SHIPPED or "internal" in path
        return f"modules that are not shipped, such as {path}," if is_missing else None
