"""Gives an unknown environment an example value, which binds just the names that were looked up."""

from collections.abc import Callable

from toolz import groupby, unique

from hastype.engine.agenda import agenda_of
from hastype.engine.equality import EQUAL
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Term
from hastype.engine.waiting import waiting
from hastype.primitives.environments import extended
from hastype.primitives.generalisation import INST
from hastype.primitives.lookup import LOOKUP
from hastype.primitives.schemes import closed_scheme
from hastype.syntax.names import numbered


def with_example_environments(
    state: State, new_name: Callable[[Term], str] | None = None
) -> State | None:
    """The state with an example for each unknown environment. None if the conditions allow none.

    A name gets a plain type where one will do, and otherwise the scheme `∀a. a`. `new_name`
    chooses each unknown name, if not from `x`, `y` and `z`.
    """
    goals = waiting(state)
    lookups = [tuple(map(state.walk, goal.args)) for goal in goals if goal.procedure is LOOKUP]
    if not lookups:
        return state
    taken = {state.walk(arg) for goal in goals for arg in goal.args}
    unused = (name for name in numbered("xyz") if name not in taken)
    names = unique(name for name, _, _ in lookups if type(name) is LogicVar)
    named = [(name, new_name(name) if new_name else next(unused)) for name in names]
    roots = [
        (root, extended(LogicVar(), (lookup[:2] for lookup in its_own)))
        for root, its_own in groupby(2, lookups).items()
    ]
    instantiated = [state.walk(goal.args[0]) for goal in goals if goal.procedure is INST]

    def solved(general: list[Term]) -> State | None:
        schemes = [(scheme, closed_scheme(LogicVar())) for scheme in general]
        equations = [*named, *roots, *schemes]
        sides = tuple(zip(*equations, strict=True))
        return state.search.first(state, agenda_of([(EQUAL, sides)]))

    if plain := solved([]):
        return plain
    general = [entry for _, entry, _ in lookups if any(entry is each for each in instantiated)]
    for scheme in list(general) if solved(general) else ():
        fewer = [each for each in general if each is not scheme]
        general = fewer if solved(fewer) else general
    return solved(general)


def may_hold_schemes(state: State) -> bool:
    """Whether other environments than the example could give other answers."""
    return any(goal.procedure is INST for goal in waiting(state))
