"""Looks for a closed term that a system accepts, and that gets stuck or loses its type.

It runs small random terms, and keeps some to build others from. A term whose value does not
have the term's type is a lead: it is put in contexts that take it apart.
"""

import math
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import chain, count
from random import Random
from typing import NamedTuple

from toolz import take

from hastype.backward.styles import hopeless_rules
from hastype.engine.binders import canonical
from hastype.engine.budget import OutOfBudget
from hastype.engine.parallel import Packed, in_order, packed, unpacked
from hastype.engine.terms import Form, Node, Term, form_of
from hastype.engine.traversal import variant
from hastype.forward.comparing import are_equal
from hastype.forward.evaluate import Run, with_contents
from hastype.refutation.proposals import Proposal, Proposals
from hastype.refutation.reading_back import read_back
from hastype.refutation.shrinking import rearranged, shrunk, simpler, weight
from hastype.refutation.trials import Breach, Ending, Trials
from hastype.syntax import forms
from hastype.syntax.names import forms_in
from hastype.syntax.sequences import has_repeated_labels
from hastype.systems import defaults
from hastype.systems.setting import Options, Setting

_SECONDS_A_SEARCH = 8
_SMALL, _OTHERS, _BATCHES_FOR_A_BETTER = 3, 8, 40
_MOST_REMEMBERED, _MOST_EFFORT = 200_000, 32


class Counterexample(NamedTuple):
    """A typed term. `stuck` is its run if it gets stuck, and `breach` a step that loses its type.

    `lacks_progress` tells that the stuck term itself has a type.
    """

    term: Node
    type: Term
    stuck: Run | None
    breach: Breach | None = None
    lacks_progress: bool = False


@dataclass
class Refutation:
    """`tried` counts the different terms that were run."""

    setting: Setting
    seed: int
    tried: int = 0

    def __post_init__(self) -> None:
        self.rng, self.trials = Random(self.seed), Trials(self.setting.system, self.setting.budget)
        self.proposals = Proposals(self.trials, self.rng)
        self.seen: set[int] = set()
        self.effort = 1  # for typing a counterexample
        self.batches, self.last_batch, self.on_checks = 0, math.inf, 0

    def first(self) -> Counterexample:
        """The first counterexample, not yet shrunk. Raises `OutOfBudget` if none is found."""
        return next(self._found(breaches=True))

    def find(self) -> Counterexample:
        """A small counterexample. Raises `OutOfBudget` if none is found."""
        best = self._shrunk(self.first())
        # Search a little longer: shrinking may stop at a large term, and a term that gets stuck
        # is a clearer counterexample than one that only loses its type.
        self.last_batch = self.batches + _BATCHES_FOR_A_BETTER * (1 if best.stuck else 3)
        if not best.stuck and (ending := self.trials.run(best.term)):
            self.proposals.follow(Proposal(best.term, best.type), ending.behaviour)
        others = self._found(breaches=False) if self.trials.tests_progress else iter(())
        if best.stuck and weight(best.term)[0] <= _SMALL:
            return best
        found: list[Counterexample] = []
        with suppress(OutOfBudget, KeyboardInterrupt):
            found += take(_OTHERS, others)
        lightest = [self._shrunk(each) for each in sorted(found, key=self._rank)[:1]]
        return min([best, *lightest], key=self._rank)

    def _found(self, *, breaches: bool) -> Iterator[Counterexample]:
        """Counterexamples as they are found. Without `breaches`, only those that get stuck."""
        while self.batches < self.last_batch:
            self.batches += 1
            self.setting.budget.spend(1)
            for proposal in self.proposals.batch():
                found = self._is_suspect(proposal, breaches) and self._as_found(proposal.term)
                if found and (breaches or found.stuck):
                    yield found
            self.setting.budget.status = f"{self.tried:,} terms run"

    def find_with(self, executor: Executor, options: Options) -> Counterexample:
        """Run many short searches on the executor, each from a seed of its own."""
        work = partial(_one_search, replace(options.portable(), timeout=_SECONDS_A_SEARCH))
        seeds, unused = (self.rng.getrandbits(64) for _ in count()), self.trials.coverage.unused
        for tried, names, found in in_order(work, seeds, executor, self.setting.budget):
            self.tried += tried
            for clause in [each for each in unused if each.name not in names]:
                del unused[clause]
            self.setting.budget.status = f"{self.tried:,} terms run"
            if found and (confirmed := self._as_found(unpacked(found))):
                return confirmed
        raise AssertionError("the seeds never end")

    def _is_suspect(self, proposal: Proposal, breaches: bool) -> bool:
        """Run a new term, and tell whether it seems to get stuck or to lose its type."""
        trials, term = self.trials, proposal.term
        # By subsumption one term comes with many types, and may lose only some of them.
        has_many_types = trials.system.typing.is_tabled and proposal.type is not None
        key = hash((canonical(term), variant(proposal.type) if has_many_types else None))
        if key in self.seen:
            return False
        if len(self.seen) >= _MOST_REMEMBERED:
            self.seen.clear()
        self.seen.add(key)
        if proposal.type is None:
            if has_repeated_labels(term) or not (type_ := trials.typings.type_of(term)):
                return False
            proposal = proposal._replace(type=type_)
        self.tried += 1
        ending = trials.run(term)
        if ending is not None and ending.run.outcome == "stuck":
            return True
        # Under subsumption it is slow to check a type, so checks get at most a quarter of the work.
        budget = self.setting.budget
        may_check, before = (
            4 * self.on_checks <= budget.spent or not trials.system.typing.is_tabled,
            budget.spent,
        )
        is_done = False
        if ending is not None and ending.run.outcome == "value":
            lead = self._lead(proposal, ending) if may_check or ending.state else None
            self.proposals.keep(proposal, ending.behaviour)
            if lead:
                self.proposals.follow(lead, ending.behaviour)
            is_done = len(ending.path) == 1 or (
                len(ending.path) == 2 and not lead and self.rng.random() < 0.8
            )
        stepper, is_breached = trials.stepper, False
        if breaches and may_check and stepper and not is_done:
            is_breached = any(trials.breaches(stepper.start(term, budget), proposal.type))
        if breaches and may_check and ending and ending.state and trials.typings.stores:
            kept = trials.typings.has_type(ending.value, proposal.type, ending.path[-1])
            is_breached = is_breached or kept is False
        self.on_checks += budget.spent - before
        return is_breached

    def _lead(self, proposal: Proposal, ending: Ending) -> Proposal | None:
        """The proposal, if its value lacks the type of its term."""
        trials = self.trials
        is_itself = trials.system.parent is None and are_equal(ending.value, proposal.term)
        if is_itself or not trials.value_lacks_its_type(ending, proposal.type):
            return None
        # By subsumption a term has many types, and its value may lack only this one.
        if trials.system.grammar and trials.typings.has_type(proposal.term, proposal.type):
            return proposal
        # Filling in the term's unknowns may have changed its type, so infer it again.
        type_ = trials.typings.type_of(proposal.term)
        is_lead = type_ and trials.value_lacks_its_type(ending, type_)
        return proposal._replace(type=type_) if is_lead else None

    def confirmed(
        self, term: Node, *, stuck: bool = False, beating: tuple[float, ...] = (math.inf,)
    ) -> Counterexample | None:
        """The counterexample that the term reads back as, if it is one and ranks
        before `beating`.
        """
        trials = self.trials
        self.setting.budget.spend(1)
        if has_repeated_labels(term) or not trials.unrunnable.isdisjoint(forms_in([term])):
            return None
        found = self._judged(term, stuck)
        if not found or self._rank(found) >= beating:
            return None
        found = self._as_read(term, stuck)
        return found if found and self._rank(found) < beating else None

    def _as_found(self, term: Node) -> Counterexample | None:
        """Confirm a term that was drawn with a type.

        If typing it again runs out of steps, allow more.
        """
        found = self._as_read(term)
        while not found and self.effort < _MOST_EFFORT and self._is_stuck_and_undecided(term):
            self.effort *= 2
            found = self._as_read(term)
        return found

    def _is_stuck_and_undecided(self, term: Node) -> bool:
        ending = self.trials.run(term)
        is_stuck = ending is not None and ending.run.outcome == "stuck"
        return is_stuck and self.trials.typings.type_of(term, effort=self.effort) is None

    def _as_read(self, term: Node, must_stick: bool = False) -> Counterexample | None:
        """Prints the term, and judges what is read back."""
        is_runnable = self.trials.unrunnable.isdisjoint(forms_in([term]))
        read = is_runnable and read_back(term, self.setting)
        return self._judged(read, must_stick) if read else None

    def _judged(self, term: Node, must_stick: bool) -> Counterexample | None:
        """Run and type a term from scratch, and give the counterexample that it is, if any."""
        trials, stepper = self.trials, self.trials.stepper
        ending = trials.run(term)
        stuck = ending.run if ending and ending.run.outcome == "stuck" else None
        if (not stuck and (must_stick or not stepper)) or not (
            type_ := trials.typings.type_of(term, effort=self.effort)
        ):
            return None
        if stepper is None:
            return Counterexample(term, type_, stuck)
        path = ending.path if ending and (stuck or trials.typings.stores) else []
        for configuration in path or [stepper.start(term, trials.budget)]:
            if not trials.typings.has_type(
                configuration[stepper.reduction.term], type_, configuration
            ):
                break
            if breach := next(trials.breaches(configuration, type_), None):
                return Counterexample(term, type_, stuck, breach)
        is_typed = bool(path and trials.typings.type_of(path[-1][stepper.reduction.term], path[-1]))
        return Counterexample(term, type_, stuck, None, is_typed) if stuck else None

    def _rank(self, found: Counterexample) -> tuple[float, ...]:
        """A key by which the clearest counterexample sorts first.

        That is one that gets stuck, is small, ends in a small term, and has few unusual forms.
        """
        size, *others = weight(found.term)
        end = with_contents(found.stuck.term, found.stuck.state) if found.stuck else found.term
        odd = len(forms_in([found.term]) & self._odd_forms) + (forms.REF in forms_in([end]))
        return found.stuck is None, size + weight(end)[0] * 0.6 + odd, *others

    @cached_property
    def _odd_forms(self) -> set[Form | None]:
        return {form_of(clause.head[1]) for clause in hopeless_rules(self.setting.system)}

    def _shrunk(self, found: Counterexample) -> Counterexample:
        seen: set[Node] = set()
        failed: set[tuple[Node, Node]] = set()
        small, machine = self.proposals.small_terms(), self.trials.machine
        typed = dict.fromkeys(form_of(each.head[1]) for each in self.setting.system.typing.clauses)
        glue = [form for form in typed if form and form not in self.trials.unrunnable]

        def changes(best: Counterexample) -> Iterator[Counterexample]:
            ending, rank = self.trials.run(best.term), self._rank(best)
            later = (
                [x[machine.reduction.term] for x in ending.path[:0:-1]]
                if ending and machine
                else []
            )
            lighter = [each for each in later if weight(each) < weight(best.term)]
            for term in chain(
                lighter, simpler(best.term, small, failed), rearranged(best.term, small, glue)
            ):
                if term not in seen:
                    seen.add(term)
                    other = self.confirmed(term, stuck=best.stuck is not None, beating=rank)
                    yield from [other] if other else ()

        return shrunk(found, changes, self.setting.budget)


def _one_search(options: Options, seed: int) -> tuple[int, list[str], Packed | None]:
    """For a worker: how many terms it ran, the rules that it never used, and the term it found."""
    search, found = Refutation(options.setting(defaults.REFUTE, "lambda"), seed), None
    with suppress(OutOfBudget):
        found = packed(search.find().term)
    return search.tried, search.trials.coverage.names_of_unused(), found
