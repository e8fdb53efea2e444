"""Looks for a closed term that a system accepts and that gets stuck.

It runs small random terms. Each batch uses a random few of the rules, and leans to those that
the system or one of its ancestors brought in. Small terms are kept by their types, and
bound to variables that larger terms use again and again. A term whose value does not have the
term's type is a lead: it is put in contexts that take it apart.
"""

from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import count, islice
from random import Random
from typing import NamedTuple

from hastype.engine.binders import canonical, free_set, substitute
from hastype.engine.budget import OutOfBudget
from hastype.engine.clauses import Clause
from hastype.engine.terms import Form, LogicVar, Node, Term, form_of, fresh_name, subterms
from hastype.engine.traversal import resolve, rewrite, unknowns, variant
from hastype.queries.evaluate import Run, evaluate, runnable_forms, with_contents
from hastype.queries.generate import completed, draw, size_of
from hastype.queries.parallel import Packed, in_order, packed, unpacked
from hastype.queries.sampling import Sampler
from hastype.queries.setting import Options, Setting
from hastype.queries.shrinking import simpler
from hastype.queries.styles import Style, usual_style
from hastype.syntax import forms
from hastype.syntax.names import distinct_nodes, with_readable_binders
from hastype.systems.environments import environment_of
from hastype.systems.roles import roles_of
from hastype.systems.schemes import AXIOM, closed_scheme, rigid, with_unknowns
from hastype.systems.system import CompiledSystem

_BATCH = 25
_LARGEST_KEPT, _KEPT_OF_A_TYPE, _MOST_TYPES = 6, 12, 2_000
_CONTEXTS = 60
_SECONDS_A_SEARCH = 8
_FUEL = 1_500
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
        runnable = runnable_forms(self.system)
        usual = usual_style(self.system).weights
        self.weights = {
            rule: weight for rule, weight in usual.items() if _subject(rule) in {None, *runnable}
        }
        self.left_out = [rule.name for rule in usual if rule not in self.weights]
        self.seen: set[int] = set()
        self.kept: dict[Term, list[Node]] = {}
        self.appeal: list[float] = []
        self.binders = {
            form: weight
            for rule, weight in self.weights.items()
            if (form := _subject(rule)) and form.binds and form.slots.count(forms.TERM) > 1
        }

    def find(self) -> Counterexample:
        """Raises `OutOfBudget` in the end if there is none."""
        while True:
            sampler = Sampler(self.system, self.setting.budget, self.rng, self._style())
            for _ in range(_BATCH):
                if found := self._try(sampler):
                    return self._shrunk(found)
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

    def _style(self) -> Style:
        rng, definition = self.rng, self.system.definition
        ancestor = rng.choice(definition.lineage()).name
        own, inherited = (
            {
                form
                for rule in definition.rules.values()
                if rule.system == name
                for form in _forms_in(rule.conclusion.args)
            }
            for name in (definition.name, ancestor)
        )
        near = own | inherited
        if rng.random() < 0.7:
            # What builds a type goes with what takes it apart.
            types = {rule: _types_in(rule, self.system) for rule in self.weights}
            changed = own.union(*(types[rule] for rule in self.weights if _subject(rule) in own))
            near = own | {
                form for rule in self.weights if types[rule] & changed and (form := _subject(rule))
            }
        share = rng.choice((0.2, 0.35, 1))
        weights = {}
        for rule, weight in self.weights.items():
            if _subject(rule) in near:
                weights[rule] = 2 * max(weight, 1)
            elif weight > 1 or rng.random() < share:
                weights[rule] = weight
            elif rule in roles_of(self.system).introductions:
                weights[rule] = weight / 20  # every type must keep a way to be built
        return Style(weights, spines=rng.choice((0.3, 0.5)), stopping=0.3)

    def _draw(
        self, sampler: Sampler, environment: Term, size: int, sketch: Term = None
    ) -> tuple[Node, Term] | None:
        term, type_ = sketch or LogicVar(), LogicVar()
        state = draw(sampler, sampler.start(), (environment, term, type_), size)
        return None if state is None else (completed(term, state, self.rng), resolve(type_, state))

    def _keep(self, term: Node, type_: Term) -> None:
        """Keep a few terms of each small type. One with variables can be used in more ways."""
        key, size = variant(type_), sum(1 for _ in islice(subterms(type_), _LARGEST_KEPT + 1))
        if size <= _LARGEST_KEPT and len(self.kept) < _MOST_TYPES:
            if key not in self.kept:
                is_open = next(unknowns([type_], {}), None) is not None
                self.appeal.append((10 if is_open else 1) / size)
            terms = self.kept.setdefault(key, [])
            terms.append(term)
            if len(terms) > _KEPT_OF_A_TYPE:
                terms.pop(self.rng.randrange(len(terms)))

    def _sharing(self) -> Node:
        """A form that binds a name, with a kept term for its first subterm and the rest unknown."""
        (form,) = self.rng.choices(list(self.binders), list(self.binders.values()))
        (terms,) = self.rng.choices(list(self.kept.values()), self.appeal)
        args: list[Term] = [
            fresh_name() if sort == forms.NAME else LogicVar() for sort in form.slots
        ]
        args[form.slots.index(forms.TERM)] = self.rng.choice(terms)
        return form(*args)

    def _blind(self, depth: int) -> Term:
        """A term that is made without the rules, for those that cannot run backward."""
        rng = self.rng
        form = _subject(rng.choices(list(self.weights), list(self.weights.values()))[0])
        if not depth or form is None or rng.random() < 0.25:
            return (
                forms.VAR("x")
                if rng.random() < 0.4
                else rng.choice(rng.choice(list(self.kept.values())))
            )
        fillers = {forms.TYPE: forms.INT(), forms.NUMERAL: "0"}
        return form(
            *(
                self._blind(depth - 1) if sort == forms.TERM else fillers.get(sort, "x")
                for sort in form.slots
            )
        )

    def _try(self, sampler: Sampler) -> Counterexample | None:
        rng, closed = self.rng, forms.NO_BINDINGS()
        mode = rng.random()
        if mode > 0.9 and self.kept:
            return self._confirmed(self._blind(2))
        if mode < 0.42 and self.kept and self.binders:
            drawn = self._draw(sampler, closed, rng.randint(2, 8), self._sharing())
        else:
            drawn = self._draw(
                sampler, closed, rng.randint(1, 5) if mode < 0.78 else rng.randint(6, 14)
            )
        if drawn is None or (key := hash(canonical(drawn[0]))) in self.seen:
            return None
        if len(self.seen) >= _MOST_REMEMBERED:
            self.seen.clear()
        self.seen.add(key)
        self.tried += 1
        term, type_ = drawn
        run = self._run(term)
        if run is None or run.outcome == "error":
            return None
        if run.outcome == "stuck":
            return self._confirmed(term)
        if size_of(term) <= 5:
            self._keep(term, type_)
        if self._keeps_its_type(run, type_):
            return None
        # To complete the term may have made its type less general.
        if (type_ := self._typed(term, LogicVar())) is None or self._keeps_its_type(run, type_):
            return None
        return next(filter(None, map(self._confirmed, self._in_contexts(term, type_))), None)

    def _run(self, term: Node) -> Run | None:
        with self.setting.budget.portion(_FUEL) as budget:
            return evaluate(term, self.system, budget)
        return None

    def _typed(self, term: Node, type_: Term) -> Term:
        with self.setting.budget.portion(20 * _FUEL) as budget:
            search = self.system.search(budget)
            state = search.first(
                search.start(), self.system.goal(forms.NO_BINDINGS(), with_unknowns(term), type_)
            )
            return None if state is None else resolve(type_, state)
        return None

    def _keeps_its_type(self, run: Run, type_: Term) -> bool:
        value = with_contents(run.term, run.state)
        if any(node.form is forms.HOLE for node in distinct_nodes(value)):
            return True
        return self._typed(value, rigid(type_)) is not None

    def _in_contexts(self, term: Node, type_: Term) -> Iterator[Node]:
        name = fresh_name()
        environment = environment_of([(name, AXIOM(closed_scheme(type_)))])
        sampler = Sampler(self.system, self.setting.budget, self.rng, Style(self.weights, 1, 0.1))
        for _ in range(_CONTEXTS):
            drawn = self._draw(sampler, environment, self.rng.randint(1, 6))
            if drawn is not None and free_set(drawn[0]):
                yield substitute(drawn[0], {(forms.NAME, name): term}, _copy)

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
        constants = [form for rule in self.weights if not rule.body and (form := _subject(rule))]
        leaves = [
            each(*["0"] * len(each.slots))
            for each in constants
            if set(each.slots) <= {forms.NUMERAL}
        ]
        leaves.append(forms.LAM("x", forms.VAR("x")))
        self.setting.budget.restart()
        with suppress(OutOfBudget):
            while smaller := next(
                filter(None, map(self._confirmed, simpler(best.term, leaves))), None
            ):
                best = smaller
        self.setting.budget.restart()
        return self._confirmed(with_readable_binders(best.term, "ocaml")) or best


def _one_search(options: Options, seed: int) -> tuple[int, Packed | None]:
    search = Refutation(options.setting("refs-naive", "lambda"), seed)
    try:
        found = packed(search.find().term)
    except OutOfBudget:
        return search.tried, None
    return search.tried, found


def _copy(term: Node) -> Term:
    """One that shares no node with the original, so that each can be shrunk on its own."""
    return rewrite(term, lambda part: Node(part.form, part.args), into_ground=True)


def _forms_in(patterns: Iterable[Term]) -> set[Form]:
    return {node.form for pattern in patterns for node in distinct_nodes(pattern)}


def _types_in(rule: Clause, system: CompiledSystem) -> set[Form]:
    """The type forms with arguments that a typing rule mentions."""
    types = [rule.head[2], *(args[2] for callee, args in rule.body if callee is system.typing)]
    return {form for form in _forms_in(types) if form.slots}


def _subject(rule: Clause) -> Form | None:
    return form_of(rule.head[1])
