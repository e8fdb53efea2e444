"""The relation of a function that equations define, with a limit on how deep its calls nest."""

from dataclasses import dataclass

from hastype.engine.agenda import Agenda, Args, Outcome
from hastype.engine.relations import Relation
from hastype.engine.state import State

MOST_DEPTH = 30_000

_DEPTH = object()


@dataclass(frozen=True)
class Return:
    """The goal that follows a call, and puts the depth back."""

    depth: int

    def step(self, state: State, _: Args, rest: Agenda, /) -> Outcome:
        return state.set(_DEPTH, self.depth), rest


class Equations(Relation):
    """Only a function that may loop is limited: any other ends with its argument."""

    def step(self, state: State, args: Args, rest: Agenda, /) -> Outcome:
        if not any(clause.may_loop for clause in self.clauses):
            return super().step(state, args, rest)
        depth = state.get(_DEPTH, 0)
        if depth < MOST_DEPTH:
            return super().step(state.set(_DEPTH, depth + 1), args, (Return(depth), (), rest))
        state.search.leave_out(
            f"the calls of `{self.name}` nest past the limit of {MOST_DEPTH:,}, so it may loop"
        )
        return None
