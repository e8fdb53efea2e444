"""The reply of `trace`."""

from collections.abc import Sequence

from hastype.backward.inhabit import finished
from hastype.engine.terms import LogicVar
from hastype.engine.traversal import resolve
from hastype.primitives.schemes import with_unknowns
from hastype.replies.reply import Reply
from hastype.replies.view import AS_TEXT, View
from hastype.syntax.printing import show
from hastype.syntax.source import Problem, Source
from hastype.systems import defaults
from hastype.systems.setting import Options
from hastype.teaching.narration import MOST_STEPS, Narrator
from hastype.teaching.trace import Trace
from hastype.teaching.types import Failure


def steps_reply(
    steps: Sequence[tuple[int, str]], last: Sequence[str], view: View, *errors: Problem
) -> Reply:
    """A reply that shows the `steps` of a trace, and then the lines in `last`."""
    text = view.lines([*steps, *((0, line) for line in last)])
    fields = {"steps": [{"depth": depth, "text": line} for depth, line in steps], "text": text}
    return Reply("no" if errors else "yes", text, fields, errors)


def trace_reply(source: Source, options: Options, algorithm: str, view: View = AS_TEXT) -> Reply:
    term, setting = options.read_term(source, defaults.TEXTBOOK)
    trace = Trace(term, source, setting)
    try:
        type_ = trace.run(algorithm)
    except Failure as failure:
        return steps_reply(
            trace.steps, (), view, Problem(str(failure), source, failure.span or term.span)
        )
    reply = steps_reply(trace.steps, [f"the type is {show(type_, setting.notation)}"], view)
    reply.fields["type"] = show(type_)
    return reply


def search_reply(
    source: Source | None, type_source: Source | None, options: Options, view: View = AS_TEXT
) -> Reply:
    """The steps of the search, up to its first answer. With no term, it searches for one."""
    term, setting = options.read_term(source or Source("?"), defaults.TEXTBOOK)
    type_ = (
        with_unknowns(setting.read_type(type_source), variables=False)
        if type_source
        else LogicVar()
    )
    if source is None:
        setting = options.setting(defaults.TEXTBOOK, "lambda")
    narrator, subject = Narrator(setting), with_unknowns(term)
    narrator.statements.printer.type_names.reserve(type_)
    run = setting.system.search(setting.budget, narrator)
    state = run.first(run.start(), setting.system.goal(setting.environment, subject, type_))
    last = [f"… only the first {MOST_STEPS} steps are shown"] * narrator.is_full
    if state is None:
        return steps_reply(
            narrator.steps, last, view, Problem("there is no derivation", source, term.span)
        )
    found, type_ = finished(subject, state), resolve(type_, state)
    reply = steps_reply(
        narrator.steps,
        [*last, f"found {show(found, setting.notation)} : {show(type_, setting.notation)}"],
        view,
    )
    reply.fields |= {"term": show(found), "type": show(type_)}
    return reply
