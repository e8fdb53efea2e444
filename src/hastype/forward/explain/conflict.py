"""Finds where typing stopped, and the subterms that were typed on the way there."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from hastype.engine.agenda import Agenda, Args, Primitive, Procedure
from hastype.engine.derivations import Failure, Recorder, Use, premises_after, uses
from hastype.engine.negation import Negation
from hastype.engine.search import Undecided
from hastype.engine.state import State
from hastype.engine.terms import Node, Span, Term
from hastype.rulefiles.judgements import Claim
from hastype.syntax import forms
from hastype.systems.system import CompiledSystem

_MOST_GUESSES = 1


@dataclass(eq=False)
class Site:
    """One typing of one subterm. `order` counts the sites that began before it."""

    use: Use
    term: Node
    parent: Site | None
    order: int
    children: list[Site] = field(default_factory=list)

    def outward(self) -> Iterator[Site]:
        site: Site | None = self
        while site is not None:
            yield site
            site = site.parent

    @property
    def is_applied(self) -> bool:
        """Whether this is the function of an application."""
        outer = self.parent
        return outer is not None and outer.term.form is forms.APP and outer.children[0] is self

    @property
    def is_argument(self) -> bool:
        return (
            self.parent is not None and self.parent.term.form is forms.APP and not self.is_applied
        )

    @property
    def is_written(self) -> bool:
        """Whether a reader sees this as a term. The `f a` of `f a b` is only part of a call."""
        return self.term.span is not None and not (self.term.form is forms.APP and self.is_applied)


@dataclass(frozen=True)
class Conflict:
    """`failures` are the dead ends that got furthest, and `site` is the term they are in."""

    start: State
    goal: Agenda
    failures: list[Failure]
    sites: list[Site]
    site: Site

    @property
    def failure(self) -> Failure:
        return self.failures[0]


class _DeadEnds(Recorder):
    """Keeps each failure, and the goals that were solved on some branch."""

    def __init__(self) -> None:
        super().__init__()
        self.failures: list[Failure] = []
        self.solved: dict[int, Args] = {}

    def succeeded(self, use: Use) -> None:
        self.solved[id(use.args)] = use.args

    def failed(self, state: State, procedure: Procedure | None, args: Args) -> None:
        failure = Failure.at(state, procedure, args)
        # A conclusion that does not fit is reported twice, by its rule and by its goal. Keep one.
        if not (self.failures and self.failures[-1].args is args and procedure is not None):
            self.failures.append(failure)

    def real(self) -> list[Failure]:
        """The failures outside every solved goal and every `not`, the furthest first."""
        harmless: dict[int, bool] = {}
        found = []
        for failure in self.failures:
            path, verdict = [], False
            for use in outward(failure.use):
                if id(use) in harmless:
                    verdict = harmless[id(use)]
                    break
                path.append(id(use))
                if id(use.args) in self.solved or _is_negated(use):
                    verdict = True
                    break
            harmless.update(dict.fromkeys(path, verdict))
            if not verdict:
                found.append(failure)
        return sorted(found or self.failures, key=lambda failure: -failure.progress)


def _is_negated(use: Use) -> bool:
    after = use.rest[0] if use.rest else None
    return isinstance(after, Primitive) and after.name == "not"


def subject_of(use: Use) -> Term:
    return use.before.walk(use.args[use.relation.subject])


def outward(use: Use | None) -> Iterable[Use]:
    """The use and those around it, or none if the failure is that of the query itself."""
    return use.outward() if use else ()


def span_of(use: Use | None) -> Span | None:
    """The place of the nearest written subject, from `use` outward."""
    for each in outward(use):
        if type(subject := subject_of(each)) is Node and subject.span:
            return subject.span
    return None


def find_conflict(state: State, goal: Agenda, system: CompiledSystem) -> Conflict | None:
    """Run a failing goal again, recording where it stops. None if no typing rule was even tried."""
    search, typing = state.search, system.typing
    has_tables = any(relation.is_tabled for relation in system.relations.values())
    search.recorder = recorder = _DeadEnds()
    on_kanren, search.on_kanren = search.on_kanren, False
    try:
        # Without its tables, a search under such rules as subsumption would never end.
        with suppress(Undecided):
            search.first(state, goal, _MOST_GUESSES if has_tables else math.inf)
    finally:
        search.recorder, search.on_kanren = None, on_kanren
    failures = recorder.real()
    if not failures:
        return None
    first = failures[0]
    sites: list[Site] = []
    site_of: dict[int, Site | None] = {}
    for use in uses(first.state):
        site = site_of.get(id(use.parent))
        if use.relation is typing and type(term := subject_of(use)) is Node:
            parent, site = site, Site(use, term, site, len(sites))
            sites.append(site)
            if parent is not None:
                parent.children.append(site)
        site_of[id(use)] = site
    if not sites:
        return None
    furthest = [failure for failure in failures if failure.progress == first.progress]
    return Conflict(state, goal, furthest, sites, site_of.get(id(first.use)) or sites[0])


def failed_claims(
    system: CompiledSystem, use: Use, failure: Failure, inner: Use | None = None
) -> Iterator[tuple[Claim, Args | None, State]]:
    """The premises of `use` that may be the one that failed.

    If given, `inner` is that premise's use. A premise comes with its arguments, unless what failed
    is a function in it.
    """
    goals = list(zip(use.clause.body, system.claims_of[use.clause], strict=True))
    procedure, args, state = failure.procedure, failure.args, failure.state
    if inner is not None:
        goals = goals[len(goals) - 1 - premises_after(inner) :][:1]
        procedure, args, state = goals[0][0][0], inner.args, inner.before
    claims = [claim for (callee, _), claim in goals if callee is procedure]
    for claim in claims:
        called = (
            procedure.procedure if claim.negated and isinstance(procedure, Negation) else procedure
        )
        is_whole = called is system.procedure(claim.judgement)
        yield claim, args if is_whole else None, state
