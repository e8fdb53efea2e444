"""Runs one closed term, and tells whether it keeps its type. Every search here has few steps."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import islice
from typing import NamedTuple

from hastype.backward.any_value import forms_of_values
from hastype.backward.samples import size_of
from hastype.engine.agenda import Args, Procedure
from hastype.engine.budget import Budget, OutOfBudget
from hastype.engine.derivations import Recorder
from hastype.engine.terms import Form, LogicVar, Node, Term, form_of, several
from hastype.forward.comparing import are_equal
from hastype.forward.evaluate import Run, evaluate, runnable_forms, with_contents
from hastype.forward.machines import Machine, Step, machines_of
from hastype.primitives.evaluation import store_of
from hastype.primitives.schemes import rigid
from hastype.refutation.coverage import Coverage
from hastype.refutation.quick_steps import QuickSteps, rules_of
from hastype.refutation.stores import store_typing_of
from hastype.refutation.typings import STEPS_TO_TYPE, Typings
from hastype.syntax import forms
from hastype.syntax.names import forms_in
from hastype.syntax.source import invalid
from hastype.systems.system import CompiledSystem, lacking

_STEPS_TO_RUN = 30
"""The steps that a run may take for each node of its term."""

_MOST_STEPS_FROM_ONE, _LONGEST_REPLAY = 4, 100


class Behaviour(NamedTuple):
    """A rough summary of a run: the outer forms of its value, and of each cell or store."""

    value: tuple[Form, ...]
    state: tuple[tuple[Form, ...], ...]
    holds_state: bool


def _outline(terms: Sequence[Term], most: int) -> tuple[Form, ...]:
    """About `most` of the forms of the terms, from the top. It does not look under a binder."""
    parts = [term for term in terms if type(term) is Node]
    for part in parts:
        is_seen = len(parts) < most and not part.form.binds
        parts += (arg for arg in part.args if type(arg) is Node and is_seen)
    return tuple(part.form for part in parts if part.form.sort != forms.TYPE)


class Ending(NamedTuple):
    """How a run ended. `path` has the configurations of its small steps, if it took those.

    `state` has the stores that the run changed.
    """

    run: Run
    value: Node
    path: list[Args]
    state: tuple[Term, ...]

    @property
    def is_stuck(self) -> bool:
        return self.run.outcome == "stuck"

    @property
    def behaviour(self) -> Behaviour:
        holds_state = bool(self.state) and (bool(self.path) or self.value is not self.run.term)
        return Behaviour(
            _outline([self.value], 5),
            tuple(_outline([each], 10) for each in self.state),
            holds_state,
        )


@lru_cache(maxsize=64)
def _has_a_main_term(system: CompiledSystem) -> bool:
    """Whether what is typed and run is a program, whose last part is of the sort of values."""
    values, programs = (
        system.roles.values,
        [x for x in forms_of_values(system) if x.sort == forms.TERM],
    )
    if system.grammar is None or values is None or values.slots == (forms.TERM,):
        return False
    return bool(programs) and all(form.slots[-1:] == values.slots for form in programs)


class Trials:
    """Runs terms by small steps if the system says what a value is, and otherwise by big steps."""

    def __init__(self, system: CompiledSystem, budget: Budget) -> None:
        self.system, self.budget = system, budget
        system.goal(forms.NO_BINDINGS(), LogicVar(), LogicVar())  # raises if there is no typing
        machines = [
            each
            for each in machines_of(system)
            if each.reduction.judgement.slots[each.reduction.term] == forms.TERM
        ]
        self.stepper = next((each for each in machines if each.is_small), None)
        big = next((each for each in machines if not each.is_small), None)
        has_values = system.roles.values is not None and (
            system.roles.values.slots == (forms.TERM,) or _has_a_main_term(system)
        )
        if system.definition.language:
            raise invalid(f"`refute` does not cover the system {system.name}; try the system refs")
        if system.grammar is None and (system.evaluation.clauses or not machines):
            self.machine = self.stepper if has_values else None
        elif not machines:
            raise lacking(system, "step", "t ⟶ t")
        else:
            self.machine = self.stepper if has_values and self.stepper else big or self.stepper
        self.tests_progress = self.machine is None or not self.machine.is_small or has_values
        running = (x.reduction.judgement for x in (self.machine, self.stepper) if x is not None)
        self.roots: list[Procedure] = [*map(system.procedure, running)]
        self.roots += [system.evaluation] * (self.machine is None)
        self.coverage = Coverage(system, [system.start, *self.roots])
        stores = store_typing_of(self.stepper) if self.stepper else None
        self.typings = Typings(system, budget, stores)
        self._quick: QuickSteps | None = None
        if self.stepper and self.stepper is self.machine and not system.on_kanren:
            rules = rules_of(self.stepper)
            self._quick = rules and QuickSteps(self.stepper, rules)

    def unexercised(self) -> list[str]:
        """The names of the rules that no term has used."""
        # Quick steps use the parts of rules, so take a few of them again by the rules themselves.
        for configuration in self._quick.first_uses.values() if self._quick else ():
            with Budget(None).portion(STEPS_TO_TYPE * _LONGEST_REPLAY) as budget:
                for step in self._steps(configuration, budget, self.coverage):
                    self.coverage.note(step.state)
        return self.coverage.names_of_unused()

    def rules_left_out(self) -> list[str]:
        """The names of the typing rules whose forms cannot be run."""
        rules = self.system.typing.clauses
        return [rule.name for rule in rules if form_of(rule.head[1]) in self.unrunnable]

    @cached_property
    def typed_forms(self) -> set[Form]:
        """The forms that the conclusions of the typing rules mention."""
        rules = Coverage(self.system, [self.system.start, self.system.checking]).unused
        return forms_in(arg for rule in rules for arg in self.system.rule_of[rule].conclusion.args)

    @cached_property
    def may_repeat_labels(self) -> bool:
        """A system that asks for distinct labels anywhere cannot have assumed them elsewhere."""
        definition = self.system.definition
        claims = (claim for rule in definition.rules.values() for claim in rule.claims)
        return definition.grammar is not None and any("distinct" in x.text.lower() for x in claims)

    @cached_property
    def unrunnable(self) -> frozenset[Form]:
        """The forms that the built-in notation brings, and that no rule for running mentions."""
        system = self.system
        typed = forms_in(clause.head[1] for clause in system.typing.clauses)
        if system.grammar is not None:
            return frozenset()
        known = {*runnable_forms(system)} if self.machine is None else {forms.VAR}
        if self.machine is not None or system.evaluation.for_any_form:
            values = [system.procedure(system.roles.values)] if system.roles.values else []
            rules = (system.rule_of[x] for x in Coverage(system, [*self.roots, *values]).unused)
            known |= forms_in(arg for rule in rules for arg in rule.conclusion.args)
            known |= {*system.definition.declared}
        return frozenset(form for form in typed - known if form.sort == forms.TERM)

    def run(self, term: Node, *, exactly: bool = False) -> Ending | None:
        """How the run of a term ends, or None if it loops or takes too long.

        With `exactly` it takes the very steps that `eval` does, which is slower.
        """
        machine = self.machine
        is_small = machine is not None and machine.is_small
        steps = _STEPS_TO_RUN * (size_of(term) + 5) * (5 if is_small else 1)
        with self.budget.portion(steps) as budget:
            if machine is None:
                return self._by_built_in_rules(term, budget)
            start = machine.start(term, budget)
            if is_small:
                return self._by_small_steps(
                    machine, start, budget, None if exactly else self._quick
                )
            return self._by_big_steps(machine, start, budget)
        self.coverage.endless.update(forms_in([term]))
        return None

    def _by_built_in_rules(self, term: Node, budget: Budget) -> Ending:
        run = evaluate(term, self.system, budget, self.coverage.while_needed)
        self.coverage.note(run.state)
        store = tuple(with_contents(each, run.state) for each in store_of(run.state))
        return Ending(run, with_contents(run.term, run.state), [], store)

    def _by_small_steps(
        self, machine: Machine, start: Args, budget: Budget, quick: QuickSteps | None
    ) -> Ending:
        slot, recorder = machine.reduction.term, self.coverage.while_needed
        path, seen = [start], {hash(start)}

        def note(step: Step) -> None:
            self.coverage.note(step.state)
            if hash(step.after) in seen:
                raise OutOfBudget("the run has come round")
            seen.add(hash(step.after))
            path.append(step.after)

        for step in quick.run(start, budget, recorder) if quick else ():
            note(step)
        if quick and several(*path[-1]).ground and machine.is_value(path[-1], budget) is not False:
            run = Run("value", machine.shown(path[-1]), None, self.system.search(budget).start())
        else:
            run = machine.run(path[-1], budget, note, recorder)
        if _has_a_main_term(self.system) and not self._is_value(path[-1][slot].args[-1], budget):
            run = replace(run, outcome="stuck")
        stores = (pair for i, pair in enumerate(zip(start, path[-1], strict=True)) if i != slot)
        changed = tuple(new for old, new in stores if not are_equal(old, new))
        return Ending(run, path[-1][slot], path, changed)

    def _is_value(self, term: Term, budget: Budget) -> bool:
        assert self.system.roles.values is not None
        search, values = self.system.search(budget), self.system.procedure(self.system.roles.values)
        return search.first(search.start(), (values, (term,), None)) is not None

    def _by_big_steps(self, machine: Machine, start: Args, budget: Budget) -> Ending:
        run = machine.run(start, budget, None, self.coverage.while_needed)
        self.coverage.note(run.state)
        is_whole = type(run.term) is Node and run.term.form.sort == forms.JUDGEMENT
        results = [x for x in (run.term.args if is_whole else [run.term]) if type(x) is Node]
        value = next((x for x in results if x.form.sort == forms.TERM), forms.HOLE())
        changed = tuple(x for x in results if not any(are_equal(x, y) for y in (value, *start)))
        return Ending(run, value, [], changed)

    def value_lacks_its_type(self, ending: Ending, type_: Term) -> bool:
        """Whether the value of a run fails to have the type.

        This hints at a fault, but proves none. Where it can, the parent system judges: a faulty
        rule might accept the value as it did the term.
        """
        present, parent = forms_in([ending.value]), self.system.parent
        if any(form.sort == forms.TERM and form not in self.typed_forms for form in present):
            return False
        knows_all = (
            parent and not parent.grammar and present <= (parent.vocabulary.supported or set())
        )
        judge = (
            Typings(parent, self.budget).has_exactly
            if parent and knows_all
            else self.typings.has_type
        )
        if judge(ending.value, rigid(type_)):
            return False
        # A location has no type without the typing of its store.
        return self.machine is None or not ending.state or bool(self.typings.type_of(ending.value))

    def loses_type(self, before: Args, after: Args, type_: Term) -> bool:
        """Whether steps that lead from `before` to `after` certainly lose the type.

        If they change the store, they are judged only where the system has store typings.
        """
        assert self.stepper is not None
        term = after[self.stepper.reduction.term]
        if type(term) is not Node or not term.ground:
            return False
        if not self.typings.stores and self.changes_store(before, after):
            return False
        wanted = type_ if self.system.grammar else rigid(type_)
        return self.typings.has_type(term, wanted, after) is False

    def changes_store(self, before: Args, after: Args) -> bool:
        assert self.stepper is not None
        others = (slot for slot in range(len(before)) if slot != self.stepper.reduction.term)
        return not all(are_equal(before[slot], after[slot]) for slot in others)

    def steps_that_lose(
        self, before: Args, type_: Term, recorder: Recorder | None = None
    ) -> Iterator[Step]:
        """Of the first few steps from a configuration, those that lose the type."""
        assert self.stepper is not None
        size = size_of(before[self.stepper.reduction.term])
        with self.budget.portion(STEPS_TO_TYPE * (size + 5)) as budget:
            for step in self._steps(before, budget, recorder):
                if self.loses_type(before, step.after, type_):
                    yield step

    def _steps(self, before: Args, budget: Budget, recorder: Recorder | None) -> Iterator[Step]:
        assert self.stepper is not None
        return islice(self.stepper.steps(before, budget, recorder), _MOST_STEPS_FROM_ONE)
