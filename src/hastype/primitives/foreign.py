"""A user's kanren goal as a premise."""

from collections.abc import Callable, Iterator

from hastype.engine.agenda import UNIT, Agenda, Args, Outcome, Primitive, unify
from hastype.engine.goals import Goal
from hastype.engine.state import State
from hastype.engine.traversal import resolve, unknowns
from hastype.engine.waiting import wait
from hastype.primitives.exchange import Exchange

_FREE_ANSWERS = 32
"""Later answers have a rising price, so that an endless goal does not starve the search."""


def premise(text: str, make: Callable[..., Goal]) -> Primitive:
    """If the goal leaves constraints, it is run again whenever more is known of its arguments."""

    def run(state: State, args: Args, rest: Agenda) -> Iterator[Outcome]:
        exchange = Exchange()
        goal = make(*(exchange.outward(resolve(arg, state)) for arg in args))
        variables = dict(exchange.theirs)
        for index, answer in enumerate(goal({})):
            state.search.budget.spend(1)
            paid = state.search.pay(state, (index // _FREE_ANSWERS).bit_length() * UNIT)
            if paid is None:
                return
            bindings = getattr(answer, "data", answer)
            values = tuple(exchange.inward(each, bindings) for each in variables.values())
            if (after := unify(tuple(variables), values, paid)) is False:
                continue
            if any(store.lvar_constraints for store in getattr(answer, "constraints", {}).values()):
                after = wait(after, primitive, args, list(unknowns(args, after.table())))
            yield after, rest

    primitive = Primitive(text, run)
    return primitive
