"""`gen` and `inst`, and their kin. A function is a primitive whose last argument is its result.

`gen` is sound once the premises that constrain the type are solved, so rules run it after them.
An unknown is a type without quantifiers, unless it is what an unknown environment holds: then
`inst` waits for that environment, and so does each `gen` after it.
"""

from collections.abc import Callable

from toolz import unique

from hastype.engine.agenda import Agenda, Args, Outcome, Primitive, equate
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Term
from hastype.engine.waiting import wait, wait_or_give_up, waiting
from hastype.primitives import variance
from hastype.primitives.environments import environment_of, unchain
from hastype.primitives.lookup import LOOKUP
from hastype.primitives.schemes import generalise, instantiate


def _generaliser(name: str, result: Callable[[Term, Term, State], Term]) -> Primitive:
    def run(state: State, args: Args, rest: Agenda) -> Outcome:
        open_ = [v for goal in waiting(state) if goal.procedure is INST for v in goal.variables]
        if open_:
            return wait(state, primitive, args, unique(open_)), rest
        if (value := result(args[0], args[1], state)) is None:
            return wait_or_give_up(state, primitive, args, [unchain(args[1], state)[1]], rest)
        return equate(args[2], value, state, rest)

    primitive = Primitive(name, run)
    return primitive


def _relaxed(environment: Term, type_: Term, state: State) -> Term:
    """`gen`, in the covariant variables only."""
    return generalise(environment, type_, state, variance.weak_variables(environment, type_, state))


def _each_general(environment: Term, more: Term, state: State) -> Term:
    """`gen` on each binding of an environment. None while those are not all known."""
    bindings, root = unchain(more, state)
    if type(root) is LogicVar:
        return None
    return environment_of((name, generalise(environment, each, state)) for name, each in bindings)


def _inst(state: State, args: Args, rest: Agenda) -> Outcome:
    if state.search.has_waiting and type(scheme := state.walk(args[0])) is LogicVar:
        for goal in waiting(state):
            slot = 1 if goal.procedure is LOOKUP else 2 if goal.procedure in GENERALISERS else None
            if slot is not None and state.walk(goal.args[slot]) is scheme:
                return wait(state, INST, args, goal.variables), rest
    return equate(args[1], instantiate(args[0], state), state, rest)


def _instance(state: State, scheme: Term) -> Term:
    return None if state.search.has_waiting else instantiate(scheme, state)


GEN = _generaliser("gen", generalise)
COPY = _generaliser("copy", generalise)
RELAX = _generaliser("relax", _relaxed)
GEN_EACH = _generaliser("gen", _each_general)
GENERALISERS = (GEN, GEN_EACH, RELAX)
INST = Primitive("inst", _inst, value=_instance)
