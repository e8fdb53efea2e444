"""Runs a term by a judgement with the role `step` or `evaluation`."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from toolz import cons, drop, unique

from hastype.engine.agenda import Agenda, Args
from hastype.engine.binders import canonical, free_names
from hastype.engine.budget import Budget, OutOfBudget
from hastype.engine.derivations import Recorder
from hastype.engine.state import State
from hastype.engine.terms import Form, LogicVar, Node, Term, form_of, several
from hastype.engine.traversal import resolve, variant
from hastype.forward.derive import shown_uses
from hastype.forward.evaluate import Run, check_runnable
from hastype.forward.refocusing import Refocusing, refocusing_of
from hastype.grammars.model import Sort
from hastype.primitives.labelling import COMPLETE
from hastype.rulefiles.judgement_roles import Reduction
from hastype.syntax import forms
from hastype.syntax.source import InvalidInput, Rejection, Source, invalid
from hastype.systems import defaults
from hastype.systems.loader import load
from hastype.systems.setting import Options, Setting
from hastype.systems.system import CompiledSystem, lacking


class Step(NamedTuple):
    """The configuration after one step, and the solution that gave it."""

    after: Args
    state: State


@dataclass(frozen=True)
class Machine:
    """A *configuration* is what stands left of the arrow: the term, and perhaps a store."""

    system: CompiledSystem
    reduction: Reduction
    is_small: bool

    def start(self, term: Term, budget: Budget) -> Args:
        """The configuration in which all else is as small as it can be, as an empty store is."""
        slots = self.reduction.judgement.slots[: self.reduction.inputs]
        args = []
        for slot, sort in enumerate(slots):
            args.append(term if slot == self.reduction.term else LogicVar())
            if sort == forms.ENVIRONMENT:
                args[-1] = forms.NO_BINDINGS()
            elif slot != self.reduction.term:
                search = self.system.search(budget)
                state = search.first(search.start(), (COMPLETE, (args[-1], sort), None))
                args[-1] = args[-1] if state is None else resolve(args[-1], state)
        return tuple(args)

    def goal(self, configuration: Args) -> tuple[Agenda, Node]:
        """The goal, and its outputs."""
        judgement = self.reduction.judgement
        outputs = tuple(LogicVar() for _ in judgement.slots[len(configuration) :])
        goal = self.system.procedure(judgement), (*configuration, *outputs), None
        return goal, several(*outputs)

    def steps(
        self, configuration: Args, budget: Budget, recorder: Recorder | None = None
    ) -> Iterator[Step]:
        """Each different step, the one with the cheapest derivation first."""
        search, (goal, outputs) = self.system.search(budget, recorder), self.goal(configuration)
        kept = configuration[: len(configuration) - len(outputs.args)] if self.is_small else ()
        states = filter(None, search.solve(search.start(), goal))
        found = (Step((*kept, *resolve(outputs, state).args), state) for state in states)
        for first in found:
            yield first  # most callers want no other, and to compare costs the size of the term
            yield from drop(1, unique(cons(first, found), key=_up_to_names))

    def is_value(self, configuration: Args, budget: Budget) -> bool | None:
        """None if the system does not say what its values are."""
        values, term = self.system.roles.values, configuration[self.reduction.term]
        if values is None or values.slots[0] != self.reduction.judgement.slots[self.reduction.term]:
            return None
        search = self.system.search(budget)
        goal = self.system.procedure(values), (term,), None
        return search.first(search.start(), goal) is not None

    def shown(self, configuration: Args) -> Node:
        """The left side of the judgement, as it is written."""
        left = self.reduction.sides[0]
        return left(*configuration) if left else configuration[self.reduction.term]

    def rules_of(self, step: Step) -> list[str]:
        """The names of the rules for the judgement itself, from the root of the derivation up."""
        relation = self.system.procedure(self.reduction.judgement)
        uses = shown_uses(step.state, self.system)
        return [use.clause.name for use in uses if use.relation is relation]

    def run(
        self,
        configuration: Args,
        budget: Budget,
        on_step: Callable[[Step], None] | None = None,
        recorder: Recorder | None = None,
    ) -> Run:
        """Raises `OutOfBudget` when the steps or the time run out."""
        if not self.is_small:
            return self._evaluated(configuration, budget, recorder)
        state, span = self.system.search(budget).start(), configuration[self.reduction.term].span
        is_watched, is_over = on_step is not None or recorder is not None, False
        if not is_watched and several(*configuration).ground and (fast := self._refocusing()):
            configuration, state = fast.run(configuration, budget, state)
            is_over = several(*configuration).ground
        while not is_over and (step := next(self.steps(configuration, budget, recorder), None)):
            configuration, state = step
            if on_step is not None:
                on_step(step)
        is_stuck = self.is_value(configuration, budget) is False
        return Run("stuck" if is_stuck else "value", self.shown(configuration), span, state)

    def _refocusing(self) -> Refocusing | None:
        return None if self.system.on_kanren else refocusing_of(self.system, self.reduction)

    def _evaluated(self, configuration: Args, budget: Budget, recorder: Recorder | None) -> Run:
        term, right = configuration[self.reduction.term], self.reduction.sides[1]
        if step := next(self.steps(configuration, budget, recorder), None):
            value = right(*step.after) if right else step.after[0]
            return Run("value", value, term.span, step.state)
        return self._stuck(configuration, budget)

    def _stuck(self, configuration: Args, budget: Budget) -> Run:
        """Follows the premises that have no result at all, down to the innermost."""
        machines = {
            self.system.procedure(x.reduction.judgement): x for x in machines_of(self.system)
        }
        machine, recorder = self, Recorder()
        next(self.steps(configuration, budget, recorder), None)
        failure = recorder.furthest
        state = failure.state if failure else self.system.search(budget).start()
        for use in failure.use.outward() if failure and failure.use else ():
            if (inner := machines.get(use.relation)) is not None:
                part = resolve(several(*use.args[: inner.reduction.inputs]), state)
                if part.ground and next(inner.steps(part.args, budget), None) is None:
                    machine, configuration = inner, part.args
                    break
        span = configuration[machine.reduction.term].span
        return Run("stuck", machine.shown(configuration), span, state)


def _up_to_names(step: Step) -> Term:
    return variant(canonical(several(*step.after)))


def machines_of(system: CompiledSystem) -> list[Machine]:
    """Big steps first. With no tag, one that another is built on comes after that other."""

    def in_order(reductions: Sequence[Reduction], *, is_small: bool) -> list[Machine]:
        relations = {each: system.relations[each.judgement] for each in reductions}
        called = {
            callee
            for relation in relations.values()
            for clause in relation.clauses
            for callee, _ in clause.body
            if callee is not relation
        }
        ordered = sorted(reductions, key=lambda x: not x.is_tagged and relations[x] in called)
        return [Machine(system, each, is_small) for each in ordered]

    roles = system.roles
    return in_order(roles.evaluations, is_small=False) + in_order(roles.steps, is_small=True)


class Program(NamedTuple):
    """What is to be run. With no `machine`, it is a term for the built-in `e ⇓ v`."""

    configuration: Args
    machine: Machine | None
    setting: Setting


def by_small_steps(program: Program, source: Source) -> tuple[Machine, Run] | None:
    """For a term that an Ott file's big steps give no result: its value by the small ones, if any.

    Such a file cannot tag its judgements, and often has big steps for only a few forms.
    """
    big, setting = program.machine, program.setting
    if big is None or big.is_small or big.reduction.is_tagged or not is_ott(big.system):
        return None
    machines = [each for each in machines_of(big.system) if each.is_small]
    if not machines:
        return None
    with suppress(InvalidInput, OutOfBudget):
        start, small, _ = _in_grammar(source, setting, machines)
        if small and next(small.steps(start, setting.budget), None):
            run = small.run(start, setting.budget)
            return (small, run) if run.outcome == "value" else None
    return None


def is_ott(system: CompiledSystem | None) -> bool:
    return bool(system and system.grammar and system.grammar.text)


def read_program(source: Source, options: Options, *, is_small: bool | None = None) -> Program:
    """`is_small` asks for small or for big steps. Otherwise big steps come first."""
    system = options.chosen_system()
    if system is None and not is_small:
        return _by_default_system(source, options)
    system = system or load(defaults.EVALUATE)
    machines = [each for each in machines_of(system) if is_small in (None, each.is_small)]
    if not machines and (is_small or system.grammar):
        raise lacking(
            system, *(("step", "t ⟶ t") if is_small is not False else ("evaluation", "t ⇓ v"))
        )
    if system.grammar is not None:
        return _in_grammar(source, options.setting(defaults.EVALUATE, "ocaml"), machines)
    term, setting = options.read_term(source, defaults.EVALUATE)
    try:
        if not is_small:
            check_runnable(term, source, system)
            return Program((term,), None, setting)
    except InvalidInput:
        if not machines:
            raise
    return Program((term,), machines[0], setting)


def _by_default_system(source: Source, options: Options) -> Program:
    """A term in OCaml's notation gets `ocaml` if it needs that system's forms or its library."""

    def under(system: str) -> Program:
        return read_program(source, replace(options, system=system))

    try:
        program = under(defaults.EVALUATE)
    except Rejection:
        with suppress(Rejection):
            if (program := under(defaults.OCAML)).setting.notation == "ocaml":
                return program
        raise
    free = {name for _, name in free_names(program.configuration[0])}
    if program.setting.notation == "ocaml" and (free := free - program.setting.assumptions.assumed):
        with suppress(Rejection):
            other = under(defaults.OCAML)
            if any(map(other.setting.assumptions.definitions.declares, free)):
                return other
    return program


def _in_grammar(source: Source, setting: Setting, machines: list[Machine]) -> Program:
    """A term, or the whole left side, of the first judgement that can read it."""
    from hastype.systems.own_grammar import GrammarAssumptions

    reader, errors = setting.assumptions, []
    assert isinstance(reader, GrammarAssumptions)
    for machine in machines:
        reduction = machine.reduction
        sort = reader.sort_called(reduction.judgement.slots[reduction.term])
        readings: list[Sort | Form | None] = [sort, reduction.sides[0]]
        for what in filter(None, readings):
            try:
                found = reader.parse(source, what)
            except InvalidInput as error:
                errors.append(error)
                continue
            if not found.ground or form_of(found) is forms.HOLE:
                raise invalid("a term that is run can have no unknown part; `query` takes those")
            whole = machine.start(found, setting.budget) if what is sort else found.args
            return Program(whole, machine, setting)
    raise max(errors, key=lambda error: error.problems[0].span or (0, 0))
