"""Checks a derivation that is written as an outline."""

import re
from typing import NamedTuple

from unification import unify

from hastype.engine.agenda import Args, goals_of
from hastype.engine.relations import Relation
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Span
from hastype.forward.statements import StatementReader
from hastype.render.statements import Statements
from hastype.rulefiles.judgements import Judgement
from hastype.rulefiles.outline import Phrase
from hastype.syntax.source import Misplaced, Problem, Source, did_you_mean
from hastype.systems.setting import Setting

_LINE = re.compile(r"(?P<statement>.*\S)\s+by\s+(?P<rule>\S.*)")
_LEGEND = re.compile(r"\s*where\s+(\w+)\s*=(.*)")


class _Line(NamedTuple):
    judgement: Judgement
    args: Args
    rule: str
    span: Span
    premises: list["_Line"]


def first_wrong_step(source: Source, setting: Setting) -> Problem | None:
    reader = StatementReader(setting)
    lines = _read(source, reader)
    return next(
        (
            Problem(why, source, line.span)
            for line in lines
            if (why := _Check(line, reader).fault())
        ),
        None,
    )


def _read(source: Source, reader: StatementReader) -> list[_Line]:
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
    lines: list[_Line] = []
    open_: list[tuple[int, _Line]] = []
    for row in (row for row in rows if not _LEGEND.fullmatch(row.text)):
        text = row.part(0)
        indent = len(row.text[: text.start - row.start].expandtabs())
        if (parts := _LINE.fullmatch(text.text)) is None:
            raise source.error("a step is a statement, then `by` and the name of a rule", text.span)
        try:
            read = reader.read(expanded(parts["statement"], text.span))
        except Misplaced as mistake:
            raise source.error(mistake.message, text.span) from None
        line = _Line(read.judgement, read.args, parts["rule"], text.span, [])
        while open_ and open_[-1][0] >= indent:
            open_.pop()
        if open_:
            open_[-1][1].premises.append(line)
        open_.append((indent, line))
        lines.append(line)
    if not lines:
        raise source.error("there is no derivation here", (0, 0))
    return lines


class _Check:
    """Runs one rule on one step. The student's type variables must stay as general as written."""

    def __init__(self, line: _Line, reader: StatementReader) -> None:
        self.line, self.setting = line, reader.setting
        self.statements = Statements(self.setting, abbreviate=False)
        self.statements.printer.type_names.given.update(
            {v: name for name, v in reader.variables.items()}
        )
        self.statements.printer.type_names.taken.update(reader.variables)
        own = [each for scheme in reader.schemes.values() for each in scheme.args[0].args]
        self.rigid = [*reader.variables.values(), *own]

    def holds(self, state: object) -> bool:
        if not isinstance(state, State):
            return False
        images = {id(image) for each in self.rigid if type(image := state.walk(each)) is LogicVar}
        return len(images) == len(self.rigid)

    def fault(self) -> str | None:
        line, system = self.line, self.setting.system
        relation = system.relations[line.judgement]
        clause = next((each for each in relation.clauses if each.name == line.rule), None)
        if clause is None:
            hint = did_you_mean(line.rule, [each.name for each in relation.clauses])
            return f"{system.name} has no rule {line.rule} for this judgement{hint}"
        search = system.search(self.setting.budget)
        branch = clause.run(search.start(), line.args, None)
        if branch is None or not self.holds(branch[0]):
            return (
                f"{line.rule} concludes "
                f"`{system.rule_of[clause].conclusion.text}`, which this is not"
            )
        state, goals = branch[0], list(goals_of(branch[1]))
        needed = sum(isinstance(procedure, Relation) for procedure, _ in goals)
        if needed != len(line.premises):
            return (
                f"{line.rule} has {needed} premise{'s' * (needed != 1)} "
                f"to derive, but this step has {len(line.premises)}"
            )
        premises = iter(enumerate(line.premises, 1))
        for (procedure, args), claim in zip(goals, system.claims_of[clause], strict=True):
            if isinstance(procedure, Relation):
                number, given = next(premises)
                after = given.judgement == claim.judgement and unify(args, given.args, state)
                if not self.holds(after):
                    wanted = self.statements.statement(claim.judgement, args, state)
                    return f"premise {number} of {line.rule} should be `{wanted}`"
            elif not self.holds(after := search.first(state, (procedure, args, None))):
                return f"{line.rule} needs `{claim.text}`, which does not hold here"
            state = after  # type: ignore[assignment]
        return None
