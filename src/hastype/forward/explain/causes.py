"""Explains the failures that are no clash of two types: unbound names and failed premises."""

from collections.abc import Iterable
from difflib import get_close_matches

from toolz import unique

from hastype.engine.derivations import Use
from hastype.engine.relations import Relation
from hastype.engine.terms import Node
from hastype.forward.explain import repairs
from hastype.forward.explain.conflict import Conflict, Site, outward, span_of, subject_of
from hastype.forward.explain.holes import alone, conflict_inside
from hastype.forward.explain.repairs import Kind, Repair
from hastype.forward.explain.slips import slips_of
from hastype.forward.explain.wording import Wording
from hastype.primitives import environments
from hastype.primitives.generalisation import INST
from hastype.primitives.lookup import LOOKUP
from hastype.syntax import forms
from hastype.syntax.elsewhere import try_elsewhere
from hastype.syntax.source import Problem

_MOST_SUGGESTIONS = 4


def unbound(conflict: Conflict, words: Wording) -> Problem | None:
    """The problem, if typing stopped at a name that is not defined."""
    failure = conflict.failure
    if failure.procedure is not LOOKUP or failure.use is None:
        return None
    state, environment = failure.state, failure.args[2]
    name, library = state.walk(failure.args[0]), environments.library_of(environment, state)
    if type(name) is not str or environments.types_of(name, environment, state)[0]:
        return None
    if library is not None and library.find_in(name, environment, state) is not None:
        return None
    span = span_of(failure.use)
    for repair in slips_of(words).recursions(conflict.site, name):
        note = f"`{name}` is being defined here, and only `let rec` can use its own name"
        if checked := repairs.checked(repair, conflict, words):
            note = checked.note
        return words.problem(f"`{name}` is not defined", span, note)
    known = names_in_scope(failure.use)
    module = name.rpartition(".")[0] if name[0].isupper() else ""
    message = f"`{name}` is not defined{try_elsewhere(name)}"
    if module and not any(each.startswith(f"{module}.") for each in known):
        message = f"the module `{module}` is not defined"
    values = [each for each in known if not is_capitalised(each) and not each.startswith(".")]
    return words.problem(message, span, *respelt(name, values, failure.use, conflict, words))


def is_capitalised(name: str) -> bool:
    return name.rpartition(".")[2][:1].isupper()


def names_in_scope(use: Use) -> list[str]:
    """The names that the program has bound, the latest first, and then the library's."""
    environment, state = use.args[0], use.before
    library = environments.library_of(environment, state)
    own = [name for name, _ in environments.visible(environment, state) if type(name) is str]
    return [*reversed(own), *(library.names_in(environment, state) if library else ())]


def similar(name: str, known: Iterable[str]) -> list[str]:
    """The names that differ by a typo, and then those that only add a module."""
    known = list(unique(known))
    near = get_close_matches(name, known, _MOST_SUGGESTIONS, 0.74) if len(name) > 2 else []
    qualified = [each for each in known if each.endswith(f".{name}")]
    return [*near, *sorted(qualified, key=lambda each: not each.startswith("List."))]


def respelt(
    name: str, known: Iterable[str], use: Use, conflict: Conflict, words: Wording
) -> list[str]:
    """A note on the name that was likely meant in the subject of `use`, if there is one."""
    near, term = similar(name, known), subject_of(use)
    if type(term) is Node and term.args[:1] == (name,):
        for other in near[: 3 * _MOST_SUGGESTIONS]:
            new = term.with_args((other, *term.args[1:]))
            repair = Repair(Kind.NAME, Site(use, term, None, 0), new, f"write `{other}`")
            if repairs.types_with(repair, conflict):
                return [repair.note]
    return [f"a similar name is `{other}`" for other in near[:1]]


def failed_premise(conflict: Conflict, words: Wording) -> Problem | None:
    """The problem, if a premise fails whatever type is asked of the term."""
    failure, use = conflict.failure, conflict.site.use
    if (failure.use is use and failure.procedure is None) or failure.use is None:
        return None
    if isinstance(failure.procedure, Relation) and failure.procedure is use.relation:
        term = failure.state.walk(failure.args[1])
        span = term.span if type(term) is Node and term.span else span_of(use)
        system = words.setting.system.name
        return words.problem(f"no rule of {system} types {words.quote(span)}", span)
    if conflict.site.term.form is forms.VAR and failure.procedure is INST:
        return None
    if alone(use, use.before):
        return None
    # If the term alone gets past this premise, it was the type asked of it that failed.
    inner = conflict_inside(conflict.site, words.setting.system)
    if inner and inner.site.term is not conflict.site.term:
        return None
    return rule_fails(conflict, words)


def rule_fails(conflict: Conflict, words: Wording) -> Problem:
    """Say which rule does not apply where typing stopped, and which of its premises fails."""
    failure, use = conflict.failure, conflict.site.use
    inner = next((each for each in outward(failure.use) if each.parent is use), None)
    premises = words.failed_premises(use, failure, inner)
    span = span_of(use)
    listed = " or ".join(unique(premises))
    if failure.use is None:
        return words.problem(
            f"a side condition fails once all of {words.quote(span)} is typed", span
        )
    cause = f"its premise {listed} does not hold" if listed else "its conclusion does not fit"
    message = f"rule {use.clause.name} does not apply to {words.quote(span)}: {cause}"
    return words.problem(message, span)
