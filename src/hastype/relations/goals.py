"""The typing relation as a kanren goal, in any direction."""

from collections.abc import Iterator, Sequence
from typing import Any

from toolz import interleave

from hastype.backward.normal_forms import NormalForms
from hastype.engine.binders import canonical
from hastype.engine.budget import Budget
from hastype.engine.goals import Goal, as_goal
from hastype.engine.search import Search
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term, form
from hastype.engine.traversal import resolve, unknowns, variant
from hastype.primitives import environments
from hastype.primitives.basic import has_unknown_subterm
from hastype.primitives.schemes import with_unknowns
from hastype.systems.assumptions import assumptions_of
from hastype.systems.system import CompiledSystem

_SEVERAL = form("several", "tuple")


def has_type(
    system: CompiledSystem, environment: Any, term: Any, type_: Any, timeout: float | None
) -> Goal:
    """A term with unknown parts is guessed in two ways at once.

    One finds the normal forms, and finds them fast. The other is complete.
    """

    def solver(args: Sequence[Any], variables: Sequence[LogicVar]) -> Iterator[Sequence[Any]]:
        given, subject, wanted = args
        context = given
        if type(given) is not LogicVar:
            context = environments.extended(
                assumptions_of(system, ()).environment, _bindings(given)
            )
        if not all(type(each) in (Node, LogicVar) for each in (subject, wanted)):
            raise TypeError("has_type takes parsed terms and types, or logic variables")
        # The caller may bind its variables later, so `gen` must leave them alone.
        callers = Node(_SEVERAL, tuple(unknowns([subject], {})))
        if callers.args:
            context = environments.extended(context, [(environments.ANONYMOUS, callers)])
        goal = system.goal(context, with_unknowns(subject), wanted)
        budget = Budget(timeout)
        searches: list[Search] = [system.search(budget)]
        if has_unknown_subterm(subject):
            searches.insert(0, NormalForms(system, budget))
        streams = [search.solve(search.start(), goal) for search in searches]
        seen = set()
        for state in interleave(streams):
            if state is None:
                continue
            values = resolve(Node(_SEVERAL, tuple(variables)), state)
            if (key := variant(canonical(values))) not in seen:
                seen.add(key)
                yield [
                    _pairs(value, state) if variable is given else value
                    for variable, value in zip(variables, values.args, strict=True)
                ]
                budget.restart()

    return as_goal(solver, environment, term, type_)


def _bindings(given: Any) -> list[tuple[Term, Term]]:
    if isinstance(given, tuple) and all(
        isinstance(pair, tuple) and len(pair) == 2 and type(pair[1]) in (Node, LogicVar)
        for pair in given
    ):
        return list(given)
    raise TypeError("an environment is a tuple of (name, type) pairs, or a logic variable")


def _pairs(environment: Term, state: State) -> tuple[tuple[Term, Term], ...]:
    return tuple(environments.unchain(environment, state)[0][::-1])
