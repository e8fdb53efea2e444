"""The likeliest terms first. `docs/synthesis.md` states the principles."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import count

from hastype.engine.budget import OutOfBudget
from hastype.engine.terms import Node, Term, form_of, subterms
from hastype.syntax import forms
from hastype.synthesis.behaviour import RAISES, UNKNOWN, Row, Runner, tokens_in
from hastype.synthesis.candidates import Candidate
from hastype.synthesis.reach import Scope
from hastype.synthesis.space import Space

UNUSED_ARGUMENT, UNUSED_PART = 2.5, 0.7
SOMETIMES_RAISES, ALWAYS_THE_SAME, DROPS_ITS_INPUT, COPIES_ITS_INPUT = 0.4, 1.5, 1.0, 0.8

HIGHEST_COST = 8
_SHARE_TO_SEARCH, _SECONDS_WHEN_SOME, _SECONDS_WHEN_ENOUGH = 0.75, 7, 2.5


@dataclass
class Ranking:
    """Iterates over the terms of a scope by their score, the lowest first.

    Each of `types` comes with a penalty, and `wanted` has the penalty for not using each variable.
    `extra` gives a further penalty, or None to leave a term out. `rows` are the tests to run, and
    `enough` is how many terms the caller will ask for.
    """

    space: Space
    scope: Scope
    types: Sequence[tuple[Term, float]]
    wanted: Mapping[str, float]
    rows: Sequence[Row] = ()
    enough: int = 5
    extra: Callable[[Candidate], float | None] = lambda _: 0
    queue: list[tuple[float, int, bool, Candidate]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.runner, self.order = Runner(self.space.setting), count()
        self.behaviours: dict[tuple[Node, ...], float] = {}
        self.given = 0
        self.runner.drop_repeats(self.space, self.rows)

    def __iter__(self) -> Iterator[Candidate]:
        """A term is given once no costlier one could rank before it, or when time is nearly up."""
        budget = self.space.setting.budget
        for cost in range(HIGHEST_COST + 1):
            has_enough = self.given + sum(x[0] < cost + 1.5 for x in self.queue) >= self.enough
            seconds = (
                min(budget.left * _SHARE_TO_SEARCH, _SECONDS_WHEN_SOME)
                if self.queue
                else budget.left
            )
            is_done = False
            with budget.for_at_most(min(seconds, _SECONDS_WHEN_ENOUGH) if has_enough else seconds):
                self._queue_up(cost)
                is_done = True
            if not is_done:
                break
            yield from self._taken(cost + 1)
        yield from self._taken(float("inf"))
        budget.spend(0)
        raise OutOfBudget("larger terms were not searched")

    def _queue_up(self, cost: int) -> None:
        """Put the terms of one cost in the queue, with the part of their score that
        needs no test.
        """
        found = ((x, p) for type_, p in self.types for x in self.space.at(self.scope, type_, cost))
        for each, penalty in found:
            unused = sum(weight for name, weight in self.wanted.items() if name not in each.uses)
            score = cost + penalty + each.penalty + unused
            heappush(self.queue, (score, next(self.order), False, each))
            if self.rows and cost == 0:
                self.behaviours.setdefault(self._results(each), score)

    def _taken(self, below: float) -> Iterator[Candidate]:
        """Take the terms that score under `below` from the queue.

        A term is tested only when it first reaches the front, and then goes back with its full
        score.
        """
        while self.queue and self.queue[0][0] < below:
            score, order, is_tested, candidate = heappop(self.queue)
            if is_tested:
                self.given += 1
                yield candidate
                continue
            penalty = self.extra(candidate)
            with suppress(OutOfBudget):  # with no time left, the rest is given untested
                if self.rows and penalty is not None:
                    more = self._tested(candidate, score)
                    penalty = None if more is None else penalty + more
            if penalty is not None:
                heappush(self.queue, (score + penalty, order, True, candidate))

    def _results(self, candidate: Candidate) -> tuple[Node, ...]:
        return tuple(self.runner.value(candidate, row) for row in self.rows)

    def _tested(self, candidate: Candidate, score: float) -> float | None:
        """The penalty for a term's results.

        None if it always raises, or behaves as a better one.
        """
        results = self._results(candidate)
        if any(UNKNOWN in subterms(each) or form_of(each) is forms.LAM for each in results):
            return 0
        raising = sum(each is RAISES for each in results)
        if raising == len(results) or self.behaviours.setdefault(results, score) != score:
            return None
        self.behaviours[results] = -1
        kept = [
            len(tokens_in(result)) / len(given)
            for row, result in zip(self.rows[:2], results, strict=False)
            if (given := set().union(*map(tokens_in, row.values.values())))
        ]
        dropped = 1 - min(1, sum(kept) / len(kept)) if kept else 0
        copies = any(max(tokens_in(each).values(), default=0) > 1 for each in results[:2])
        is_constant = len(set(results)) == 1 and bool(self.wanted)
        return (
            SOMETIMES_RAISES * raising
            + ALWAYS_THE_SAME * is_constant
            + DROPS_ITS_INPUT * dropped
            + COPIES_ITS_INPUT * copies
        )


def arguments_wanted(scope: Scope) -> dict[str, float]:
    """The penalty for not using each argument, and each part of one that is a tuple or a record."""
    wanted = {
        each.name: UNUSED_ARGUMENT
        for each in scope.variables()
        if each.type.form is not forms.UNIT_TYPE
    }
    paths = {x for templates in scope.templates.values() for each in templates for x in each.uses}
    return wanted | {path: UNUSED_PART / 2 for path in sorted(paths) if path.count(".") == 1}
