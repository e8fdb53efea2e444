"""Proves, where it can, that a term whose hole can step has no step anywhere else.

The rules' own patterns are run on unknown terms. Most premises are left out, so a term that
"may step" here need not step, and a doubt counts against the proof.
"""

from itertools import product

from hastype.engine.agenda import Agenda, Args, Outcome, Procedure
from hastype.engine.clauses import Clause
from hastype.engine.equations import Equations
from hastype.engine.relations import Patience, Relation
from hastype.engine.search import Search
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Meta, Term, form_of
from hastype.engine.waiting import wait, waiting_on
from hastype.forward.frames import Frame, Path, Split
from hastype.forward.runs import link_of
from hastype.syntax.sequences import NIL


class _Test:
    """A sub-grammar, or a run of items. It never guesses: on an unknown term it only waits."""

    def __init__(self) -> None:
        self.cases: list[Clause] = []

    def step(self, state: State, args: Args, rest: Agenda, /) -> Outcome:
        if type(term := state.walk(args[0])) is LogicVar:
            return wait(state, self, args, [term]), rest
        return (case.run(state, args, rest) for case in self.cases)


class Determinism:
    """`slot` is that of the term, in the local rules. The search's budget bounds the work."""

    def __init__(self, rules: Split, slot: int, search: Search) -> None:
        self.search = search
        self.tests: dict[Procedure, _Test] = {}
        # A local rule is treated as a frame with no hole.
        self.rules = [Frame(x, ()) for clause in rules.local for x in self._guards(clause, slot)]
        self.rules += (Frame(self._guard(guard, 0), path) for guard, path in rules.frames)
        self.normal = set(self.tests.values())

    def holds(self) -> bool:
        # By induction on the cases of the tests: keep those whose terms never step.
        while stepping := {each for each in self.normal if self._has_stepping_case(each)}:
            self.normal -= stepping
        pairs = product(self.rules, repeat=2)
        return not any(self._overlap(a, b) for a, b in pairs if a.path and a is not b)

    def _guards(self, clause: Clause, slot: int) -> list[Clause]:
        """If the rule only hands its term to another judgement, that one's rules count."""
        for callee, args in clause.body if type(clause.head[slot]) is Meta else ():
            if not isinstance(callee, Relation) or type(callee) not in (Relation, Equations):
                continue
            if args[callee.subject] == clause.head[slot]:
                return [self._guard(each, callee.subject) for each in callee.clauses]
        return [self._guard(clause, slot)]

    def _guard(self, clause: Clause, slot: int, run: Procedure | None = None) -> Clause:
        """The clause's pattern for the term, with its tests and no other premise.

        `run` is the procedure that the clause is a link of, if there is one.
        """
        tests = []
        for callee, args in clause.body:
            is_sub_grammar = isinstance(callee, Relation) and callee.patience is Patience.CONDITION
            is_whole_run = callee is run or (link_of(callee) and form_of(args[-2]) is NIL)
            if is_sub_grammar or is_whole_run:
                tests.append((self._test(callee), args[-1:]))
        return Clause(clause.name, (clause.head[slot],), tuple(tests))

    def _test(self, relation: Procedure) -> _Test:
        if relation not in self.tests:
            test = self.tests[relation] = _Test()
            if link := link_of(relation):
                test.cases = [Clause("the end", (NIL(),), ()), self._guard(link, 0, relation)]
            elif isinstance(relation, Relation):
                test.cases = [self._guard(case, 0) for case in relation.clauses]
        return self.tests[relation]

    def _has_stepping_case(self, test: _Test) -> bool:
        term, start = LogicVar(), self.search.start()
        fits = (state for case in test.cases for state in self._fit(case, term, start))
        return any(self._may_step(term, state) for state in fits)

    def _overlap(self, frame: Frame, other: Frame) -> bool:
        term = LogicVar()
        return any(
            self._hole_may_step(term, frame.path, both)
            and self._hole_may_step(term, other.path, both)
            for state in self._fit(frame.guard, term, self.search.start())
            for both in self._fit(other.guard, term, state)
        )

    def _may_step(self, term: Term, state: State) -> bool:
        if type(term := state.walk(term)) is LogicVar:
            return self.normal.isdisjoint(goal.procedure for goal in waiting_on(state, term))
        return any(
            self._hole_may_step(term, rule.path, after)
            for rule in self.rules
            for after in self._fit(rule.guard, term, state)
        )

    def _hole_may_step(self, term: Term, path: Path, state: State) -> bool:
        for slot in path:
            term = state.walk(term).args[slot]
        return not path or self._may_step(term, state)

    def _fit(self, guard: Clause, term: Term, state: State) -> list[State]:
        branch = guard.run(state, (term,), None)
        return [] if branch is None else list(filter(None, self.search.solve(*branch)))
