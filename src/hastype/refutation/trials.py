"""Runs one closed term, and tells whether it keeps its type. Each question has few steps."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from toolz import take

from hastype.backward.generate import size_of
from hastype.engine.agenda import Agenda, Args, Procedure, agenda_of, goals_of
from hastype.engine.budget import Budget
from hastype.engine.derivations import Recorder
from hastype.engine.terms import Form, LogicVar, Node, Term, form_of
from hastype.engine.traversal import resolve
from hastype.forward.evaluate import Run, evaluate, runnable_forms, with_contents
from hastype.forward.machines import Step, machines_of
from hastype.primitives.evaluation import store_of
from hastype.primitives.schemes import rigid, with_unknowns
from hastype.refutation.coverage import Coverage
from hastype.syntax import forms
from hastype.syntax.names import forms_in
from hastype.syntax.source import invalid
from hastype.systems.system import CompiledSystem, lacking

_STEPS_TO_RUN, _STEPS_TO_TYPE = 30, 100
"""For each node of the term, and a few more."""
_MOST_STEPS_FROM_ONE = 4
_SUBTYPE_SIGNS = ("<:", "≤", "⊑", "<=", "≼")


class Behaviour(NamedTuple):
    """The outer forms of a value, and of each cell or store. A function is just that."""

    value: tuple[Form, ...]
    state: tuple[tuple[Form, ...], ...]
    holds_state: bool


def _outline(terms: Sequence[Term], most: int) -> tuple[Form, ...]:
    parts = [term for term in terms if type(term) is Node]
    for part in parts:
        is_seen = len(parts) < most and not part.form.binds
        parts += (arg for arg in part.args if type(arg) is Node and is_seen)
    return tuple(part.form for part in parts if part.form.sort != forms.TYPE)


class Ending(NamedTuple):
    """`path` has each configuration of small steps. `state` is a store that is no longer empty."""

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
    """A step after which the term lacks its type. It has the type `found`, or else none."""

    before: Node
    after: Node
    rules: list[str]
    type: Term
    found: Term


class Trials:
    """Small steps run the term if the system says what a value is. Otherwise big steps do."""

    def __init__(self, system: CompiledSystem, budget: Budget) -> None:
        self.system, self.budget = system, budget
        system.goal(forms.NO_BINDINGS(), LogicVar(), LogicVar())  # which says if there is no typing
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

    @cached_property
    def _typed_forms(self) -> set[Form]:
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
        """None if it takes too long."""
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
                path.append(step.after)
                coverage.note(step.state)

            run = machine.run(path[0], budget, note, coverage.while_needed)
            coverage.note(run.state)
            slot = machine.reduction.term
            if is_small:
                state = tuple(new for old, new in zip(path[0], path[-1], strict=True) if old != new)
                state = tuple(each for each in state if each is not path[-1][slot])
                return Ending(run, path[-1][slot], path, state)
            is_whole = run.term.form.sort == forms.JUDGEMENT
            results = [x for x in (run.term.args if is_whole else [run.term]) if type(x) is Node]
            value = next((x for x in results if x.form.sort == forms.TERM), forms.HOLE())
            return Ending(run, value, [], tuple(x for x in results if x not in (value, *path[0])))
        coverage.endless.update(forms_in([term]))
        return None

    def _holds(self, goal: Agenda, term: Node, system: CompiledSystem, shown: Term = True) -> Term:
        """`shown` in the first solution; False if there is none; or None if that is not known."""
        with self.budget.portion(_STEPS_TO_TYPE * (size_of(term) + 5)) as budget:
            search = system.search(budget)
            state = search.first(search.start(), goal)
            return False if state is None else shown is True or resolve(shown, state)
        return None

    def type_of(self, term: Node) -> Term:
        """Without what a typing gives after the type. False and None are as for `_holds`."""
        goal = self.system.goal(forms.NO_BINDINGS(), with_unknowns(term), LogicVar())
        assert goal is not None
        return self._holds(goal, term, self.system, goal[1][2])

    def has_type(
        self, term: Node, type_: Term, system: CompiledSystem | None = None
    ) -> bool | None:
        """Or a subtype, since rules with no subsumption give the least one. None if not known."""
        system, term = system or self.system, with_unknowns(term)
        exactly = self._holds(system.goal(forms.NO_BINDINGS(), term, type_), term, system)
        if exactly is not False or self._subtyping is None or system is not self.system:
            return exactly  # type: ignore[no-any-return]
        goals = list(goals_of(system.goal(forms.NO_BINDINGS(), term, LogicVar())))
        relation, context = self._subtyping
        goals.append((relation, (*context, goals[0][1][2], type_)))
        return self._holds(agenda_of(goals), term, system)  # type: ignore[no-any-return]

    @cached_property
    def _subtyping(self) -> tuple[Procedure, Args] | None:
        for of, relation in self.system.relations.items():
            *context, left, right = ("", "", *of.slots)[-max(2, len(of.slots)) :]
            is_ordering = of.helper is None and any(sign in of.text for sign in _SUBTYPE_SIGNS)
            if is_ordering and left == right == forms.TYPE and set(context) <= {forms.ENVIRONMENT}:
                return relation, (forms.NO_BINDINGS(),) * len(context)
        return None

    def value_lacks_its_type(self, ending: Ending, type_: Term) -> bool:
        """A sign of a fault, and no proof. The parent judges, lest a mistake be made twice."""
        present, parent = forms_in([ending.value]), self.system.parent
        if any(form.sort == forms.TERM and form not in self._typed_forms for form in present):
            return False
        knows_all = (
            parent and not parent.grammar and present <= (parent.vocabulary.supported or set())
        )
        if self.has_type(ending.value, rigid(type_), parent if knows_all else None):
            return False
        # A location has no type without the typing of its store.
        return self.machine is None or not ending.state or bool(self.type_of(ending.value))

    def breaches(self, configuration: Args, type_: Term) -> Iterator[Breach]:
        """The steps that lose the type for certain. One that changes a store is not judged."""
        machine = self.stepper
        assert machine is not None
        slot, steps = machine.reduction.term, []
        term = configuration[slot]
        with self.budget.portion(_STEPS_TO_TYPE * (size_of(term) + 5)) as budget:
            steps += take(_MOST_STEPS_FROM_ONE, machine.steps(configuration, budget, Recorder()))
        wanted = type_ if self.system.grammar else rigid(type_)
        for step in steps:
            after = step.after[slot]
            is_pure = step.after == (*configuration[:slot], after, *configuration[slot + 1 :])
            if (
                is_pure
                and form_of(after)
                and after.ground
                and self.has_type(after, wanted) is False
            ):
                yield Breach(
                    term, after, machine.rules_of(step), type_, self.type_of(after) or None
                )
