"""Several files as one program. Each is a module, whose signature is its `.mli` file."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hastype.engine.budget import OutOfBudget
from hastype.engine.derivations import Recorder
from hastype.engine.state import State
from hastype.engine.terms import Node
from hastype.ocaml.files import FileReader, TypedFile
from hastype.ocaml.modules.messages import MATCHED, mismatch
from hastype.ocaml.modules.signatures import Module
from hastype.ocaml.program import Program
from hastype.ocaml.signatures import SignaturePrinter
from hastype.ocaml.syntax import forms as ml
from hastype.ocaml.syntax import items
from hastype.ocaml.syntax import module_forms as mf
from hastype.primitives.environments import extended
from hastype.syntax.names import distinct_nodes
from hastype.syntax.parsers import parser_for
from hastype.syntax.reading import parse_raw
from hastype.syntax.rejections import IllTyped, checked
from hastype.syntax.source import Problem, Rejection, Source, invalid
from hastype.systems.setting import Setting


def module_name(path: str) -> str:
    stem = Path(path).name.partition(".")[0]
    return stem[:1].upper() + stem[1:]


def _is_interface(path: str) -> bool:
    return path.lower().endswith(".mli")


@dataclass
class _Unit:
    """`module` is None until it is known, and stays so if an error hides it."""

    implementation: str | None = None
    interface: str | None = None
    module: Module | None = None
    is_begun: bool = False
    cycle: IllTyped | None = None


class Units:
    """A file is typed after those that it mentions, whatever the order of `paths`."""

    def __init__(self, paths: Sequence[str], setting: Setting) -> None:
        program = setting.assumptions
        if not isinstance(program, Program) or program.relation(MATCHED) is None:
            raise invalid(f"the system {setting.system.name} has no modules; try the system ocaml")
        self.setting, self.program, self.assumed = setting, program, program.environment
        self.printer = SignaturePrinter()
        self.state: State | None = None
        self.results: dict[str, TypedFile | Rejection | OutOfBudget] = {}
        self.units: dict[str, _Unit] = {}
        for path in paths:
            self._add(path)
        for unit in self.units.values():
            if unit.interface is None and os.path.isfile(beside := f"{unit.implementation}i"):
                unit.interface = beside

    def _add(self, path: str) -> None:
        if not path.lower().endswith((".ml", ".mli")):
            raise invalid(f"a program is made of .ml and .mli files, and {path} is neither")
        name = module_name(path)
        unit = self.units.setdefault(name, _Unit())
        other = unit.interface if _is_interface(path) else unit.implementation
        if other not in (None, path):
            raise invalid(f"{other} and {path} would both be the module {name}")
        setattr(unit, "interface" if _is_interface(path) else "implementation", path)

    def typed(self, path: str) -> TypedFile:
        """Raises what went wrong in that file, or in the `.mli` file beside it."""
        if path not in self.results:
            self._type_from(self.units[module_name(path)])
        if isinstance(result := self.results[path], TypedFile):
            return result
        raise result

    def _type_from(self, first: _Unit) -> None:
        """Depth first, so that each unit is typed after those that it needs."""
        first.is_begun = True
        stack = [(first, self._needs(first))]
        while stack:
            unit, needed = stack[-1]
            following = next((self.units[x] for x in needed if not self.units[x].is_begun), None)
            if following is not None:
                following.is_begun = True
                stack.append((following, self._needs(following)))
            else:
                stack.pop()
                self._type(unit, needed, [each for each, _ in stack])

    def _needs(self, unit: _Unit) -> list[str]:
        names: set[str] = set()
        for path in filter(None, (unit.interface, unit.implementation)):
            with suppress(Rejection):  # it is reported when the file is typed
                names |= set(_mentioned(Source.read(path), self.setting))
        return [name for name, other in self.units.items() if name in names and other is not unit]

    def _type(self, unit: _Unit, needed: Sequence[str], waiting: Sequence[_Unit]) -> None:
        path = unit.interface or unit.implementation
        assert path is not None
        try:
            visible = self._visible(unit, needed, waiting)
            interface = self._read(unit.interface, visible) if unit.interface else None
            if interface is not None:
                self._declare(unit, interface)
            if unit.implementation is not None:
                reader = self._read(unit.implementation, visible)
                if interface is None:
                    self._declare(unit, reader)
                else:
                    self._match(reader, interface)
        except (Rejection, OutOfBudget) as error:
            self.results[unit.implementation or path] = error
            self.results.setdefault(path, error)

    def _visible(
        self, user: _Unit, needed: Sequence[str], waiting: Sequence[_Unit]
    ) -> list[tuple[str, Node]]:
        """A unit that cannot be had is no obstacle if the user declares a module of its name."""
        visible, path = [], user.implementation or user.interface
        assert path is not None
        for name, unit in ((name, self.units[name]) for name in needed):
            other = unit.implementation or unit.interface
            if unit.module is not None:
                visible.append((f"module {name}", unit.module.node))
            elif re.search(
                rf"(?:\bmodule\s+(?:type\s+)?|\(\s*){name}\s*[:=(]", Source.read(path).text
            ):
                continue
            elif any(each is unit for each in waiting):
                user.cycle = unit.cycle = IllTyped(
                    Problem(f"{path} and {other} depend on each other")
                )
                raise user.cycle
            elif user.cycle is not None:
                raise user.cycle
            else:
                raise OutOfBudget(f"{path} needs the module {name}, whose signature is not known")
        return visible

    def _read(self, path: str, visible: Sequence[tuple[str, Node]]) -> FileReader:
        self.setting.budget.restart()
        self.program.environment = extended(self.assumed, visible)
        reader = FileReader(Source.read(path), self.setting, self.state)
        reader.read()
        self.state = reader.state
        with self.printer.places.inside():
            self.printer.weak = {}
            self.results[path] = reader.typed(self.printer)
        return reader

    def _declare(self, unit: _Unit, reader: FileReader) -> None:
        name, source = module_name(reader.source.name), reader.source
        with checked(source):
            unit.module = Module(name, reader.signature)
        unit.module.name_parts()
        self.printer.learn(unit.module)
        if self.printer.weak:
            message = "OCaml compiles this only if an .mli file or a use fixes each '_weak variable"
            self.results[source.name].notes.append(Problem(message, source))  # type: ignore[union-attr]

    def _match(self, reader: FileReader, interface: FileReader) -> None:
        relation, search = self.program.relation(MATCHED), reader.search
        assert relation is not None
        goal = relation, (interface.signature, reader.signature), None
        search.recorder = recorder = Recorder()
        try:
            with checked(reader.source):
                matched = search.first(reader.state, goal)
        finally:
            search.recorder = None
        if matched is not None:
            self.state = matched
            return
        assert recorder.furthest is not None
        keys, reason = mismatch(recorder.furthest) or ([], "it does not")
        asked = Problem("it is declared here", interface.source, interface.spans.get(keys[0]))
        message = f"{reader.source.name} does not match {interface.source.name}: {reason}"
        if keys[0] not in reader.spans:
            raise IllTyped(replace(asked, message=message))
        raise IllTyped(Problem(message, reader.source, reader.spans[keys[0]], related=(asked,)))


def _mentioned(source: Source, setting: Setting) -> Iterator[str]:
    """The modules that a file names. It may declare some of them itself."""
    vocabulary, text = setting.system.vocabulary, source.text
    parsed: Any = parse_raw(source, "ocaml", vocabulary, "file")
    tokens = [x.text for x in parser_for("ocaml", vocabulary).lexer.tokens(text, (0, len(text)))]
    paths = [each for each in tokens if each[0].isupper() and "." in each]
    for item in parsed:
        paths += [item.module] if isinstance(item, items.Open) else []
        tree = getattr(item, "phrase", None) or getattr(item, "term", None)
        for node in distinct_nodes(tree):
            if node.form in (mf.NAMED, ml.OPEN):
                paths.append(node.args[0])
    return (head for path in paths for head in re.findall(r"(?:^|\()([A-Z][\w']*)", path))
