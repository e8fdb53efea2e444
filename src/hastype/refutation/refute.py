"""Looks for a closed term that a system accepts, and that gets stuck or loses its type.

It runs small random terms, and keeps some to build others from. A term that loses its type as it
runs is a *lead*: it is changed, and put inside other terms, until one of those gets stuck.
"""

import math
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count
from random import Random

from toolz import take

from hastype.engine.binders import digest
from hastype.engine.budget import OutOfBudget
from hastype.engine.parallel import Packed, in_order, packed, unpacked
from hastype.engine.terms import Term
from hastype.forward.comparing import are_equal
from hastype.refutation.counterexamples import Counterexample, Judge
from hastype.refutation.drawing import Proposal
from hastype.refutation.proposals import Proposals
from hastype.refutation.shrinking import weight
from hastype.refutation.trials import Ending, Trials
from hastype.systems import defaults
from hastype.systems.setting import Options, Setting

_SECONDS_A_SEARCH = 8
_SMALL, _OTHERS = 3, 8
_BATCHES_FOR_A_SMALLER, _BATCHES_FOR_A_STUCK = 40, 200
_MOST_REMEMBERED = 200_000

_SHARE_FOR_TYPES, _FREE_STEPS_FOR_TYPES = 1 / 3, 500
"""To check that a run keeps its type can be slow, as under subsumption, so it gets only a share."""

_TERMS_FOR_ONE_TRIED_FULLY = 16
"""A run follows one step from each term. For one term in so many, its other steps are tried too."""


class Refutation:
    """`tried` counts the different terms that were run."""

    def __init__(self, setting: Setting, seed: int) -> None:
        self.setting, self.rng = setting, Random(seed)
        self.trials = Trials(setting.system, setting.budget)
        self.proposals, self.judge = Proposals(self.trials, self.rng), Judge(self.trials, setting)
        self.tried = 0
        self._seen: set[int] = set()
        self._spent_on_types = 0

    def first(self) -> Counterexample:
        """The first counterexample, not yet shrunk. Raises `OutOfBudget` if none is found."""
        return next(self._found(math.inf, must_stick=False))

    def find(self) -> Counterexample:
        """A small counterexample. Raises `OutOfBudget` if none is found."""
        best = self._shrunk(self.first())
        if not self.trials.tests_progress or (best.stuck and weight(best.term)[0] <= _SMALL):
            return best
        # Search a little longer: shrinking may stop at a large term, and a term that gets stuck
        # is a clearer counterexample than one that only loses its type.
        if not best.stuck and (ending := self.trials.run(best.term)):
            self.proposals.kept.follow(Proposal(best.term, best.type), ending)
        batches = _BATCHES_FOR_A_SMALLER if best.stuck else _BATCHES_FOR_A_STUCK
        found: list[Counterexample] = []
        with suppress(OutOfBudget, KeyboardInterrupt):
            if not best.stuck:
                found += take(1, self._found(batches, must_stick=True))
            if best.stuck or found:
                found += take(_OTHERS, self._found(_BATCHES_FOR_A_SMALLER, must_stick=True))
        others = map(self._shrunk, sorted(found, key=self.judge.rank)[:1])
        return min([best, *others], key=self.judge.rank)

    def find_with(self, executor: Executor, options: Options) -> Counterexample:
        """Run many short searches on the executor, each from a seed of its own."""
        work = partial(_one_search, replace(options.portable(), timeout=_SECONDS_A_SEARCH))
        seeds, unused = (self.rng.getrandbits(64) for _ in count()), self.trials.coverage.unused
        for tried, names, found in in_order(work, seeds, executor, self.setting.budget):
            self.tried += tried
            for clause in [each for each in unused if each.name not in names]:
                del unused[clause]
            self.setting.budget.status = f"{self.tried:,} terms run"
            if found and (confirmed := self.judge.confirmed_patiently(unpacked(found))):
                return confirmed
        raise AssertionError("the seeds never end")

    def _shrunk(self, found: Counterexample) -> Counterexample:
        return self.judge.shrunk(found, self.proposals.small_terms())

    def _found(self, batches: float, *, must_stick: bool) -> Iterator[Counterexample]:
        """The counterexamples among the next few batches of terms, as they are found."""
        while (batches := batches - 1) >= 0:
            self.setting.budget.spend(1)
            for proposal in filter(None, map(self._if_new, self.proposals.batch())):
                is_suspect = self._is_suspect(proposal, must_stick)
                found = is_suspect and self.judge.confirmed_patiently(proposal.term)
                if found and (found.stuck or not must_stick):
                    yield found
            self.setting.budget.status = f"{self.tried:,} terms run"

    def _if_new(self, proposal: Proposal) -> Proposal | None:
        """The proposal with a type, unless it has none or was tried before."""
        # By subsumption one term comes with many types, and may lose only some of them.
        has_many_types = self.trials.system.typing.is_tabled and proposal.type is not None
        key = hash((digest(proposal.term), has_many_types and digest(proposal.type)))
        if key in self._seen:
            return None
        if len(self._seen) >= _MOST_REMEMBERED:
            self._seen.clear()
        self._seen.add(key)
        type_ = proposal.type or self.trials.typings.type_of(proposal.term)
        return proposal._replace(type=type_) if type_ else None

    def _is_suspect(self, proposal: Proposal, must_stick: bool) -> bool:
        """Run a term and learn from it. Tell whether it seems to be a counterexample."""
        self.tried += 1
        trials, budget = self.trials, self.setting.budget
        ending = trials.run(proposal.term)
        if ending is not None and ending.is_stuck:
            return True
        finished = ending if ending is not None and ending.run.outcome == "value" else None
        if finished:
            self.proposals.kept.keep(proposal, finished)
        if self._spent_on_types > _SHARE_FOR_TYPES * budget.spent + _FREE_STEPS_FOR_TYPES:
            return False
        before = budget.spent
        is_breached = self._is_breached(proposal, ending)
        if finished:
            lost = self._type_lost(proposal, finished, is_breached=is_breached)
            if lost:
                self.proposals.kept.follow(proposal._replace(type=lost), finished)
        self._spent_on_types += budget.spent - before
        return is_breached and not must_stick

    def _is_breached(self, proposal: Proposal, ending: Ending | None) -> bool:
        """Whether small steps from the term seem to lose its type."""
        trials, stepper = self.trials, self.trials.stepper
        if stepper is None:
            return False
        path = ending.path if ending else []
        for index, after in enumerate(path[1:], 1):
            # To type every step would be slow, and most losses last or come at the first step.
            is_watched = index in (1, len(path) - 1) or trials.changes_store(path[index - 1], after)
            if is_watched and trials.loses_type(path[0], after, proposal.type):
                return True
        if path and self.tried % _TERMS_FOR_ONE_TRIED_FULLY:
            return False
        start = stepper.start(proposal.term, trials.budget)
        return any(trials.steps_that_lose(start, proposal.type))

    def _type_lost(self, proposal: Proposal, ending: Ending, *, is_breached: bool) -> Term:
        """The type of the term, if its value lacks it. Small steps may have been judged already."""
        trials = self.trials
        is_judged = ending.path and (trials.typings.stores or not ending.state)
        is_kept = trials.system.parent is None and (
            is_judged or are_equal(ending.value, proposal.term)
        )
        if not is_breached and (is_kept or not trials.value_lacks_its_type(ending, proposal.type)):
            return None
        if is_breached and not trials.system.grammar:
            return proposal.type
        # By subsumption a term has many types, and its value may lack only this one. And a term may
        # lack the type that it was drawn with, since a kept part is not typed again in its place.
        if trials.system.grammar and trials.typings.has_type(proposal.term, proposal.type):
            return proposal.type
        # Filling in the term's unknowns may have changed its type, so infer it again.
        type_ = trials.typings.type_of(proposal.term)
        return type_ if type_ and trials.value_lacks_its_type(ending, type_) else None


def _one_search(options: Options, seed: int) -> tuple[int, list[str], Packed | None]:
    """For a worker: how many terms it ran, the rules that it never used, and the term it found."""
    search, found = Refutation(options.setting(defaults.REFUTE, "lambda"), seed), None
    with suppress(OutOfBudget):
        found = packed(search.find().term)
    return search.tried, search.trials.unexercised(), found
