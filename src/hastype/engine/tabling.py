"""Remembers the answers of goals under rules that apply to anything, as transitivity does.

A table holds each answer of a goal once, at its lowest cost. A goal that meets itself uses the
answers so far, and is run again until they stop changing. So no goal is searched twice at one
bound, and a search with finitely many goals and answers comes to an end.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from operator import attrgetter
from typing import NamedTuple

from hastype.engine.agenda import (
    Agenda,
    Args,
    Outcome,
    Primitive,
    Procedure,
    agenda_of,
    equate,
    unify,
)
from hastype.engine.binders import canonical
from hastype.engine.search import cost
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term, clock, several
from hastype.engine.traversal import renewed, resolve, unknowns, variant
from hastype.engine.waiting import waiting

Expand = Callable[[State, Args, Agenda], Outcome]

_INNERMOST = object()


class _Answer(NamedTuple):
    """`parts` holds the values of the goal's variables, then the arguments of what `waits`."""

    parts: Node
    waits: tuple[Procedure, ...]
    cost: int


@dataclass(eq=False)
class _Table:
    """It has every answer that costs at most `room`: for good, or during the round `within`.

    That is unless a branch was `left_out`, for the cause given. Each run starts from the one
    `goal`, so the goals that it leads to share their parts with those of the run before.
    """

    goal: Node
    answers: dict[object, _Answer] = field(default_factory=dict)
    room: float = -1
    within: _Round | None = None
    left_out: Primitive | str | None = None

    def add(self, answer: _Answer, state: State) -> bool:
        """Whether it is news. A lone answer gets no key, which would take a walk over all of it."""
        if not self.answers:
            self.answers[None] = answer
            return True
        if first := self.answers.pop(None, None):
            self.answers[_key(first)] = first
        if (key := _key(answer)) in self.answers:
            is_new = answer.cost < self.answers[key].cost
        else:
            others = self.answers.values()
            is_new = not any(_covers(each, key[0], answer.cost, state) for each in others)
        if is_new:
            self.answers[key] = answer
        return is_new


def _key(answer: _Answer) -> tuple[Node, tuple[Procedure, ...]]:
    return variant(canonical(answer.parts)), answer.waits


@dataclass(eq=False)
class _Round:
    """One run of a goal's rules. `oldest` is the outermost unfinished round that it has used."""

    table: _Table
    depth: int
    oldest: _Round | None = None
    members: list[_Table] = field(default_factory=list)
    has_news: bool = False
    uses: int = 0

    def used(self, other: _Round) -> None:
        self.uses += 1
        if self.oldest is None or other.depth < self.oldest.depth:
            self.oldest = other


def unfinished_uses(state: State) -> int:
    """How often the goal that is being tabled has used a table that may yet get more answers.

    If this grows while a goal is tried, then that goal's failure shows nothing.
    """
    innermost = state.get(_INNERMOST)
    return innermost.uses if innermost else 0


def tabled(
    relation: object, expand: Expand, state: State, args: Args, rest: Agenda
) -> Iterator[Outcome]:
    """The outcomes of a goal, which `expand` gives without a table."""
    search, goal = state.search, resolve(several(*args), state)
    tables = search.caches.setdefault(_Table, {})
    table = tables.get(key := (relation, variant(goal))) or tables.setdefault(key, _Table(goal))
    room, caller = search.bound - cost(state), state.get(_INNERMOST)
    is_current = table.within is None or state.get(table.within.table) is table.within
    if table in state:
        caller.used(state[table])
    elif table.room < room or not is_current:
        yield from _fill(table, expand, state, room)
    else:
        if table.within is not None:
            caller.used(table.within)
        elif table.room < math.inf:
            search.pay(state, room + 1)  # tells the search that a higher bound may find more
        if table.left_out is not None:
            search.leave_out(table.left_out)
    variables = several(*unknowns([goal], {}))
    for answer in search.in_order(sorted(table.answers.values(), key=attrgetter("cost"))):
        if (paid := search.pay(state, answer.cost)) is not None:
            values, *waits = renewed(answer.parts).args
            again = zip(answer.waits, (each.args for each in waits), strict=True)
            yield equate(variables, values, paid, agenda_of(again, rest))


def _covers(general: _Answer, other: Node, its_cost: int, state: State) -> bool:
    """Whether an answer adds nothing to a cheaper one. `other` has atoms for its variables."""
    if general.parts.ground or general.waits or general.cost > its_cost:
        return False
    return unify(general.parts.args[0], other.args[0], state) is not False


def _fill(table: _Table, expand: Expand, state: State, room: float) -> Iterator[Outcome]:
    search, caller, start = state.search, state.get(_INNERMOST), clock()
    own = renewed(table.goal)
    variables: list[LogicVar] = list(unknowns([own], {}))
    before = search.cuts_so_far()

    def collect(after: State, *_: object) -> Outcome:
        waits = waiting(after, start)
        parts: Term = several(several(*variables), *(several(*each.args) for each in waits))
        answer = _Answer(
            resolve(parts, after),
            tuple(each.procedure for each in waits),
            cost(after) - cost(state),
        )
        search.budget.spend(2 + len(table.answers) // 2)
        this.has_news |= table.add(answer, state)
        return None

    while True:
        this = _Round(table, caller.depth + 1 if caller else 0)
        search.forget_cuts(before)
        inside = state.set(table, this).set(_INNERMOST, this)
        yield expand(inside, own.args, (Primitive("answer", collect), (), None))
        if this.oldest is not this or not this.has_news:
            break
    table.room, members = room, [table, *this.members]
    if this.oldest not in (None, this):
        for member in members:
            member.within = this.oldest
        caller.used(this.oldest)
        caller.members += members
        caller.has_news |= this.has_news
        return
    undecided = search.undecided - before.undecided
    for member in members:
        member.within, member.left_out = None, search.left_out if undecided else None
        if search.cuts - before.all == undecided:
            member.room = math.inf
    if not variables and any(not answer.waits for answer in table.answers.values()):
        # A goal with no variables has one answer, and needs no more proofs.
        table.room, table.left_out = math.inf, None
        search.forget_cuts(before)
