"""Finds the subterms that take part in a conflict: typing gets past it if one becomes a hole.

A use of a rule keeps the state before it and the goals after it. Resuming from there types the rest
of the program with a hole in that place, and nothing before the hole is typed again.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from toolz import keyfilter

from hastype.engine.agenda import Agenda, Args, Branch, Outcome, Primitive, Procedure
from hastype.engine.clauses import Clause
from hastype.engine.derivations import Recorder, Use
from hastype.engine.relations import Relation
from hastype.engine.search import Undecided
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term
from hastype.engine.waiting import postpone
from hastype.forward.explain.conflict import Conflict, Site, find_conflict
from hastype.syntax.rejections import BadDeclaration, OutOfScope
from hastype.systems.system import CompiledSystem

_HOLD = Primitive("hold", lambda state, _, rest: (state, rest))


@dataclass(frozen=True)
class Trial:
    """How far typing got: an offset in the source, or infinity if the whole program types."""

    reach: float
    state: State

    @property
    def complete(self) -> bool:
        return self.reach == math.inf


class Types(NamedTuple):
    found: Term
    wanted: Term
    state: State


class _Tracker(Recorder):
    """Notes whether typing gets past the term of the conflict, and how far it then goes.

    Some rules type a term several times. The first `earlier` typings succeeded even with no hole,
    so they do not count.
    """

    def __init__(self, site: Site, state: State | None, earlier: int) -> None:
        super().__init__()
        self.earlier = earlier
        self.typing, self.term = site.use.relation, site.term
        self.state, self.reach = state, 0
        self._passed = Primitive("passed", self._note)

    def _note(self, state: State, args: Args, rest: Agenda) -> Outcome:
        passes = state.get(self, 0)
        if self.state is None and passes >= self.earlier:
            self.state = state
        return state.set(self, passes + 1), rest

    def apply(
        self, relation: Relation, clause: Clause, state: State, args: Args, rest: Agenda
    ) -> Branch | None:
        if relation is self.typing:
            term = args[1]
            if term is self.term:
                rest = (self._passed, (), rest)
            elif self.state is not None and (start := _start(term)) > self.reach:
                self.state, self.reach = state, start
        return clause.run(state, args, rest)

    def failed(self, state: State, procedure: Procedure | None, args: Args) -> None:
        pass


def _start(term: Term) -> int:
    return term.span[0] if type(term) is Node and term.span else 0


def solution(state: State, agenda: Agenda) -> State | None:
    """The first solution, or None. Being undecided or out of scope counts as having none."""
    try:
        return state.search.first(state, agenda)
    except (BadDeclaration, OutOfScope, Undecided):
        return None


def alone(use: Use, state: State) -> Types | None:
    """Type the subject of `use` with nothing asked of it."""
    found = LogicVar()
    typed = solution(state, (use.relation, (*use.args[:2], found, *use.args[3:]), None))
    return None if typed is None else Types(found, use.args[2], typed)


def conflict_inside(site: Site, system: CompiledSystem) -> Conflict | None:
    """Where typing stops in a term that has no type, even with nothing asked of it."""
    use = site.use
    goal = use.relation, (*use.args[:2], LogicVar(), *use.args[3:]), None
    if solution(use.before, goal) is None:
        with suppress(BadDeclaration, OutOfScope):
            return find_conflict(use.before, goal, system)
    return None


def type_in(site: Site, term: Node) -> tuple[Term, State] | None:
    """The type of another term in the environment of `site`, and the state that gives it."""
    use, type_ = site.use, LogicVar()
    state = solution(use.before, (use.relation, (use.args[0], term, type_), None))
    return None if state is None else (type_, state)


class Holes:
    """Tries holes in place of the subterms of one conflict."""

    def __init__(self, conflict: Conflict) -> None:
        self.conflict = conflict
        self.around = set(conflict.site.outward())
        self.twins = [
            each
            for each in conflict.sites
            if each.term is conflict.site.term and each not in self.around
        ]
        self._trials: dict[Site, Trial | None] = {}

    def _run(self, site: Site, state: State, agenda: Agenda) -> Trial | None:
        search = state.search
        earlier = sum(each.order > site.order and site not in each.outward() for each in self.twins)
        tracker = _Tracker(self.conflict.site, state if site in self.around else None, earlier)
        search.recorder = tracker
        try:
            typed = solution(state, agenda)
        finally:
            search.recorder = None
        if typed is not None:
            return Trial(math.inf, typed)
        return None if tracker.state is None else Trial(tracker.reach, tracker.state)

    def hole(self, site: Site) -> Trial | None:
        """How far typing gets with a hole in place of `site`, or None if the conflict stays."""
        if site not in self._trials:
            self._trials[site] = self._run(site, site.use.before, site.use.rest)
        return self._trials[site]

    def candidates(self) -> dict[Site, Trial]:
        """The written subterms where a hole removes the conflict.

        If a hole works, so does one around it; if it does not, no hole inside it does. Both facts
        save trials.
        """
        found: dict[Site, Trial] = {}
        trial = None
        for site in self.conflict.site.outward():
            if trial is None or not trial.complete:
                trial = self.hole(site)
            assert trial is not None
            found[site] = trial
        pending = [child for site in found for child in site.children if child not in found]
        while pending:
            site = pending.pop()
            if site.is_written:
                if (trial := self.hole(site)) is None:
                    continue
                found[site] = trial
            pending += site.children
        return keyfilter(lambda site: site.is_written, found)  # type: ignore[no-any-return]

    def types(self, site: Site) -> Iterator[Types]:
        """Pairs of a suspect's own type and the type that its place needs, found in two ways.

        The hole of a definition would be generalised, and then say nothing of how it is used. A
        goal that waits on the two types prevents that. If the uses need the polymorphism, this
        first way fails.
        """
        use, free = site.use, self.hole(site)
        if free is None:
            return
        if own := alone(use, use.before):
            waiting = postpone(own.state, _HOLD, (own.found, own.wanted))
            if held := self._run(site, waiting, use.rest):
                yield own._replace(state=held.state)
        if later := alone(use, self.wanted(site)):
            yield later

    def wanted(self, site: Site) -> State:
        """A state that says all that is known of the hole's type."""
        use = site.use
        trial = self._run(site, postpone(use.before, _HOLD, (use.args[2],)), use.rest)
        trial = trial or self.hole(site)
        return trial.state if trial else use.before
