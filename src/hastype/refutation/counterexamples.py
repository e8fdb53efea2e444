"""Confirms that a term is a counterexample to soundness, and makes it as clear as it can be."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain
from operator import itemgetter
from typing import NamedTuple

from toolz import take

from hastype.backward.styles import hopeless_rules
from hastype.engine.agenda import Args
from hastype.engine.derivations import Recorder
from hastype.engine.terms import Form, Node, Term, form_of
from hastype.forward.evaluate import Run, with_contents
from hastype.forward.machines import Machine
from hastype.refutation.reading_back import read_back
from hastype.refutation.shrinking import rearranged, shrunk, simpler, weight
from hastype.refutation.trials import Ending, Trials
from hastype.syntax import forms
from hastype.syntax.names import forms_in
from hastype.syntax.sequences import has_repeated_labels
from hastype.systems.setting import Setting

_MOST_EFFORT = 32


class Breach(NamedTuple):
    """A step that breaks preservation: the term after it lacks the type of the one before.

    `found` is the type that it has instead, or None. If the store is typed and not empty, `before`
    and `after` show it beside the term.
    """

    before: Node
    after: Node
    rules: list[str]
    found: Term


class Counterexample(NamedTuple):
    """A typed term. `stuck` is its run if it gets stuck, and `breach` a step that loses its type.

    `lacks_progress` tells that the stuck term itself has a type.
    """

    term: Node
    type: Term
    stuck: Run | None
    breach: Breach | None = None
    lacks_progress: bool = False


class Judge:
    """`effort` multiplies the steps that typing a counterexample may take."""

    def __init__(self, trials: Trials, setting: Setting) -> None:
        self.trials, self.setting, self.effort = trials, setting, 1

    def confirmed(self, term: Node, *, must_stick: bool = False) -> Counterexample | None:
        """Print the term, and give the counterexample that it reads back as, if it is one."""
        read = self._is_allowed(term) and read_back(term, self.setting)
        ending = self.trials.run(read, exactly=True) if read else None
        return self._judged(read, ending, must_stick) if read else None

    def confirmed_patiently(self, term: Node) -> Counterexample | None:
        """The same for a term that was drawn with a type: typing it again gets more steps."""
        found = self.confirmed(term)
        while not found and self.effort < _MOST_EFFORT and self._is_stuck_and_undecided(term):
            self.effort *= 2
            found = self.confirmed(term)
        return found

    def _is_allowed(self, term: Node) -> bool:
        can_run = self.trials.unrunnable.isdisjoint(forms_in([term]))
        return can_run and (self.trials.may_repeat_labels or not has_repeated_labels(term))

    def _is_stuck_and_undecided(self, term: Node) -> bool:
        ending = self.trials.run(term)
        is_stuck = ending is not None and ending.is_stuck
        return is_stuck and self.trials.typings.type_of(term, effort=self.effort) is None

    def _judged(self, term: Node, ending: Ending | None, must_stick: bool) -> Counterexample | None:
        """Type a term that has been run, and give the counterexample that it is, if any."""
        typings, stepper = self.trials.typings, self.trials.stepper
        stuck = ending.run if ending and ending.is_stuck else None
        if not stuck and (must_stick or not stepper):
            return None
        if not (type_ := typings.type_of(term, effort=self.effort)):
            return None
        if stepper is None:
            return Counterexample(term, type_, stuck)
        slot = stepper.reduction.term
        path = ending.path if ending and ending.path else [stepper.start(term, self.trials.budget)]
        typed = 1  # how many configurations of the run have the type
        while typed < len(path) and typings.has_type(path[typed][slot], type_, path[typed]):
            typed += 1
        # If the run keeps the type, some other step from its start may still lose it.
        is_kept = typed == len(path)
        before = path[0 if is_kept else typed - 1]
        breach = None if stuck and is_kept else self._breach(stepper, before, type_)
        if breach:
            return Counterexample(term, type_, stuck, breach)
        is_typed = bool(ending and ending.path and typings.type_of(path[-1][slot], path[-1]))
        return Counterexample(term, type_, stuck, None, is_typed) if stuck else None

    def _breach(self, stepper: Machine, before: Args, type_: Term) -> Breach | None:
        trials, slot = self.trials, stepper.reduction.term
        for step in take(1, trials.steps_that_lose(before, type_, Recorder())):
            start = stepper.start(before[slot], trials.budget)
            has_store = trials.changes_store(start, before) or trials.changes_store(
                before, step.after
            )
            shown = stepper.shown if trials.typings.stores and has_store else itemgetter(slot)
            found = trials.typings.type_of(step.after[slot], step.after)
            return Breach(shown(before), shown(step.after), stepper.rules_of(step), found or None)
        return None

    def rank(self, found: Counterexample) -> tuple[float, ...]:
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

    def shrunk(self, found: Counterexample, small: Sequence[Node]) -> Counterexample:
        """The clearest counterexample that small changes lead to. `small` has terms to put in."""
        seen: set[int] = set()
        failed: set[int] = set()
        typed = dict.fromkeys(form_of(each.head[1]) for each in self.setting.system.typing.clauses)
        glue = [form for form in typed if form and form not in self.trials.unrunnable]

        def changes(best: Counterexample) -> Iterator[Counterexample | None]:
            for term in chain(
                self._lighter_reducts(best.term),
                simpler(best.term, small, failed),
                rearranged(best.term, small, glue),
            ):
                if hash(term) not in seen:
                    seen.add(hash(term))
                    yield self._if_clearer(term, best)

        return shrunk(found, changes, self.setting.budget)

    def _lighter_reducts(self, term: Node) -> list[Node]:
        """The terms that its run passes through and that are lighter, the last first."""
        ending, machine = self.trials.run(term), self.trials.machine
        if ending is None or machine is None:
            return []
        later = (each[machine.reduction.term] for each in ending.path[:0:-1])
        known = (each for each in later if type(each) is Node and each.ground)
        return [each for each in known if weight(each) < weight(term)]

    def _if_clearer(self, term: Node, best: Counterexample) -> Counterexample | None:
        self.setting.budget.spend(1)
        must_stick, rank = best.stuck is not None, self.rank(best)
        # Most changes fail, so reading back waits until this quicker test is passed.
        found = self._is_allowed(term) and self._judged(term, self.trials.run(term), must_stick)
        if not found or self.rank(found) >= rank:
            return None
        read = self.confirmed(term, must_stick=must_stick)
        return read if read and self.rank(read) < rank else None
