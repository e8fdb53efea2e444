"""The door between stock kanren and our search."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from unification import isvar, reify, unify

from hastype.engine.terms import LogicVar, Node, Term
from hastype.engine.traversal import rewrite

Goal: TypeAlias = Callable[[Mapping[Any, Any]], Iterator[Mapping[Any, Any]]]
Solver: TypeAlias = Callable[[Sequence[Any], Sequence[LogicVar]], Iterator[Sequence[Any]]]
"""Given arguments and the variables in them, yields the values of those variables."""


def as_goal(solver: Solver, *args: Any) -> Goal:
    """An ordinary kanren goal. It takes a state of any class, and returns states of that class.

    The solver works on a copy of the arguments with variables of our own. Each answer goes
    back through kanren's `unify`, so the constraints of the caller's state are checked.
    """

    def goal(state: Mapping[Any, Any]) -> Iterator[Mapping[Any, Any]]:
        ours: dict[Any, LogicVar] = {}

        def adopt(part: Term) -> Term:
            if type(part) is Node or not isvar(part):
                return part
            return ours.setdefault(part, LogicVar())

        def copy(value: Any) -> Any:
            if isinstance(value, tuple | list):
                return tuple(map(copy, value))
            return rewrite(value, adopt)

        # kanren's constrained states reify a variable as a stand-in that cannot be bound.
        copies = copy(reify(args, getattr(state, "data", state)))
        for values in solver(copies, list(ours.values())):
            answer = unify(tuple(ours), tuple(values), state)
            if answer is not False:
                yield answer

    return goal
