"""Small edits that make the program type. Each is checked by the rules before it is offered."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple

from hastype.engine.terms import LogicVar, Node, Term
from hastype.forward.explain.conflict import Conflict, Site
from hastype.forward.explain.holes import solution
from hastype.forward.explain.wording import Wording
from hastype.primitives.environments import extended
from hastype.primitives.schemes import AXIOM, closed_scheme
from hastype.syntax.names import distinct_nodes
from hastype.syntax.source import Problem

GAP = "?"
"""The name that stands for an argument which is left to the programmer."""


class Kind(Enum):
    RECURSION, NAME, OPERATOR, LITERAL, GROUPING, SIDES, SWAP, MISSING, WRAP, TEXT = range(10)


class Repair(NamedTuple):
    """An edit that puts `term` in place of `site`.

    If it has a `cause`, that is reported in place of the clash of types. A repair that is not
    offered is never shown, but still makes its site a likelier place for the mistake.
    """

    kind: Kind
    site: Site
    term: Node
    advice: str
    cause: Problem | None = None
    is_offered: bool = True

    @property
    def note(self) -> str:
        return f"it types if you {self.advice}"


def checked(repair: Repair, conflict: Conflict, words: Wording) -> Repair | None:
    """The repair with its final advice, if the whole program types with it.

    Going on from the site rules out most edits cheaply. But later premises there still hold
    the old term, so an edit that passes is checked again from the start.
    """
    use, gap = repair.site.use, LogicVar()
    environment = extended(use.before.walk(use.args[0]), [(GAP, gap)])
    state = solution(use.before, (use.relation, (environment, repair.term, use.args[2]), use.rest))
    if state is None or not types_with(repair, conflict):
        return None
    if type(state.walk(gap)) is Node:
        return repair._replace(advice=f"{repair.advice}, of type {words.types(state, gap)[0]}")
    return repair


def types_with(repair: Repair, conflict: Conflict) -> bool:
    """Whether the whole program types after the repair."""
    assert conflict.goal is not None
    typing, (environment, program, type_), rest = conflict.goal
    program = _replaced(program, repair.site.term, repair.term)
    environment = extended(environment, [(GAP, AXIOM(closed_scheme(LogicVar())))])
    return solution(conflict.start, (typing, (environment, program, type_), rest)) is not None


def _replaced(whole: Term, old: Node, new: Node) -> Term:
    """`whole` with `new` in place of the very node `old`."""
    parents: dict[int, Node] = {}
    for part in distinct_nodes(whole):
        if part is old:
            break
        parents.update((id(arg), part) for arg in part.args)
    else:
        return whole
    while old is not whole:
        parent = parents[id(old)]
        old, new = parent, parent.with_args(tuple(new if a is old else a for a in parent.args))
    return new
