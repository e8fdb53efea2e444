"""Proves, where it can, that a term whose hole can step has no step anywhere else.

The rules' own patterns are run on unknown terms. Most premises are left out, so a term that
"may step" here need not step, and a doubt counts against the proof.
"""

from collections.abc import Iterator
from itertools import product

from hastype.engine.clauses import Clause
from hastype.engine.relations import Patience, Relation
from hastype.engine.search import Search
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Meta, Term
from hastype.engine.waiting import waiting_on
from hastype.forward.frames import Frame, Path, Split


class Determinism:
    """`slot` is that of the term, in the local rules. The search's budget bounds the work."""

    def __init__(self, rules: Split, slot: int, search: Search) -> None:
        self.search = search
        # A local rule is treated as a frame with no hole.
        guards = (guard for clause in rules.local for guard in _guards(clause, slot, 1))
        self.rules = [Frame(guard, ()) for guard in guards]
        self.rules += (Frame(x, path) for guard, path in rules.frames for x in _guards(guard, 0, 0))
        self.normal = _sub_grammars([rule.guard for rule in self.rules])

    def holds(self) -> bool:
        # By induction on the cases of the sub-grammars: keep those whose terms never step.
        while stepping := {each for each in self.normal if self._has_stepping_case(each)}:
            self.normal -= stepping
        pairs = product(self.rules, repeat=2)
        return not any(self._overlap(a, b) for a, b in pairs if a.path and a is not b)

    def _has_stepping_case(self, grammar: Relation) -> bool:
        term, start = LogicVar(), self.search.start()
        guards = (guard for case in grammar.clauses for guard in _guards(case, 0, 0))
        return any(
            self._may_step(term, x) for guard in guards for x in self._fit(guard, term, start)
        )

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


def _is_sub_grammar(procedure: object) -> bool:
    return isinstance(procedure, Relation) and procedure.patience is Patience.CONDITION


def _guards(clause: Clause, slot: int, depth: int) -> Iterator[Clause]:
    """The clause's pattern for the term, with its sub-grammar tests and no other premise.

    If it only hands the term to another judgement, that one's rules count, down to `depth`.
    """
    term = clause.head[slot]
    for callee, args in clause.body if depth and type(term) is Meta else ():
        if type(callee) is Relation and args[callee.subject] == term:
            for each in callee.clauses:
                yield from _guards(each, callee.subject, depth - 1)
            return
    yield Clause(clause.name, (term,), tuple(x for x in clause.body if _is_sub_grammar(x[0])))


def _sub_grammars(clauses: list[Clause]) -> set[Relation]:
    """Those that the clauses test, and those that these are made of."""
    found: set[Relation] = set()
    for clause in clauses:
        for callee, _ in clause.body:
            if isinstance(callee, Relation) and _is_sub_grammar(callee) and callee not in found:
                found.add(callee)
                clauses += callee.clauses
    return found
