"""Looks for a closed term that a system accepts and that gets stuck.

It runs small random terms, and keeps some to build others from. A term whose value does not
have the term's type is a lead: it is put in contexts that take it apart.
"""

import math
import time
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import count, takewhile
from random import Random
from typing import NamedTuple

from toolz import take

from hastype.backward.generate import size_of
from hastype.engine.binders import canonical
from hastype.engine.budget import OutOfBudget
from hastype.engine.derivations import Recorder, uses
from hastype.engine.parallel import Packed, in_order, packed, unpacked
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term
from hastype.engine.traversal import resolve
from hastype.forward.evaluate import Run, evaluate, with_contents
from hastype.primitives.schemes import rigid, with_unknowns
from hastype.refutation.proposals import Proposals
from hastype.refutation.shrinking import simpler
from hastype.syntax import forms
from hastype.syntax.names import forms_in, with_readable_binders
from hastype.systems import defaults
from hastype.systems.setting import Options, Setting
from hastype.systems.system import CompiledSystem

_SECONDS_A_SEARCH, _SECONDS_TO_SHRINK = 8, 2
_STEPS_A_NODE = 15
_SMALL, _OTHERS, _BATCHES_FOR_A_SMALLER = 3, 4, 40
_MOST_REMEMBERED = 200_000


class Counterexample(NamedTuple):
    term: Node
    type: Term
    run: Run


@dataclass
class Refutation:
    """`tried` counts the different terms that were run."""

    setting: Setting
    seed: int
    tried: int = 0

    def __post_init__(self) -> None:
        self.system, self.rng = self.setting.system, Random(self.seed)
        self.proposals = Proposals(self.system, self.setting.budget, self.rng)
        self.seen: set[int] = set()
        self.on_leads, self.last_batch = 0, math.inf
        self.parent = self.system.parent or self.system

    def find(self) -> Counterexample:
        """Raises `OutOfBudget` in the end if there is none."""
        found = self._found()
        best = self._shrunk(next(found))
        # Shrinking can end at a large term. If the first came soon, another may end smaller.
        self.last_batch = _BATCHES_FOR_A_SMALLER
        with suppress(OutOfBudget, KeyboardInterrupt):
            for other in take(_OTHERS if size_of(best.term) > _SMALL else 0, found):
                best = min(best, self._shrunk(other), key=lambda each: size_of(each.term))
        return best

    def _found(self) -> Iterator[Counterexample]:
        for _ in takewhile(lambda batch: batch < self.last_batch, count()):
            for term, type_ in self.proposals.batch():
                if found := self._confirmed(term) if type_ is None else self._try(term, type_):
                    yield found
            self.setting.budget.status = f"{self.tried:,} terms run"

    def find_with(self, executor: Executor, options: Options) -> Counterexample:
        """Many short searches, each from a seed of its own."""
        work = partial(_one_search, replace(options.portable(), timeout=_SECONDS_A_SEARCH))
        seeds = (self.rng.getrandbits(64) for _ in count())
        for tried, found in in_order(work, seeds, executor, self.setting.budget):
            self.tried += tried
            self.setting.budget.status = f"{self.tried:,} terms run"
            if found and (confirmed := self._confirmed(unpacked(found))):
                return confirmed
        raise AssertionError("the seeds never end")

    def _keep(self, term: Node, type_: Term, run: Run) -> None:
        stock = self.proposals.stock
        if stock.wants(term, type_):
            state = self._typing(self.proposals.named(term), LogicVar(), self.system, Recorder())
            used = uses(state) if state is not None else ()
            is_new = any(use.clause in self.proposals.own and term in use.args for use in used)
            has_state = forms.LOCATION in forms_in([run.term])
            stock.add(term, type_, has_state=has_state, uses_new_rule=is_new)

    def _try(self, term: Node, type_: Term) -> Counterexample | None:
        if (key := hash(canonical(term))) in self.seen:
            return None
        if len(self.seen) >= _MOST_REMEMBERED:
            self.seen.clear()
        self.seen.add(key)
        self.tried += 1
        run = self._run(term)
        if run is None or run.outcome == "error":
            return None
        if run.outcome == "stuck":
            return self._confirmed(term)
        self._keep(term, type_, run)
        if self._keeps_its_type(run, type_):
            return None
        # To complete the term may have made its type less general.
        if (type_ := self._typed(term, LogicVar())) is None or self._keeps_its_type(run, type_):
            return None
        return self._followed(term, type_)

    def _followed(self, term: Node, type_: Term) -> Counterexample | None:
        """Leads get about half of the work, as those of one system may all come to nothing."""
        budget = self.setting.budget
        before = budget.spent
        if 2 * self.on_leads > before:
            return None
        contexts = self.proposals.in_contexts(term, type_)
        found = next(filter(None, map(self._confirmed, contexts)), None)
        self.on_leads += budget.spent - before
        return found

    def _run(self, term: Node) -> Run | None:
        with self.setting.budget.portion(_STEPS_A_NODE * (size_of(term) + 5)) as budget:
            return evaluate(term, self.system, budget)
        return None

    def _typing(
        self, term: Node, type_: Term, system: CompiledSystem, recorder: Recorder | None = None
    ) -> State | None:
        with self.setting.budget.portion(10 * _STEPS_A_NODE * (size_of(term) + 5)) as budget:
            search = system.search(budget, recorder)
            goal = system.goal(forms.NO_BINDINGS(), with_unknowns(term), type_)
            return search.first(search.start(), goal)
        return None

    def _typed(self, term: Node, type_: Term) -> Term:
        state = self._typing(term, type_, self.system)
        return None if state is None else resolve(type_, state)

    def _keeps_its_type(self, run: Run, type_: Term) -> bool:
        """The parent judges where it can, as the system may repeat its mistake on the value."""
        value = with_contents(run.term, run.state)
        present = forms_in([value])
        judge = (
            self.parent if present.issubset(self.parent.vocabulary.supported or ()) else self.system
        )
        return forms.HOLE in present or self._typing(value, rigid(type_), judge) is not None

    def _confirmed(self, term: Node) -> Counterexample | None:
        self.setting.budget.spend(1)
        run = self._run(term)
        if (
            run is None
            or run.outcome != "stuck"
            or (type_ := self._typed(term, LogicVar())) is None
        ):
            return None
        return Counterexample(term, type_, run)

    def _shrunk(self, best: Counterexample) -> Counterexample:
        """Take the smallest single change that keeps it a counterexample, until there is none."""
        leaves, budget = self.proposals.leaves(), self.setting.budget
        deadline = budget.deadline
        budget.deadline = max(deadline, time.monotonic() + _SECONDS_TO_SHRINK)
        with suppress(OutOfBudget):
            while smaller := next(
                filter(None, map(self._confirmed, simpler(best.term, leaves))), None
            ):
                best = smaller
        budget.deadline = math.inf  # one small run, so that what is shown has readable names
        best = self._confirmed(with_readable_binders(best.term, "ocaml")) or best
        budget.deadline = deadline
        return best


def _one_search(options: Options, seed: int) -> tuple[int, Packed | None]:
    search = Refutation(options.setting(defaults.REFUTE, "lambda"), seed)
    try:
        found = packed(search.find().term)
    except OutOfBudget:
        return search.tried, None
    return search.tried, found
