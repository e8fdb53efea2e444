"""Forward: the types of a term."""

from collections.abc import Iterator
from dataclasses import dataclass

from unification import unify

from hastype.engine.binders import canonical
from hastype.engine.budget import OutOfBudget
from hastype.engine.search import Agenda, Search
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term, fresh_name
from hastype.engine.traversal import resolve, rewrite, variant
from hastype.primitives.schemes import with_unknowns
from hastype.syntax import forms
from hastype.syntax.names import distinct_nodes
from hastype.syntax.rejections import IllTyped, checked
from hastype.syntax.source import Source
from hastype.systems.setting import Setting

_MORE_STEPS = 50_000
"""After the first type, others get this many steps, and ten times what the first took."""


@dataclass(frozen=True)
class Types:
    """The types that the rules give, most general first. There may be more unless `complete`."""

    types: tuple[Term, ...]
    complete: bool


def infer(term: Node, source: Source, setting: Setting) -> Types:
    """Raises `IllTyped` if the rules give no type."""
    type_ = LogicVar()
    search, goal = _query(term, type_, source, setting)
    found: dict[Term, Term] = {}
    complete = True
    try:
        with checked(source, term):
            for state in _solutions(search, goal):
                each = resolve(type_, state)
                found.setdefault(variant(canonical(each)) if found else None, each)
    except OutOfBudget:
        if not found:
            raise
        complete = False
    if not found:
        raise ill_typed(search.start(), goal, source, setting)
    return Types(_most_general_first(list(found.values()), search), complete)


def holds(term: Node, type_: Node, source: Source, setting: Setting) -> bool:
    """Whether the term has the type, whose variables are rigid."""
    search, goal = _query(term, with_unknowns(type_, variables=False), source, setting)
    with checked(source, term):
        return search.first(search.start(), goal) is not None


def check(term: Node, type_: Node, source: Source, setting: Setting) -> None:
    """Raises `IllTyped`, with the reason, unless the term has the type."""
    if not holds(term, type_, source, setting):
        search, goal = _query(term, with_unknowns(type_, variables=False), source, setting)
        raise ill_typed(search.start(), goal, source, setting)


def ill_typed(state: State, goal: Agenda, source: Source, setting: Setting) -> IllTyped:
    """The error for a goal that failed. Only a failure pays for importing what explains it."""
    from hastype.forward.explain import explain

    return IllTyped(*explain(state, goal, source, setting))


def _query(term: Node, type_: Term, source: Source, setting: Setting) -> tuple[Search, Agenda]:
    if source.may_have_holes():
        for node in distinct_nodes(term):
            if node.form is forms.HOLE:
                raise source.error("this term has a hole; `fill` finds terms for holes", node.span)
    system = setting.system
    goal = system.goal(setting.environment, with_unknowns(term), type_)
    return system.search(setting.budget), goal


def _solutions(search: Search, goal: Agenda) -> Iterator[State]:
    budget, limit = search.budget, search.budget.steps
    try:
        for state in search.solve(search.start(), goal):
            if state is not None:
                budget.steps = min(budget.steps, 11 * budget.spent + _MORE_STEPS)
                yield state
    finally:
        budget.steps = limit


def _most_general_first(types: list[Term], search: Search) -> tuple[Term, ...]:
    if len(types) == 1:
        return tuple(types)
    types = list({variant(canonical(each)): each for each in types}.values())

    def rigid(type_: Term) -> Term:
        return rewrite(type_, lambda p: forms.TYPE_VAR(fresh_name()) if type(p) is LogicVar else p)

    search.budget.restart()
    best = types[0]
    for other in types[1:]:
        if unify(other, rigid(best), search.start()) is not False:
            best = other
    return (best, *(each for each in types if each is not best))
