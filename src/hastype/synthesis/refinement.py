"""Finds terms that fit examples. A term is guessed whole, or is split into smaller problems.

A recursive call has a known result only if an example gives it. Otherwise any result is taken to
fit, and the whole function is run on the examples in the end.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from heapq import heappop, heappush
from itertools import islice, product

from hastype.backward.examples import Example
from hastype.engine.budget import OutOfBudget
from hastype.engine.terms import Node, form_of, several
from hastype.forward.comparing import are_equal
from hastype.syntax import forms
from hastype.synthesis.behaviour import Row, Runner
from hastype.synthesis.candidates import Candidate, built
from hastype.synthesis.ranking import arguments_wanted
from hastype.synthesis.sketches import Kind, applied, call
from hastype.synthesis.space import Space
from hastype.synthesis.splits import SELF, Split, Splits, Subproblem
from hastype.synthesis.templates import Template, parameters_of

_STAGES = (
    *((2, 2), (3, 2), (3, 3), (5, 1), (5, 2), (5, 3), (7, 1), (5, 4), (7, 2)),
    *((9, 1), (7, 3), (9, 2), (7, 4), (12, 2), (12, 4)),
)
"""For each stage, the highest cost of the whole term and of a subterm that is guessed.

The second grows slowly, since guessing takes far longer than splitting.
"""

_SHARE_OF_A_STAGE, _SECONDS_FOR_A_LIKELIER = 0.55, 3
_COINCIDENCE, _IGNORED_SUBTREE, _INNER_MATCH = 0.6, 1.0, 0.3
_MOST_KEPT = 12


class Refinement:
    """Iterates over the terms of a type that fit the examples, the likeliest first."""

    def __init__(self, space: Space, type_: Node, examples: Sequence[Example]) -> None:
        self.space, self.examples, self.runner = space, examples, Runner(space.setting)
        parameters, result = parameters_of(type_)
        matched = {form_of(x.signature.args[1]) for x in space.forms if x.kind is Kind.BRANCH}
        is_data = [form_of(each) in matched and each.form is not forms.BOOL for each in parameters]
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
        self.splits = Splits(space, self.runner, self.parameters)
        self.root = Subproblem(self.scope, result, cases, {})

    def __iter__(self) -> Iterator[Node]:
        """Many terms fit a few examples, so after the first fit it looks briefly for
        a better one.
        """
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
        """Push onto the heap `fits` some new terms of this cost that fit every example."""
        found = 0
        for each in self._solutions(self.root, cost, guess):
            if found < _MOST_KEPT and each.term not in self.seen and self.splits.descends(each):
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

    def _solutions(self, problem: Subproblem, cost: int, guess: int) -> list[Candidate]:
        """The solutions of exactly this cost, in which no guess costs more than `guess`."""
        if (cost, guess) not in problem.solutions:
            found = list(self._guesses(problem, cost)) if cost <= guess else []
            for spent in range(min(cost, 2) + 1) if problem.cases else ():
                for split in self.splits.of(problem, spent):
                    for parts in self._shared(split.problems, cost - spent, guess):
                        scopes = [problem.scope] * len(split.decided) + [
                            x.scope for x in split.problems
                        ]
                        found.append(built(split.template, (*split.decided, *parts), scopes))
                        found[-1].penalty += _overfitting(found[-1], split, problem)
            found.sort(key=self._score)
            problem.solutions[cost, guess] = found if problem is self.root else found[:_MOST_KEPT]
        return problem.solutions[cost, guess]

    def _shared(
        self, problems: Sequence[Subproblem], cost: int, guess: int
    ) -> Iterator[tuple[Candidate, ...]]:
        """Tuples of one solution for each problem, whose costs add up to `cost`."""
        if not problems:
            yield from [()] * (cost == 0)
            return
        for own in range(cost + 1) if len(problems) > 1 else [cost]:
            if not self._is_settled(problems[0], own, guess) and (
                first := self._solutions(problems[0], own, guess)
            ):
                others = list(islice(self._shared(problems[1:], cost - own, guess), _MOST_KEPT))
                yield from ((one, *rest) for one, rest in product(first, others))

    def _is_settled(self, problem: Subproblem, cost: int, guess: int) -> bool:
        """Whether a cheaper solution has a low penalty and no recursion, so that this cost is
        skipped.
        """
        cheaper = (each for lower in range(cost) for each in self._solutions(problem, lower, guess))
        return any(SELF not in each.uses and each.penalty < _IGNORED_SUBTREE for each in cheaper)

    def _guesses(self, problem: Subproblem, cost: int) -> list[Candidate]:
        """The terms of this cost that are listed by type, and then found to fit the cases."""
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
                if self.splits.may_recurse(each, problem) and all(values):
                    found.append(each)
                    if len(found) >= _MOST_KEPT and (problem.cases or problem is not self.root):
                        break
            if problem.cases and any(each.kind is Kind.CONSTANT for each in found):
                # A constant fits, so any other term that fits may do so only by coincidence.
                found = [
                    x if x.kind is Kind.CONSTANT else replace(x, penalty=x.penalty + _COINCIDENCE)
                    for x in found
                ]
            problem.guesses[cost] = found
        return problem.guesses[cost]


def _overfitting(whole: Candidate, split: Split, problem: Subproblem) -> float:
    """The penalty of a `match` that ignores a subtree or stands inside another.

    Such a term looks only as deep as the examples go, and is likely to fit nothing else.
    """
    if whole.kind is not Kind.BRANCH:
        return 0
    form, ignored = split.template.signature.args[1].form, 0
    for part, scope, names in zip(whole.parts, whole.scopes, whole.names, strict=True):
        own = (each for each in scope.variables() if each.name in names)
        ignored += sum(x.type.form is form and x.name not in part.uses for x in own)
    return _IGNORED_SUBTREE * ignored + _INNER_MATCH * bool(problem.matched)
