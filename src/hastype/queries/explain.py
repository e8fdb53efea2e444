"""Says why a term has no type."""

from unification import unify

from hastype.engine.derivations import Failure, Recorder, Use
from hastype.engine.search import Agenda
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Span, Term
from hastype.engine.traversal import resolve
from hastype.queries.setting import Setting
from hastype.syntax.printing import printer_for
from hastype.syntax.source import Problem, Source
from hastype.systems import environments, primitives


def explain(state: State, goal: Agenda, source: Source, setting: Setting) -> list[Problem]:
    search = state.search
    recorder = search.recorder = Recorder()
    search.first(state, goal)
    search.recorder = None
    assert recorder.furthest is not None
    return [describe(recorder.furthest, source, setting)]


def describe(failure: Failure, source: Source, setting: Setting) -> Problem:
    system, printer = setting.system, printer_for(setting.notation)
    typings = (
        [use for use in failure.use.outward() if use.relation is system.typing]
        if failure.use
        else []
    )
    span = next((span for use in typings if (span := _span(use))), (0, len(source.text)))
    if not typings:
        return Problem(f"no rule of {system.name} types this term", source, span)
    use = typings[0]
    if failure.procedure is primitives.LOOKUP:
        name = failure.state.walk(failure.args[0])
        if not environments.types_of(name, failure.args[2], failure.state)[0]:
            return Problem(f"`{name}` is not defined", source, span)
    state = use.before
    wanted, found = resolve(use.args[2], state), LogicVar()
    if failure.procedure is None or failure.use is use:
        goal = (use.relation, (*use.args[:2], found), None)
        alone = state.search.first(state, goal)
        if alone is None and failure.procedure is None:
            alone = (use.clause.run(state, goal[1], None) or [None])[0]
        if alone is not None and unify(found, wanted, alone) is False:
            state.search.occurs_check = False
            cyclic = unify(found, wanted, alone) is not False
            state.search.occurs_check = True
            found, wanted = (
                printer.show(resolve(found, alone)),
                printer.show(resolve(wanted, alone)),
            )
            who = f"rule {use.parent.clause.name} needs" if use.parent else "it should have type"
            message = f"`{source.excerpt(span)}` has type {found}, but {who} {wanted}"
            return Problem(message + ", and a type cannot contain itself" * cyclic, source, span)
    assert failure.use is not None
    clause = failure.use.clause
    claims = [
        c
        for (p, _), c in zip(clause.body, system.claims_of[clause], strict=True)
        if p is failure.procedure
    ]
    cause = f"`{claims[0].text}` does not hold" if claims else "its conclusion does not fit"
    return Problem(
        f"rule {clause.name} does not apply to `{source.excerpt(span)}`: {cause}", source, span
    )


def _span(use: Use) -> Span | None:
    subject: Term = use.before.walk(use.args[1])
    return subject.span if type(subject) is Node else None
