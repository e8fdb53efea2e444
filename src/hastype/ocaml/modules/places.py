"""How a type or a module is written at some point of a printed signature."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from hastype.ocaml.datatypes import Datatype
from hastype.ocaml.modules.signatures import Module

HIDDEN = "/2"
"""Ends a name that a later one hides, as it does in OCaml's output. It cannot be read back."""


@dataclass(eq=False)
class _Frame:
    """The `sig … end` of a module, with the keys that it has declared so far."""

    module: Module | None
    keys: set[str] = field(default_factory=set)


class Places:
    def __init__(self) -> None:
        self._open = [_Frame(None)]
        self._homes: dict[Datatype | Module, tuple[_Frame, str]] = {}  # each frame and key

    @contextmanager
    def inside(self, module: Module | None = None) -> Iterator[None]:
        """With no module, what is declared inside has no name outside."""
        self._open.append(_Frame(module))
        try:
            yield
        finally:
            self._open.pop()

    def declare(self, thing: Datatype | Module, key: str) -> None:
        self.take(key)
        self._homes[thing] = self._open[-1], key

    def take(self, key: str) -> None:
        self._open[-1].keys.add(key)

    def is_taken(self, key: str) -> bool:
        return any(key in frame.keys for frame in self._open)

    def in_library(self, name: str) -> str:
        """A qualified name of the library, whose module the program may have hidden."""
        return f"Stdlib.{name}" if self.is_taken(f"module {name.partition('.')[0]}") else name

    def path(self, thing: Datatype | Module) -> str | None:
        """None if nothing here can name it."""
        if isinstance(thing, Module):
            if thing.is_library:
                return self.in_library(thing.name)
            if thing.applied is not None:
                functor, argument = map(self.path, thing.applied)
                return functor and argument and f"{functor}({argument})"
            return self._declared(thing)
        if thing.instance is not None and (module := self.path(thing.instance[0])):
            return f"{module}.{thing.instance[1]}"
        return self._declared(thing)

    def _declared(self, thing: Datatype | Module) -> str | None:
        if thing not in self._homes:
            return None
        frame, key = self._homes[thing]
        name = key.rpartition(" ")[2]
        if frame in self._open:
            inner = self._open[self._open.index(frame) + 1 :]
            return name + HIDDEN * any(key in each.keys for each in inner)
        outer = self.path(frame.module) if frame.module else None
        return outer and f"{outer}.{name}"
