"""Tests a conjecture: the small cases in order, and then random ones drawn through its premises."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from random import Random

from toolz import concat, take, unique

from hastype.backward.any_value import values_of
from hastype.backward.random_rules import PRICE_OF_A_LOOP, RandomRules
from hastype.engine.agenda import Agenda, Args, agenda_of, goals_of
from hastype.engine.binders import canonical
from hastype.engine.budget import Budget, OutOfBudget
from hastype.engine.clauses import Clause
from hastype.engine.search import Undecided
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Meta, Node, Term, is_fresh_name, several, subterms
from hastype.engine.traversal import resolve
from hastype.primitives.labelling import COMPLETE, VALUES
from hastype.refutation.coverage import Coverage
from hastype.refutation.reading_back import read_back
from hastype.refutation.shrinking import shrunk, simpler, weight
from hastype.rulefiles.definitions import Rule
from hastype.rulefiles.judgements import Claim
from hastype.syntax import forms
from hastype.syntax.sequences import SEQUENCE, has_repeated_labels
from hastype.syntax.source import did_you_mean, invalid
from hastype.systems.compiler import compile_rule
from hastype.systems.setting import Setting
from hastype.systems.system import CompiledSystem

_SMALL_CASES, _STEPS_FOR_SMALL_CASES = 300, 30_000
_STEPS_TO_DECIDE, _STEPS_A_NODE = 1_000, 100
_SLOWNESS_BACKWARD = 5
"""About how much longer a step takes where a reduction runs backward, and substitutions wait."""

_BATCH, _OTHER_CASES, _MOST_REMEMBERED = 20, 6, 200_000


def _metas(claims: Sequence[Claim]) -> list[Meta]:
    parts = (part for claim in claims for arg in claim.args for part in subterms(arg))
    return list(unique(part for part in parts if type(part) is Meta))


def _is_written(meta: Meta) -> bool:
    """Whether the user wrote this metavariable. Blanks and omitted contexts get made-up ones."""
    return not is_fresh_name(meta.name) and " " not in meta.name


def _outputs(claim: Claim, system: CompiledSystem) -> Args:
    """The arguments of a claim that are results: those of a step, an evaluation or a typing."""
    roles = system.roles
    for reduction in (*roles.steps, *roles.evaluations):
        if reduction.judgement == claim.judgement:
            return claim.args[reduction.inputs :]
    procedure = system.procedure(claim.judgement)
    if procedure in (system.typing, system.start):
        return claim.args[2:]
    return claim.args[1:] if procedure is system.evaluation else ()


def _term_run_first(premises: Sequence[Claim], system: CompiledSystem) -> Term:
    """The term that the first premise steps or evaluates, if the system can make typed ones."""
    roles = system.roles
    if not (system.grammar and roles.typing and premises) or premises[0].negated:
        return None
    own = (x for x in (*roles.steps, *roles.evaluations) if x.judgement == premises[0].judgement)
    terms = (premises[0].args[each.term] for each in own)
    return next((term for term in terms if getattr(term, "sort", "") == forms.TERM), None)


class Conjecture:
    """The search for a counterexample. A *case* is a node with a value for each of `metas`.

    A metavariable that stands only in the result of the conclusion, as `t'` does in `t ⟶ t'`, is in
    `free`. It means "some value", so a counterexample must fail whatever it is.
    """

    def __init__(self, name: str, setting: Setting, seed: int) -> None:
        self.setting, self.system, self.rng = setting, setting.system, Random(seed)
        known = self.system.definition.conjectures
        if (rule := known.get(name)) is None:
            hint = did_you_mean(name, list(known)) or f"; it has {', '.join(known) or 'none'}"
            raise invalid(f"the system {self.system.name} has no conjecture `{name}`{hint}")
        given = _outputs(rule.conclusion, self.system) * (not rule.conclusion.negated)
        inputs = replace(rule.conclusion, args=rule.conclusion.args[: -len(given) or None])
        fixed = _metas([*rule.premises, inputs])
        self.free = [x for x in _metas([rule.conclusion]) if x not in fixed and x.sort != SEQUENCE]
        late = [claim for claim in rule.implied if not set(_metas([claim])).isdisjoint(self.free)]
        early = [*(claim for claim in rule.implied if claim not in late), *rule.premises]
        everywhere = _metas([*early, rule.conclusion])
        self.metas = [x for x in everywhere if x not in self.free and _is_written(x)]
        self.free = [each for each in self.free if _is_written(each)]
        # The lists of a sequence get their values from the terms that hold the sequence.
        self.wholes = [
            (arg, sort)
            for claim in (*rule.premises, inputs)
            for arg, sort in zip(claim.args, claim.judgement.slots, strict=False)
            if type(arg) is Node and not claim.judgement.helper
            if any(getattr(part, "sort", "") == SEQUENCE for part in subterms(arg))
        ]
        self.premises = self._clause(rule, early, [arg for arg, _ in self.wholes])
        self.conclusion = self._clause(rule, [*late, rule.conclusion], [])
        callees = (callee for each in (self.premises, self.conclusion) for callee, _ in each.body)
        self.coverage = Coverage(self.system, callees)
        run = _term_run_first(rule.premises, self.system)
        self._run = self.metas.index(run) if run in self.metas else None
        self.tried = self.undecided = 0
        self.seen: set[int] = set()
        self.failed: set[int] = set()

    def _clause(self, rule: Rule, claims: Sequence[Claim], more: Sequence[Term]) -> Clause:
        """A clause whose body is `claims`, and whose arguments are `metas` and then `more`."""
        head = replace(rule.conclusion, args=("", *self.metas, *more), negated=False)
        whole = replace(rule, implied=(), premises=tuple(claims), conclusion=head)
        return compile_rule(whole, self.system.procedure, self.system.definition.functions, 0)[0]

    def find(self) -> Node | None:
        """A counterexample, or None if every case holds. Raises `OutOfBudget` if it cannot tell."""
        for case in concat([self._small_cases(), self._random_cases()]):
            if case is None and not self.undecided:
                return None
            self.setting.budget.status = f"{self.tried:,} cases"
            fails = case is not None and self._is_new(case) and self._fails(case, counts=True)
            if fails and case is not None and (found := self._confirmed(case)):
                return shrunk(found, self._changes, self.setting.budget)
        raise AssertionError("the random cases never end")

    def some_values(self) -> list[Term]:
        """An example value for each of `free`. The conclusion fails for any value of these."""
        search = self.system.search(Budget())
        search.caches[VALUES] = values_of(self.system)
        unknown = [LogicVar() for _ in self.free]
        goals = ((COMPLETE, (x, meta.sort)) for x, meta in zip(unknown, self.free, strict=True))
        state = search.first(search.start(), agenda_of(goals))
        return unknown if state is None else [resolve(each, state) for each in unknown]

    def _opened(self, state: State) -> tuple[State, Agenda, list[tuple[Term, str]]] | None:
        """The goals of the premises over new unknowns, and those unknowns with their sorts."""
        sorts = [*(meta.sort for meta in self.metas), *(sort for _, sort in self.wholes)]
        unknown = [(LogicVar(), sort) for sort in sorts]
        branch = self.premises.run(state, ("", *(each for each, _ in unknown)), None)
        return branch and (*branch, list(unknown))

    def _case(self, shown: list[tuple[Term, str]], state: State) -> Node:
        return resolve(several(*(each for each, _ in shown[: len(self.metas)])), state)  # type: ignore[no-any-return]

    def _small_cases(self) -> Iterator[Node | None]:
        """The cases that meet the premises, smallest first.

        A final None means that these were all.
        """
        budget = Budget(self.setting.budget.seconds, _STEPS_FOR_SMALL_CASES)
        budget.deadline = self.setting.budget.deadline
        search = self.system.search(budget)
        search.caches[VALUES] = values_of(self.system)
        if (opened := self._opened(search.start())) is None:
            yield None
            return
        state, premises, shown = opened
        agenda = agenda_of(goals_of(premises), agenda_of((COMPLETE, each) for each in shown[::-1]))
        with suppress(Undecided, OutOfBudget):
            for found in search.solve(state, agenda):
                if self.tried >= _SMALL_CASES:
                    return
                if found is not None:
                    self.undecided += not (case := self._case(shown, found)).ground
                    yield case
            yield None

    def _random_cases(self) -> Iterator[Node]:
        """The ways to draw cases take turns, by the steps that each has had."""
        budget = self.setting.budget
        search = RandomRules(self.system, budget, self.rng)
        search.least_price = PRICE_OF_A_LOOP
        steps = {self._through_the_premises: 0}
        if self._run is not None:
            steps[self._by_running_a_term] = 0
        while True:
            budget.spend(1)
            self.coverage.steer(search)
            for _ in range(_BATCH):
                way, before = min(steps, key=steps.__getitem__), budget.spent
                size = self.rng.randint(1, self.rng.choice((3, 6, 15)))
                search.spare_room = self.rng.choice((0, 0, size))
                yield from way(search, size)
                slowness = _SLOWNESS_BACKWARD if way == self._through_the_premises else 1
                steps[way] += slowness * (1 + budget.spent - before)

    def _through_the_premises(self, search: RandomRules, size: int) -> Iterator[Node]:
        if (opened := self._opened(search.start())) is None:
            return
        state, premises, shown = opened
        search.whole = several(*(each for each, _ in shown))
        solved = search.solved(list(goals_of(premises)), size, state)
        if (done := search.completed(solved, shown[::-1])) is not None:
            self.coverage.note(done)
            yield self._case(shown, done)

    def _by_running_a_term(self, search: RandomRules, size: int) -> Iterator[Node]:
        """Draw a typed term, and solve the premises forward."""
        assert self._run is not None
        term = search.whole = LogicVar()
        goals = goals_of(self.system.goal(forms.NO_BINDINGS(), term, LogicVar()))
        done = search.completed(search.solved(list(goals), size), [(term, forms.TERM)])
        if done is not None:
            yield from self._cases_with({self._run: resolve(term, done)})

    def _is_new(self, case: Node) -> bool:
        if (
            not case.ground
            or has_repeated_labels(case)
            or (key := hash(canonical(case))) in self.seen
        ):
            return False
        if len(self.seen) >= _MOST_REMEMBERED:
            self.seen.clear()
        self.seen.add(key)
        return True

    def _holds(self, clause: Clause, case: Node, coverage: Coverage | None = None) -> bool | None:
        """Whether the premises or the conclusion hold in a case; None if the steps ran out."""
        more = (LogicVar() for _ in clause.head[1 + len(case.args) :])
        with self.setting.budget.portion(
            _STEPS_TO_DECIDE + _STEPS_A_NODE * weight(case)[1]
        ) as budget:
            search = self.system.search(budget, coverage)
            branch = clause.run(search.start(), ("", *case.args, *more), None)
            state = branch and search.first(*branch)
            if coverage is not None and state is not None:
                coverage.note(state)
            return state is not None
        return None

    def _fails(self, case: Node, *, counts: bool = False) -> bool:
        """Whether the conclusion fails for certain.

        If the case `counts`, it enters the statistics.
        """
        holds = self._holds(self.conclusion, case)
        if counts:
            self.tried += 1
            self.undecided += holds is None
            for clause in [self.premises, *[self.conclusion] * bool(holds)] * bool(
                self.coverage.unused
            ):
                self._holds(clause, case, self.coverage)
        return holds is False

    def _confirmed(self, case: Node) -> Node | None:
        """The case as it reads back from its text, if both are counterexamples."""

        def refutes(each: Node) -> bool:
            return bool(self._holds(self.premises, each)) and self._fails(each)

        if has_repeated_labels(case) or not refutes(case):
            return None
        values = [read_back(value, self.setting) for value in case.args]
        return several(*values) if None not in values and refutes(several(*values)) else None

    def _changes(self, case: Node) -> Iterator[Node | None]:
        """Smaller counterexamples, with None for each try that fails.

        After one value is made smaller, the premises are also solved again for the others.
        """
        small = [
            forms.NO_BINDINGS(),
            *concat(self._smallest(sort) for sort in (forms.TERM, forms.TYPE)),
        ]
        for changed in simpler(case, small, self.failed):
            yield self._confirmed(changed)
            slot = next(i for i, arg in enumerate(changed.args) if arg is not case.args[i])
            atoms = {i: arg for i, arg in enumerate(case.args) if type(arg) is str}
            for other in self._cases_with({**atoms, slot: changed.args[slot]}):
                yield self._confirmed(other) if weight(other) < weight(case) else None

    def _smallest(self, sort: str) -> Iterator[Node]:
        clauses = getattr(values_of(self.system).get(sort), "clauses", ())
        yield from (each.head[0] for each in clauses if getattr(each.head[0], "ground", False))

    def _cases_with(self, known: dict[int, Term]) -> list[Node]:
        """A few cases that meet the premises and have the `known` values at those positions."""
        found: list[Node] = []
        with self.setting.budget.portion(_STEPS_TO_DECIDE) as budget:
            search = self.system.search(budget)
            search.caches[VALUES] = values_of(self.system)
            unknown = [known.get(i) or LogicVar() for i in range(len(self.premises.head) - 1)]
            shown = [(each, meta.sort) for each, meta in zip(unknown, self.metas, strict=False)]
            rest = agenda_of((COMPLETE, each) for each in shown)
            branch = self.premises.run(search.start(), ("", *unknown), rest)
            states = (x for x in search.solve(*branch) if x is not None) if branch else iter(())
            found += (self._case(shown, state) for state in take(_OTHER_CASES, states))
        return [each for each in found if each.ground]
