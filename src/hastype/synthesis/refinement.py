"""Terms that fit examples: guessed whole, or built by cases, with the examples pushed into each.

A recursive call has a result only if an example gives it. Otherwise any result is taken to fit,
and the whole function is run on the examples in the end.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from heapq import heappop, heappush
from itertools import islice, product

from hastype.backward.examples import Example
from hastype.engine.agenda import unify
from hastype.engine.budget import OutOfBudget
from hastype.engine.terms import Node, Term, form_of, several, subterms
from hastype.engine.traversal import resolve
from hastype.forward.comparing import are_equal
from hastype.syntax import forms
from hastype.synthesis.behaviour import RAISES, UNKNOWN, Row, Runner
from hastype.synthesis.candidates import Candidate, built
from hastype.synthesis.patterns import arm_patterns, matched_parts
from hastype.synthesis.ranking import arguments_wanted
from hastype.synthesis.reach import Scope
from hastype.synthesis.sketches import Kind, applied, call
from hastype.synthesis.space import Space
from hastype.synthesis.templates import Template, parameters_of

SELF = "self#0"

_STAGES = (
    *((2, 2), (3, 2), (3, 3), (5, 1), (5, 2), (5, 3), (7, 1), (5, 4), (7, 2)),
    *((9, 1), (7, 3), (9, 2), (7, 4), (12, 2), (12, 4)),
)
"""The cost of the whole and that of a guess, for each round. Guesses are far dearer than cases."""

_SHARE_OF_A_STAGE, _SECONDS_FOR_A_LIKELIER = 0.55, 3
_COINCIDENCE, _IGNORED_SUBTREE, _INNER_MATCH = 0.6, 1.0, 0.3
_MOST_KEPT, _MOST_SCRUTINEES, _DEEPEST_MATCH = 12, 12, 3


@dataclass(eq=False)
class _Problem:
    """`smaller` has each variable that is a part of a parameter, with that parameter's number."""

    scope: Scope
    type: Node
    cases: Sequence[tuple[Row, Node]]
    smaller: Mapping[str, int]
    matched: frozenset[tuple[Node, ...]] = frozenset()
    guesses: dict[int, list[Candidate]] = field(default_factory=dict)
    splits: dict[int, list[_Split]] = field(default_factory=dict)
    solutions: dict[tuple[int, int], list[Candidate]] = field(default_factory=dict)


@dataclass
class _Split:
    """A constructor or a `match`, the parts that are decided, and a problem for each other."""

    template: Template
    decided: tuple[Candidate, ...]
    problems: list[_Problem]


class Refinement:
    def __init__(self, space: Space, type_: Node, examples: Sequence[Example]) -> None:
        self.space, self.examples, self.runner = space, examples, Runner(space.setting)
        parameters, result = parameters_of(type_)
        is_data = [
            bool(self._branches(each)) and each.form is not forms.BOOL for each in parameters
        ]
        if any(is_data) and type_.ground:
            signature = several(result, *parameters)
            itself = Template(
                call(forms.VAR(SELF), len(parameters)), signature, 1, 0, frozenset([SELF])
            )
            space.reach.add(space.root, [itself])
        self.scope, result = space.entered(type_)
        self.parameters = [each.name for each in self.scope.variables()]
        self.wanted = arguments_wanted(self.scope)
        cases = []
        for each in examples:
            if len(each.arguments) == len(self.parameters) and each.result is not None:
                values = tuple(map(self.runner.run, each.arguments))
                self.runner.table[values] = each.result
                cases.append((Row(dict(zip(self.parameters, values, strict=True))), each.result))
        self.runner.recursive = SELF
        self.runner.drop_repeats(space, [row for row, _ in cases])
        self.seen: set[Node] = set()
        self.descents: dict[Candidate, set[int]] = {}
        self.root = _Problem(self.scope, result, cases, {})

    def __iter__(self) -> Iterator[Node]:
        """A few examples are fitted by many terms, so the first that fits waits for a likelier."""
        budget, fits = self.space.setting.budget, list[tuple[float, int, Node]]()
        rounds = ((cost, guess) for whole, guess in _STAGES for cost in range(whole + 1))
        patience = None
        for cost, guess in rounds:
            if fits and cost >= fits[0][0]:
                continue
            seconds = budget.left * (_SHARE_OF_A_STAGE if guess > 2 else 1)
            with budget.for_at_most(seconds if patience is None else min(seconds, patience)):
                before = budget.left
                self._collect(cost, guess, fits)
            if patience is not None and (patience := patience - (before - budget.left)) <= 0:
                break
            if fits and patience is None:
                patience = min(_SECONDS_FOR_A_LIKELIER, budget.left / 2)
            if not fits:
                budget.spend(0)
        while fits:
            yield heappop(fits)[2]
        for cost, guess in ((cost, guess) for whole, guess in _STAGES for cost in range(whole + 1)):
            self._collect(cost, guess, fits)
            while fits:
                yield heappop(fits)[2]
        raise OutOfBudget("larger terms were not searched")

    def _collect(self, cost: int, guess: int, fits: list[tuple[float, int, Node]]) -> None:
        """Add to a heap some new terms of this cost that fit."""
        found = 0
        for each in self._solutions(self.root, cost, guess):
            if found < _MOST_KEPT and each.term not in self.seen and self._descends(each):
                term = self.space.written(each, self.scope, SELF)
                if self._fits(term):
                    heappush(fits, (cost + self._score(each), len(self.seen), term))
                    found += 1
                self.seen.add(each.term)

    def _score(self, each: Candidate) -> float:
        return each.penalty + sum(x for name, x in self.wanted.items() if name not in each.uses)

    def _fits(self, term: Node) -> bool:
        runs = ((applied(term, each.arguments), each.result) for each in self.examples)
        return all(are_equal(self.runner.run(call_, 50_000), result) for call_, result in runs)

    def _descends(self, whole: Candidate) -> bool:
        """Whether one parameter gets smaller in every recursive call."""
        sets = [self.descents[each] for each in whole.within() if each in self.descents]
        return not sets or bool(set.intersection(*sets))

    def _solutions(self, problem: _Problem, cost: int, guess: int) -> list[Candidate]:
        """Those of just this cost. A dearer one is not looked for once a certain one is known."""
        if (cost, guess) not in problem.solutions:
            found = list(self._guesses(problem, cost)) if cost <= guess else []
            for spent in range(min(cost, 2) + 1) if problem.cases else ():
                for split in self._splits(problem, spent):
                    for parts in self._shared(split.problems, cost - spent, guess):
                        scopes = [problem.scope] * len(split.decided) + [
                            x.scope for x in split.problems
                        ]
                        found.append(built(split.template, (*split.decided, *parts), scopes))
                        found[-1].penalty += _misfit(found[-1], split, problem)
            found.sort(key=self._score)
            problem.solutions[cost, guess] = found if problem is self.root else found[:_MOST_KEPT]
        return problem.solutions[cost, guess]

    def _shared(
        self, problems: Sequence[_Problem], cost: int, guess: int
    ) -> Iterator[tuple[Candidate, ...]]:
        """A solution of each, at this cost in all."""
        if not problems:
            yield from [()] * (cost == 0)
            return
        for own in range(cost + 1) if len(problems) > 1 else [cost]:
            if not self._is_settled(problems[0], own, guess) and (
                first := self._solutions(problems[0], own, guess)
            ):
                others = list(islice(self._shared(problems[1:], cost - own, guess), _MOST_KEPT))
                yield from ((one, *rest) for one, rest in product(first, others))

    def _is_settled(self, problem: _Problem, cost: int, guess: int) -> bool:
        """Whether a cheaper and plain solution, with no recursive call, fits the examples."""
        cheaper = (each for lower in range(cost) for each in self._solutions(problem, lower, guess))
        return any(SELF not in each.uses and each.penalty < _IGNORED_SUBTREE for each in cheaper)

    def _guesses(self, problem: _Problem, cost: int) -> list[Candidate]:
        if cost not in problem.guesses:
            # What a constructor builds is left to the splits, which need not try every pair.
            cell = self.space.reach.cell(problem.scope, self.space.reach.goal(problem.type), cost)
            kinds = set(Kind) - {Kind.BUILDER} if problem.cases else set(Kind)
            candidates = self.space.candidates.of(cell, kinds)
            found = []
            for each in sorted(candidates, key=self._score):
                self.space.setting.budget.spend(1)
                values = (
                    self.runner.may_equal(self.runner.value(each, row), wanted)
                    for row, wanted in problem.cases
                )
                if self._may_recurse(each, problem) and all(values):
                    found.append(each)
                    if len(found) >= _MOST_KEPT and (problem.cases or problem is not self.root):
                        break
            if problem.cases and any(each.kind is Kind.CONSTANT for each in found):
                # A variable that happens to have that value in each example is the less likely.
                found = [
                    x if x.kind is Kind.CONSTANT else replace(x, penalty=x.penalty + _COINCIDENCE)
                    for x in found
                ]
            problem.guesses[cost] = found
        return problem.guesses[cost]

    def _may_recurse(self, candidate: Candidate, problem: _Problem) -> bool:
        """Each recursive call must have a part of some parameter in that parameter's place."""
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

    def _branches(self, type_: Term) -> list[Template]:
        every = (each for each in self.space.forms if each.kind is Kind.BRANCH)
        return [each for each in every if form_of(each.signature.args[1]) is form_of(type_)]

    def _holes(self, template: Template, known: Sequence[Term]) -> Sequence[Node] | None:
        state = unify(
            template.signature.args[: len(known)], tuple(known), self.space.reach.search.start()
        )
        return None if state is False else resolve(template.signature, state).args[1:]

    def _splits(self, problem: _Problem, cost: int) -> list[_Split]:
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

    def _constructed(self, template: Template, problem: _Problem) -> _Split | None:
        """If every result is built by this constructor, each of its parts is a problem."""
        parts = [
            matched_parts(template.sketch.term, template.sketch.holes, x) for _, x in problem.cases
        ]
        if None in parts or (types := self._holes(template, [problem.type])) is None:
            return None
        problems = [
            _Problem(
                problem.scope,
                type_,
                [(row, own[i]) for (row, _), own in zip(problem.cases, parts, strict=True) if own],
                problem.smaller,
                problem.matched,
            )
            for i, type_ in enumerate(types)
        ]
        return _Split(template, (), problems)

    def _matches(self, problem: _Problem, cost: int) -> Iterator[_Split]:
        """One for each scrutinee that parts the examples in a way of its own."""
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
                if not self._may_recurse(scrutinee, problem):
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
        problem: _Problem,
    ) -> _Split | None:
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
                _Problem(scope, arm, cases, smaller, problem.matched | {(scrutinee.term,)})
            )
        is_idle = len(problems) > 1 and sum(bool(each.cases) for each in problems) < 2
        return (
            None
            if is_idle
            and (not name or not any(x.scope is not problem.scope and x.cases for x in problems))
            else _Split(template, (scrutinee,), problems)
        )


def _misfit(whole: Candidate, split: _Split, problem: _Problem) -> float:
    """A `match` that looks no deeper than the examples go is likely to fit only those."""
    if whole.kind is not Kind.BRANCH:
        return 0
    form, ignored = split.template.signature.args[1].form, 0
    for part, scope, names in zip(whole.parts, whole.scopes, whole.names, strict=True):
        own = (each for each in scope.variables() if each.name in names)
        ignored += sum(x.type.form is form and x.name not in part.uses for x in own)
    return _IGNORED_SUBTREE * ignored + _INNER_MATCH * bool(problem.matched)
