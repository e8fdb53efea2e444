"""Checks a written derivation: each of its steps, and that it derives what was assigned."""

from typing import NamedTuple

from unification import unify

from hastype.engine.agenda import Args, agenda_of
from hastype.engine.binders import free_names, substitute
from hastype.engine.terms import LogicVar, Term, form_of, several
from hastype.engine.traversal import resolve, substituted, unknowns
from hastype.forward.statements import Statement, StatementReader
from hastype.primitives.schemes import with_unknowns
from hastype.render.statements import Statements
from hastype.rulefiles.judgements import Judgement
from hastype.syntax import forms
from hastype.syntax.rejections import checked
from hastype.syntax.source import Misplaced, Problem, Source
from hastype.systems.setting import Setting
from hastype.teaching.steps import Line, StepCheck
from hastype.teaching.written import read_steps


class Assignment(NamedTuple):
    """What is to be derived. Its type `variables` may be renamed, but must stay distinct."""

    judgement: Judgement
    args: Args
    variables: list[LogicVar]
    text: str


def assigned_term(term: Term, type_: Term | None, setting: Setting, text: str) -> Assignment:
    """The assignment to derive a typing of `term`, at `type_` if that is given."""
    wanted, opened = LogicVar(), {}
    if type_ is not None and setting.system.grammar is None:
        opened = {name: LogicVar() for name in free_names(type_) if name[0] == forms.TYPE_NAME}
        type_ = substitute(type_, opened)
    given = wanted if type_ is None else with_unknowns(type_, variables=False)
    goal = setting.system.goal(setting.environment, with_unknowns(term), given)
    assert goal is not None
    judgement = next(x for x, relation in setting.system.relations.items() if relation is goal[0])
    return Assignment(judgement, goal[1], list(opened.values()), text)


def assigned_statement(source: Source, setting: Setting) -> Assignment:
    reader = StatementReader(setting, assumes=True)
    with checked(source):
        read = reader.read(source.text)
        variables = list(reader.variables.values())
        args = _arguments(read, reader)
    return Assignment(read.judgement, args, variables, source.text)


def first_wrong_step(
    source: Source, setting: Setting, assignment: Assignment | None = None
) -> Problem | None:
    """The first mistake in a written derivation, or None if it is right."""
    reader = StatementReader(setting)
    roots, lines = _read(source, reader)
    if assignment and not any(_answers(root, assignment, setting) for root in roots):
        message = f"this is not what was assigned, which is `{assignment.text.strip()}`"
        return Problem(message, source, roots[0].span)
    for line in lines:
        if why := StepCheck(line, reader).fault():
            return Problem(why, source, line.span)
    return None


def _answers(root: Line, assignment: Assignment, setting: Setting) -> bool:
    """Whether a conclusion is what was assigned.

    It may fill in the unknowns of the assignment, but the assignment may not fill in its unknowns.
    """
    if root.judgement != assignment.judgement:
        return False
    state = setting.system.search(setting.budget).start()
    for sort, written, wanted in zip(root.judgement.slots, root.args, assignment.args, strict=True):
        if (after := unify(written, wanted, state)) is not False:
            state = after
        elif sort != forms.ENVIRONMENT:
            return False
        else:  # an assumed name is stored in another form than a written one, so compare texts
            one, other = (
                Statements(setting, abbreviate=False).environment(each, state)
                for each in (written, wanted)
            )
            if one != other:
                return False
    own = [state.walk(each) for each in unknowns(root.args, {})]
    given = [state.walk(each) for each in assignment.variables]
    return (
        all(type(each) is LogicVar for each in own)
        and all(type(each) is LogicVar or form_of(each) is forms.TYPE_VAR for each in given)
        and all(len(set(images)) == len(images) for images in (own, given))
    )


def _arguments(read: Statement, reader: StatementReader) -> Args:
    """The arguments of a written step.

    Under a grammar, `?T` is the same variable on every line, and a call is replaced by its result.
    """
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


def _read(source: Source, reader: StatementReader) -> tuple[list[Line], list[Line]]:
    """The conclusions; and all of the steps, each before its premises."""
    roots: list[Line] = []
    lines: list[Line] = []
    pending = [(step, roots) for step in reversed(read_steps(source))]
    while pending:
        step, siblings = pending.pop()
        try:
            read = reader.read(step.statement)
            line = Line(read.judgement, _arguments(read, reader), step.rule, step.span, [])
        except Misplaced as mistake:
            raise source.error(mistake.message, step.span) from None
        siblings.append(line)
        lines.append(line)
        pending += [(each, line.premises) for each in reversed(step.premises)]
    return roots, lines
