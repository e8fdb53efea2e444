"""What to annotate, in the systems whose types cannot always be inferred."""

from dataclasses import replace

from toolz import take, unique

from hastype.engine.agenda import Agenda
from hastype.engine.search import Undecided
from hastype.engine.terms import is_fresh_name
from hastype.primitives.substitution import SUBSTITUTE_TERM, SUBSTITUTE_TYPE
from hastype.syntax import forms
from hastype.syntax.names import distinct_nodes
from hastype.syntax.source import InvalidInput, Problem
from hastype.systems.system import CompiledSystem

_UNDECIDABLE = {
    forms.FORALL: "type inference for System F is undecidable, so no `∀` is guessed",
    forms.INTERSECTION: "inference of conjunctive types is undecidable, and is done up to rank 2",
}
_MOST_NAMES = 5


def with_advice(
    problem: Problem, undecided: Undecided | None, goal: Agenda, system: CompiledSystem
) -> Problem:
    """The problem, with a note on what to annotate if that may help.

    If the search was `undecided`, the term may yet have a type, so this raises an error instead.
    """
    if undecided and undecided.cause is SUBSTITUTE_TERM:
        message = (
            f"the rules of {system.name} substitute in the body of a `let`, so it must be given"
        )
        raise InvalidInput(replace(problem, message=message, notes=(), related=()))
    kinds = [form for form in _UNDECIDABLE if system.vocabulary.supports(form)]
    if undecided and not (kinds and undecided.cause is SUBSTITUTE_TYPE):
        raise undecided
    if not kinds or goal is None:
        return problem
    functions = (
        node
        for node in distinct_nodes(goal[1][1])
        if node.form is forms.LAM and not is_fresh_name(node.args[0])
    )
    places = sorted((node.span or (0, 0), node.args[0]) for node in functions)
    names = ", ".join(f"`{name}`" for name in take(_MOST_NAMES, unique(name for _, name in places)))
    if undecided is not None:
        what = f"the parameter that it comes from ({names})" if names else "it, as in (e : T)"
        message = f"the type of this is not known, and {_UNDECIDABLE[kinds[0]]}; annotate {what}"
        raise InvalidInput(replace(problem, message=message, notes=(), related=()))
    if not names:
        return problem
    advice = f"{_UNDECIDABLE[kinds[0]]}; if a parameter needs more, annotate it ({names})"
    return replace(problem, notes=(*problem.notes, advice))
