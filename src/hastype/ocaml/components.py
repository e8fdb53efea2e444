"""Reads the file of `--env`. An item that cannot be used is skipped, with a note."""

import re
from collections.abc import Iterator

from hastype.engine.budget import Budget, check_time
from hastype.engine.terms import Term
from hastype.engine.traversal import resolve
from hastype.ocaml.files import FileReader
from hastype.ocaml.modules.primitives import module_of
from hastype.ocaml.program import CoreProgram, Program
from hastype.ocaml.syntax import items
from hastype.ocaml.syntax import module_forms as mf
from hastype.primitives.environments import ANONYMOUS, extended
from hastype.syntax.parsers import parser_for
from hastype.syntax.rejections import checked
from hastype.syntax.source import Misplaced, Problem, Rejection, Source
from hastype.systems.setting import Setting

_LANDMARK = re.compile(
    r"""\(\*|\*\)|"(?:[^"\\]|\\.)*+"|'(?:[^\\']|\\.[0-9a-f]{0,3})'"""
    r"|(?<![\w'])(?:struct|sig|object|begin|end)(?![\w'])"
    r"|(?P<item>^(?:let|open|[ \t]*(?:val|type|exception|external|module|class|include))(?![\w']))",
    re.MULTILINE | re.DOTALL,
)


def read_components(program: CoreProgram, source: Source) -> None:
    reader = _Reader(program, source)
    for item in _items(program, source):
        try:
            reader.add(item)
        except Rejection as rejection:
            if not source.name.lower().endswith((".ml", ".mli")):
                raise
            _skip(program, rejection.problems[0])
    reader.finish()


def _skip(program: CoreProgram, problem: Problem) -> None:
    message = f"this item is skipped: {problem.message}"
    program.notes.append(Problem(message, problem.source, problem.span))


def _items(program: CoreProgram, source: Source) -> Iterator[items.Item]:
    """If the file cannot be parsed as a whole, each of its items is parsed alone."""
    parser, text = parser_for("ocaml", program.system.vocabulary), source.text
    if not source.name.lower().endswith((".ml", ".mli")):
        with checked(source):
            yield from parser.parse(text, "file")
        return
    try:
        whole = parser.parse(text, "file")
    except Misplaced:
        pass
    else:
        yield from whole
        return
    start = 0
    for end in [*_item_starts(text), len(text)]:
        check_time()
        try:
            parsed = parser.parse(text, "file", (start, end))
        except Misplaced as mistake:
            # The `let` that comes next may be a local one that is not indented.
            if text.startswith("let", end) and re.search(r"(?:=|->|\bin)\s*\Z", text[start:end]):
                continue
            _skip(program, Problem(mistake.message, source, mistake.span))
        else:
            yield from parsed
        start = end


def _item_starts(text: str) -> Iterator[int]:
    """The lines that begin with the keyword of an item, outside comments and blocks."""
    comments = blocks = 0
    for mark in _LANDMARK.finditer(text):
        if mark[0] in ("(*", "*)"):
            comments = max(0, comments + (1 if mark[0] == "(*" else -1))
        elif comments or mark[0][0] in "\"'":
            continue
        elif not mark["item"]:
            blocks = max(0, blocks + (-1 if mark[0] == "end" else 1))
        elif not blocks and mark.start():
            yield mark.start()


class _Reader:
    def __init__(self, program: CoreProgram, source: Source) -> None:
        self.program, self.source, self.first = program, source, program.environment
        self.typist: FileReader | None = None

    def add(self, item: items.Item) -> None:
        if isinstance(item, items.Definition):
            self.define(item)
        elif isinstance(item, items.ModuleItem):
            self.add_module(item)
        elif isinstance(item, items.Directive):
            raise self.source.error(f"`{item.name}` is a directive", item.span)
        else:
            with checked(self.source):
                self.program.add_item(item)

    def _typist(self) -> FileReader:
        if self.typist is None:
            setting = Setting(self.program.system, self.program, "ocaml", Budget())
            self.typist = FileReader(self.source, setting)
        return self.typist

    def add_module(self, item: items.ModuleItem) -> None:
        """Its values have types, but cannot run."""
        yielded = self._typist().by_module_rules(item)
        assert isinstance(self.program, Program)
        while yielded.form in (mf.HIDDEN, mf.INCLUDED):
            yielded = yielded.args[0]
        for name in module_of(yielded, self._typist().state).names(""):
            self.program.definitions.assume(name)

    def define(self, item: items.Definition) -> None:
        program, before = self.program, self.program.environment
        if not isinstance(program, Program):
            raise self.source.error("only the system ocaml takes definitions here", item.span)
        for_file, program.for_file = program.for_file, True
        try:
            self._typist().define(item)
            program.definitions.define(program.resolve_term(item.term, self.source, "ocaml"))
        except Rejection:
            program.environment = before
            raise
        finally:
            program.for_file = for_file

    def finish(self) -> None:
        """Make the types of the definitions independent of the search that found them."""
        if self.typist is None:
            return
        state, link = self.typist.state, self.program.environment
        bindings: list[tuple[str, Term]] = []
        while link is not self.first:
            outer, name, type_ = link.args
            bindings.append((state.walk(name), resolve(type_, state)))
            link = state.walk(outer)
        named = [each for each in reversed(bindings) if each[0] != ANONYMOUS]
        self.program.environment = extended(self.first, named)
