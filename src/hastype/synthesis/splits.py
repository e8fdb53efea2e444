"""Splits a problem with examples into smaller ones, by a constructor or by a `match`.

It also checks that recursion ends, since only a `match` makes the parts that a call may recur on.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from hastype.engine.agenda import unify
from hastype.engine.terms import Node, Term, subterms
from hastype.engine.traversal import resolve
from hastype.syntax import forms
from hastype.synthesis.behaviour import RAISES, UNKNOWN, Row, Runner
from hastype.synthesis.candidates import Candidate
from hastype.synthesis.patterns import arm_patterns, matched_parts
from hastype.synthesis.reach import Scope
from hastype.synthesis.sketches import Kind
from hastype.synthesis.space import Space
from hastype.synthesis.templates import Template

SELF = "self#0"
"""The name of the function that is being built, as its recursive calls write it."""

_MOST_SCRUTINEES, _DEEPEST_MATCH = 12, 3


@dataclass(eq=False)
class Subproblem:
    """Asks for a term of `type` in `scope` that gives, in each test of `cases`, the result beside
    it.

    `smaller` maps each variable that is a proper part of a parameter to that parameter's position.
    `matched` has the scrutinees of the `match`es around the term. The other fields are caches.
    """

    scope: Scope
    type: Node
    cases: Sequence[tuple[Row, Node]]
    smaller: Mapping[str, int]
    matched: frozenset[tuple[Node, ...]] = frozenset()
    guesses: dict[int, list[Candidate]] = field(default_factory=dict)
    splits: dict[int, list[Split]] = field(default_factory=dict)
    solutions: dict[tuple[int, int], list[Candidate]] = field(default_factory=dict)


@dataclass
class Split:
    """A constructor or a `match`, with a subproblem for each open hole.

    `decided` has the parts that are already chosen, which is the scrutinee of a `match`.
    """

    template: Template
    decided: tuple[Candidate, ...]
    problems: list[Subproblem]


class Splits:
    """`parameters` are the names of the parameters of the function that is being built."""

    def __init__(self, space: Space, runner: Runner, parameters: Sequence[str]) -> None:
        self.space, self.runner, self.parameters = space, runner, parameters
        self.descents: dict[Candidate, set[int]] = {}  # the parameters that each call shrinks

    def descends(self, whole: Candidate) -> bool:
        """Whether one and the same parameter gets smaller in every recursive call."""
        sets = [self.descents[each] for each in whole.within() if each in self.descents]
        return not sets or bool(set.intersection(*sets))

    def may_recurse(self, candidate: Candidate, problem: Subproblem) -> bool:
        """Whether each recursive call passes, for some parameter, a proper part of
        that parameter.
        """
        for each in candidate.within() if SELF in candidate.uses else ():
            if each.template is None and SELF in each.uses:
                return False
            if each.template is not None and SELF in each.template.uses:
                names = (
                    part.term.args[0] if part.term.form is forms.VAR else "" for part in each.parts
                )
                places = {i for i, name in enumerate(names) if problem.smaller.get(name) == i}
                if not places:
                    return False
                self.descents[each] = places
        return True

    def _holes(self, template: Template, known: Sequence[Term]) -> Sequence[Node] | None:
        """The types of a template's holes, given its result type and perhaps its first hole's."""
        state = unify(
            template.signature.args[: len(known)], tuple(known), self.space.reach.search.start()
        )
        return None if state is False else resolve(template.signature, state).args[1:]

    def of(self, problem: Subproblem, cost: int) -> list[Split]:
        """The splits of a problem whose own template and scrutinee have this cost."""
        if cost not in problem.splits:
            made = (x for x in self.space.forms if x.kind is Kind.BUILDER and x.cost == cost)
            splits = [split for each in made if (split := self._constructed(each, problem))]
            may_match = (
                cost > 0 and len(problem.matched) < _DEEPEST_MATCH and len(problem.cases) > 1
            )
            problem.splits[cost] = [
                *splits,
                *(self._matches(problem, cost - 1) if may_match else ()),
            ]
        return problem.splits[cost]

    def _constructed(self, template: Template, problem: Subproblem) -> Split | None:
        """If this constructor builds every expected result, a split with a problem for each
        argument.
        """
        parts = [
            matched_parts(template.sketch.term, template.sketch.holes, x) for _, x in problem.cases
        ]
        if None in parts or (types := self._holes(template, [problem.type])) is None:
            return None
        problems = [
            Subproblem(
                problem.scope,
                type_,
                [(row, own[i]) for (row, _), own in zip(problem.cases, parts, strict=True) if own],
                problem.smaller,
                problem.matched,
            )
            for i, type_ in enumerate(types)
        ]
        return Split(template, (), problems)

    def _matches(self, problem: Subproblem, cost: int) -> Iterator[Split]:
        """A split for each scrutinee of this cost whose values differ from those of the others."""
        seen = set(problem.matched)
        for template in (each for each in self.space.forms if each.kind is Kind.BRANCH):
            cell = self.space.reach.cell(
                problem.scope, self.space.reach.goal(template.signature.args[1]), cost
            )
            options = [
                (x, goal.type) for goal in cell.ways for x in self.space.candidates.best(cell, goal)
            ]
            options = [
                each for each in options if each[0].kind not in (Kind.CONSTANT, Kind.BUILDER)
            ]
            for scrutinee, type_ in sorted(options, key=lambda each: each[0].penalty)[
                :_MOST_SCRUTINEES
            ]:
                if not self.may_recurse(scrutinee, problem):
                    continue
                values = tuple(self.runner.value(scrutinee, row) for row, _ in problem.cases)
                is_known = not any(x is RAISES or UNKNOWN in subterms(x) for x in values)
                if is_known and (scrutinee.term,) not in seen and values not in seen:
                    seen.add(values)
                    if split := self._matched(template, scrutinee, type_, values, problem):
                        yield split

    def _matched(
        self,
        template: Template,
        scrutinee: Candidate,
        type_: Node,
        values: Sequence[Node],
        problem: Subproblem,
    ) -> Split | None:
        """Send each case to the arm that its value matches.

        A `match` that sends all cases to one arm is refused, unless it takes a variable apart
        there.
        """
        if (types := self._holes(template, [problem.type, type_])) is None:
            return None
        name = scrutinee.term.args[0] if scrutinee.term.form is forms.VAR else ""
        place = (
            self.parameters.index(name) if name in self.parameters else problem.smaller.get(name)
        )
        problems = []
        for pattern, unknown, arm in zip(
            arm_patterns(template), template.sketch.binds[1:], types[1:], strict=True
        ):
            scope, names = problem.scope, []
            for _ in unknown:
                scope, arm = self.space.reach.inside(scope, arm.args[0]), arm.args[1]
                names.append(scope.name)
            cases = [
                (
                    Row({**row.values, **dict(zip(names, parts, strict=True))}) if names else row,
                    wanted,
                )
                for (row, wanted), value in zip(problem.cases, values, strict=True)
                if (parts := matched_parts(pattern, unknown, value)) is not None
            ]
            smaller = {
                **problem.smaller,
                **dict.fromkeys(names if place is not None else (), place or 0),
            }
            problems.append(
                Subproblem(scope, arm, cases, smaller, problem.matched | {(scrutinee.term,)})
            )
        is_idle = len(problems) > 1 and sum(bool(each.cases) for each in problems) < 2
        return (
            None
            if is_idle
            and (not name or not any(x.scope is not problem.scope and x.cases for x in problems))
            else Split(template, (scrutinee,), problems)
        )
