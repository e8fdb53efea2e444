"""Forward: the types of a term."""

from collections.abc import Iterator
from dataclasses import dataclass

from toolz import unique
from unification import unify

from hastype.engine.agenda import Agenda
from hastype.engine.binders import canonical
from hastype.engine.budget import OutOfBudget
from hastype.engine.search import Search, Undecided
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term
from hastype.engine.traversal import resolve, variant
from hastype.engine.waiting import stated
from hastype.primitives.schemes import rigid, with_unknowns
from hastype.syntax import forms
from hastype.syntax.names import distinct_nodes
from hastype.syntax.rejections import IllTyped, checked
from hastype.syntax.source import Source
from hastype.systems.setting import Setting

_MOST_PROOFS = 30
_MORE_STEPS, _MORE_STEPS_IN_A_GRAMMAR = 50_000, 3_000
"""The steps allowed for finding further types, on top of ten times what the first one took."""


@dataclass(frozen=True)
class Types:
    """The types that the rules give, most general first. There may be more unless `complete`.

    `state` is the solution that gave the first, with the conditions that it leaves.
    """

    types: tuple[Term, ...]
    complete: bool
    state: State


def infer(term: Node, source: Source, setting: Setting) -> Types:
    """Raises `IllTyped` if the rules give no type."""
    type_ = LogicVar()
    search, goal = _query(term, type_, source, setting)
    found: list[tuple[Term, State]] = []
    complete = True
    try:
        with checked(source, term):
            more = _MORE_STEPS_IN_A_GRAMMAR if setting.system.grammar else _MORE_STEPS
            for state in _solutions(search, goal, more):
                found.append((resolve(type_, state), state))
                if len(found) > _MOST_PROOFS and (setting.system.grammar or setting.system.hidden):
                    raise OutOfBudget("there are many types")
    except OutOfBudget as stop:
        if not found and isinstance(stop, Undecided):
            raise ill_typed(search.start(), goal, source, setting, stop) from None
        if not found:
            raise
        complete = False
    if not found:
        raise ill_typed(search.start(), goal, source, setting)
    if complete or setting.system.grammar is None:
        found = _most_general_first(found, search)
    return Types(tuple(each for each, _ in found), complete, found[0][1])


def holds(term: Node, type_: Node, source: Source, setting: Setting) -> bool:
    """Whether the term has the type, whose variables are rigid."""
    search, goal = _query(term, with_unknowns(type_, variables=False), source, setting)
    with checked(source, term):
        return decided(search.start(), goal, source, setting) is not None


def decided(state: State, goal: Agenda, source: Source, setting: Setting) -> State | None:
    """The first solution of a typing, or None. If the rules cannot tell, it raises with advice."""
    try:
        return state.search.first(state, goal)
    except Undecided as stop:
        raise ill_typed(state, goal, source, setting, stop) from None


def check(term: Node, type_: Node, source: Source, setting: Setting) -> None:
    """Raises `IllTyped`, with the reason, unless the term has the type."""
    if not holds(term, type_, source, setting):
        search, goal = _query(term, with_unknowns(type_, variables=False), source, setting)
        raise ill_typed(search.start(), goal, source, setting)


def ill_typed(
    state: State, goal: Agenda, source: Source, setting: Setting, undecided: Undecided | None = None
) -> IllTyped:
    """The error for a goal that failed. Only a failure pays for importing what explains it."""
    from hastype.forward.explain import explain

    return IllTyped(*explain(state, goal, source, setting, undecided))


def _query(term: Node, type_: Term, source: Source, setting: Setting) -> tuple[Search, Agenda]:
    if source.may_have_holes():
        for node in distinct_nodes(term):
            if node.form is forms.HOLE:
                raise source.error("this term has a hole; `fill` finds terms for holes", node.span)
    system = setting.system
    goal = system.goal(setting.environment, with_unknowns(term), type_)
    return system.search(setting.budget), goal


def _solutions(search: Search, goal: Agenda, more: int) -> Iterator[State]:
    budget, limit = search.budget, search.budget.steps
    try:
        for state in search.solve(search.start(), goal):
            if state is not None:
                budget.steps = min(budget.steps, 11 * budget.spent + more)
                yield state
    finally:
        budget.steps = limit


def _most_general_first(
    found: list[tuple[Term, State]], search: Search
) -> list[tuple[Term, State]]:
    """Each type once, the most general first.

    Of two derivations, one with no conditions is kept.
    """
    if len(found) == 1:
        return found
    found.sort(key=lambda each: bool(stated(each[1])))
    found = list(unique(found, key=lambda each: variant(canonical(each[0]))))
    search.budget.restart()
    best = found[0]
    for other in found[1:]:
        if unify(other[0], rigid(best[0]), search.start()) is not False and not stated(other[1]):
            best = other
    return [best, *(each for each in found if each is not best)]
