"""The modules of the standard library, as one program sees them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import cached_property

from hastype.engine.terms import Node, Term
from hastype.ocaml.library import RECENT, LibraryFile
from hastype.ocaml.modules.signatures import (
    Module,
    bindings,
    components,
    key_of,
    sig_of,
    type_components,
    with_options,
)
from hastype.ocaml.syntax import module_forms as mf
from hastype.primitives.environments import is_refused

_WITH_OPTION = re.compile(r"val (\w+) : (\?\w+:\w+ -> )(.*)")

Elaborate = Callable[[str, list[tuple[str, Term]]], Node]
"""From the text of a signature's item, and the bindings before it, to what the rules yield."""


class LibraryModules:
    """The functors of the library remember a program's modules, so each program has its own."""

    def __init__(self, stdlib: LibraryFile, elaborate: Elaborate) -> None:
        self.elaborate = elaborate
        self._made: dict[LibraryFile, _LibraryModule] = {}
        self.stdlib = self.of(stdlib)

    def of(self, file: LibraryFile) -> Module:
        if file not in self._made:
            self._made[file] = _LibraryModule(file, self)
        return self._made[file]


class _LibraryModule(Module):
    """Its signature is built only if it is needed: finding one name reads no other item."""

    is_library = True

    def __init__(self, file: LibraryFile, others: LibraryModules) -> None:
        self.file, self.others = file, others
        self.name, self.can_alias, self.applied, self.instances = file.path, True, None, {}
        self.born, self.depth, self.size = 0, 1, len(file.items)

    @cached_property
    def node(self) -> Node:
        return mf.holding(mf.MODULE, self)

    @cached_property
    def signature(self) -> Node:  # type: ignore[override]
        listed: list[Node] = []
        for text, declared in self.file.items:
            if declared is None:
                listed += self._modules[text]
            elif isinstance(declared, list):
                listed += [] if text.endswith(RECENT) else type_components(declared)
            else:
                listed.append(self._value(declared, text))
        return sig_of([*listed, *self._inner_files()])

    def _value(self, name: str, text: str) -> Node:
        """A value or an exception. One with labels or attributes is printed as it is written."""
        entry = self.file.find(name)
        if (options := self.file.options(name)) and not is_refused(entry):
            entry = with_options(entry, options)
        if name not in self.file.texts:
            found = mf.EXCEPTION(name, entry)
        elif name in self.file.primitives:
            found = mf.EXTERNAL(name, entry, self.file.primitives[name])
        else:
            found = mf.VAL(name, entry)
        if is_refused(entry) or "?" in self.file.texts.get(name, "") or "[@" in text:
            found = mf.VERBATIM(found, text)
        return mf.RECENT(found) if text.endswith(RECENT) else found

    def _inner_files(self) -> Iterator[Node]:
        for path in sorted(self.file.library.paths) if self.name != "Stdlib" else ():
            outer, _, name = path.rpartition(".")
            if outer == self.name:
                yield mf.ALIAS(name, self.find(f"module {name}"))

    @cached_property
    def _modules(self) -> dict[str, list[Node]]:
        """The components that each item about modules gives, by its text."""
        seen = [(key, entry) for key, entry in self.file.entries.items() if key.startswith("type ")]
        found = {}
        for text in (text for text, declared in self.file.items if declared is None):
            (component,) = found[text] = components(self._elaborated(text, seen))
            seen += bindings([component])
            inner = component.args[1].args[0]
            inner.name, inner.is_library, inner.born = f"{self.name}.{component.args[0]}", True, 0
        return found

    def _elaborated(self, text: str, seen: list[tuple[str, Term]]) -> Node:
        """An optional argument cannot be read, so it is left out and put back afterwards."""
        yielded = self.others.elaborate(_WITH_OPTION.sub(r"val \1 : \3", text), seen)
        written = {match[1]: match for match in _WITH_OPTION.finditer(text)}

        def restored(component: Node) -> Node:
            if (match := written.get(key_of(component))) is None:
                return component
            return mf.VERBATIM(
                mf.VAL(match[1], with_options(component.args[1], match[2])), match[0]
            )

        if written:
            inner = components(yielded)[0].args[1].args[0]
            inner.signature = sig_of(map(restored, components(inner.signature)))
        return yielded

    def find(self, key: str) -> Term | None:
        if not key.startswith("module "):
            return self.file.find(key)
        if (inner := self.file.find(key)) is not None:
            return self.others.of(inner.args[0]).node
        return dict(bindings(each for (each,) in self._modules.values())).get(key)

    def names(self, prefix: str) -> Iterator[str]:
        return (prefix + name for name in self.file.names() if name[0] != ".")
