"""Checks a derivation that is written as an outline."""

import re

from hastype.engine.agenda import Args, agenda_of
from hastype.engine.terms import LogicVar, Span, several
from hastype.engine.traversal import resolve, substituted
from hastype.forward.statements import Statement, StatementReader
from hastype.rulefiles.outline import Phrase
from hastype.syntax.source import Misplaced, Problem, Source
from hastype.systems.setting import Setting
from hastype.teaching.steps import Line, StepCheck

_LINE = re.compile(r"(?P<statement>.*\S)\s+by\s+(?P<rule>\S.*)")
_LEGEND = re.compile(r"\s*where\s+(\w+)\s*=(.*)")


def first_wrong_step(source: Source, setting: Setting) -> Problem | None:
    reader = StatementReader(setting)
    lines = _read(source, reader)
    for line in lines:
        if why := StepCheck(line, reader).fault():
            return Problem(why, source, line.span)
    return None


def _arguments(read: Statement, reader: StatementReader) -> Args:
    """In a grammar, `?T` is one variable on every line, and a call stands for its result."""
    setting = reader.setting
    if read.negated or read.judgement not in setting.system.relations:
        raise Misplaced("this is a side condition, which a derivation leaves out", None)
    if setting.system.grammar is None:
        return read.args
    shared: dict[LogicVar, object] = {
        variable: reader.variables.setdefault(name, variable)
        for name, (variable, _) in read.unknowns.items()
    }
    *calls, (_, args) = read.goals(setting)
    search = setting.system.search(setting.budget)
    if (state := search.first(search.start(), agenda_of(calls))) is None:
        raise Misplaced("a function in this step has no result", None)
    renamed = {old: new for old, new in shared.items() if old is not new}
    return tuple(substituted(resolve(several(*args), state), renamed).args)


def _read(source: Source, reader: StatementReader) -> list[Line]:
    rows = [Phrase(m[0], m.start()) for m in re.finditer(r"(?m)^[^#\n]*[^#\s]", source.text)]
    legend: dict[str, str] = {}

    def expanded(text: str, span: Span) -> str:
        text = re.sub(r"\w+", lambda word: legend.get(word[0], word[0]), text)
        if len(text) > 20_000:
            raise source.error("this line is too long, once its environment is written out", span)
        return text

    for row in rows:
        if named := _LEGEND.fullmatch(row.text):
            legend[named[1]] = expanded(named[2].strip(), row.span)
    lines: list[Line] = []
    open_: list[tuple[int, Line]] = []
    for row in (row for row in rows if not _LEGEND.fullmatch(row.text)):
        text = row.part(0)
        indent = len(row.text[: text.start - row.start].expandtabs())
        if (parts := _LINE.fullmatch(text.text)) is None:
            raise source.error("a step is a statement, then `by` and the name of a rule", text.span)
        try:
            read = reader.read(expanded(parts["statement"], text.span))
            args = _arguments(read, reader)
        except Misplaced as mistake:
            raise source.error(mistake.message, text.span) from None
        line = Line(read.judgement, args, parts["rule"], text.span, [])
        while open_ and open_[-1][0] >= indent:
            open_.pop()
        if open_:
            open_[-1][1].premises.append(line)
        open_.append((indent, line))
        lines.append(line)
    if not lines:
        raise source.error("there is no derivation here", (0, 0))
    return lines
