"""Runs one closed term, and tells whether it keeps its type. Every search here has few steps."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from operator import itemgetter
from typing import NamedTuple

from toolz import take

from hastype.backward.generate import size_of
from hastype.engine.agenda import Args, Procedure
from hastype.engine.binders import canonical
from hastype.engine.budget import Budget, OutOfBudget
from hastype.engine.derivations import Recorder
from hastype.engine.terms import Form, LogicVar, Node, Term, form_of, several
from hastype.forward.comparing import are_equal
from hastype.forward.evaluate import Run, evaluate, runnable_forms, with_contents
from hastype.forward.machines import Step, machines_of
from hastype.primitives.evaluation import store_of
from hastype.primitives.schemes import rigid
from hastype.refutation.coverage import Coverage
from hastype.refutation.stores import store_typing_of
from hastype.refutation.typings import STEPS_TO_TYPE, Typings
from hastype.syntax import forms
from hastype.syntax.names import forms_in
from hastype.syntax.source import invalid
from hastype.systems.system import CompiledSystem, lacking

_STEPS_TO_RUN = 30
"""The steps that a run may take for each node of its term."""

_MOST_STEPS_FROM_ONE = 4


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
    def behaviour(self) -> Behaviour:
        holds_state = bool(self.state) and (bool(self.path) or self.value is not self.run.term)
        return Behaviour(
            _outline([self.value], 5),
            tuple(_outline([each], 10) for each in self.state),
            holds_state,
        )


class Breach(NamedTuple):
    """A step that breaks preservation: the term after it lacks `type`.

    `found` is the type that it has instead, or None. If the store is typed and not empty, `before`
    and `after` show it beside the term.
    """

    before: Node
    after: Node
    rules: list[str]
    type: Term
    found: Term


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
        has_values = system.roles.values is not None and system.roles.values.slots == (forms.TERM,)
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
        self.typings = Typings(
            system, budget, store_typing_of(self.stepper) if self.stepper else None
        )

    @cached_property
    def typed_forms(self) -> set[Form]:
        """The forms that the conclusions of the typing rules mention."""
        rules = Coverage(self.system, [self.system.start, self.system.checking]).unused
        return forms_in(arg for rule in rules for arg in self.system.rule_of[rule].conclusion.args)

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

    def run(self, term: Node) -> Ending | None:
        """How the run of a term ends, or None if it loops or takes too long."""
        coverage, machine = self.coverage, self.machine
        is_small = machine is not None and machine.is_small
        with self.budget.portion(
            _STEPS_TO_RUN * (size_of(term) + 5) * (1 + 4 * is_small)
        ) as budget:
            if machine is None:
                run = evaluate(term, self.system, budget, coverage.while_needed)
                coverage.note(run.state)
                store = tuple(with_contents(each, run.state) for each in store_of(run.state))
                return Ending(run, with_contents(run.term, run.state), [], store)
            path = [machine.start(term, budget)]

            def note(step: Step) -> None:
                coverage.note(step.state)
                if step.after in path:
                    raise OutOfBudget("the run has come round")
                path.append(step.after)

            run = machine.run(path[0], budget, note, coverage.while_needed)
            coverage.note(run.state)
            slot = machine.reduction.term
            if is_small:
                pairs = zip(path[0], path[-1], strict=True)
                state = tuple(new for old, new in pairs if not are_equal(old, new))
                state = tuple(each for each in state if each is not path[-1][slot])
                return Ending(run, path[-1][slot], path, state)
            is_whole = run.term.form.sort == forms.JUDGEMENT
            results = [x for x in (run.term.args if is_whole else [run.term]) if type(x) is Node]
            value = next((x for x in results if x.form.sort == forms.TERM), forms.HOLE())
            given = (value, *path[0])
            state = tuple(x for x in results if not any(are_equal(x, old) for old in given))
            return Ending(run, value, [], state)
        coverage.endless.update(forms_in([term]))
        return None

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

    def breaches(self, configuration: Args, type_: Term) -> Iterator[Breach]:
        """The steps from here that certainly lose the type.

        A step that changes the store is judged only if the system has store typings.
        """
        machine, typings = self.stepper, self.typings
        assert machine is not None
        slot, steps = machine.reduction.term, []
        term = configuration[slot]
        with self.budget.portion(STEPS_TO_TYPE * (size_of(term) + 5)) as budget:
            steps += take(_MOST_STEPS_FROM_ONE, machine.steps(configuration, budget))
        wanted = type_ if self.system.grammar else rigid(type_)
        for step in steps:
            after = step.after[slot]
            same_store = (*configuration[:slot], after, *configuration[slot + 1 :])
            is_pure = all(map(are_equal, step.after, same_store))
            is_judged = (is_pure or typings.stores) and form_of(after) and after.ground
            if is_judged and typings.has_type(after, wanted, step.after) is False:
                rules, found = (
                    self._rules_of(configuration, step),
                    typings.type_of(after, step.after),
                )
                has_store = not is_pure or not all(
                    map(are_equal, configuration, machine.start(term, self.budget))
                )
                shown = machine.shown if typings.stores and has_store else itemgetter(slot)
                yield Breach(shown(configuration), shown(step.after), rules, type_, found or None)

    def _rules_of(self, configuration: Args, step: Step) -> list[str]:
        """The rules of a step.

        It is taken again, since recording them in every step would be slow.
        """
        machine = self.stepper
        assert machine is not None
        steps = take(_MOST_STEPS_FROM_ONE, machine.steps(configuration, self.budget, Recorder()))
        wanted = canonical(several(*step.after))
        same = (each for each in steps if are_equal(canonical(several(*each.after)), wanted))
        return next(map(machine.rules_of, same), [])
