"""A small SAT solver with clause learning, that keeps a derivation for all that it learns.

Its lowest level holds facts. Each of the next holds one Kripke world, as assumptions, so a
question about the newest world costs only what it adds. A variable that is left unassigned is
false, and so the only decisions are between the sides of a disjunction that holds.
"""

from collections.abc import Iterable

from hastype.backward.prover.clauses import Clause, Derivation, Problem
from hastype.engine.budget import Budget


class Solver:
    """`trail` lists the literals that hold, in order, and `levels` where each level starts in it.

    For each variable, `position` is its place in the trail, and `reason` the clause that set it.
    """

    def __init__(self, problem: Problem, budget: Budget) -> None:
        size = len(problem.shapes)
        self.budget = budget
        self.holds = bytearray(2 * size)
        self.reason: list[Clause | None] = [None] * size
        self.position = [0] * size
        self.activity = [0.0] * size
        self.bump = 1.0
        self.trail: list[int] = []
        self.levels: list[int] = []
        self.propagated = 0
        self.watchers: list[list[Clause]] = [[] for _ in range(2 * size)]
        self.choices = {each.body[0]: each.heads for each in problem.clauses if len(each.heads) > 1}
        self.contradiction: Clause | None = None
        units = []
        for clause in problem.clauses:
            if len(clause.literals) == 1:
                units.append(clause)
            else:
                self._watch(clause)
        for clause in units:
            self._add_fact(clause)

    def _watch(self, clause: Clause) -> None:
        for literal in clause.literals[:2]:
            self.watchers[literal].append(clause)

    def _add_fact(self, clause: Clause) -> None:
        literal = clause.literals[0]
        if self.contradiction is None and self.holds[literal ^ 1]:
            self.contradiction = clause
        elif self.contradiction is None and not self.holds[literal]:
            self._assign(literal, clause)
            self.contradiction = self._propagate()

    def _assign(self, literal: int, reason: Clause | None) -> None:
        self.holds[literal] = 1
        self.reason[literal >> 1], self.position[literal >> 1] = reason, len(self.trail)
        self.trail.append(literal)

    def _propagate(self) -> Clause | None:
        """Unit propagation with two watched literals. Returns a clause that is false."""
        holds, trail, watchers = self.holds, self.trail, self.watchers
        start = self.propagated
        while self.propagated < len(trail):
            false = trail[self.propagated] ^ 1
            self.propagated += 1
            watching, kept = iter(watchers[false]), list[Clause]()
            watchers[false] = kept
            for clause in watching:
                literals = clause.literals
                if literals[0] == false:
                    literals[0], literals[1] = literals[1], false
                if not holds[first := literals[0]]:
                    for index in range(2, len(literals)):
                        if not holds[(other := literals[index]) ^ 1]:
                            literals[1], literals[index] = other, false
                            watchers[other].append(clause)
                            break
                    else:
                        if holds[first ^ 1]:
                            kept += [clause, *watching]
                            return clause
                        self._assign(first, clause)
                        kept.append(clause)
                else:
                    kept.append(clause)
        self.budget.spend(1 + self.propagated - start)
        return None

    def backtrack(self, level: int) -> None:
        if level < len(self.levels):
            start = self.levels[level]
            for literal in self.trail[start:]:
                self.holds[literal] = 0
            del self.trail[start:], self.levels[level:]
            self.propagated = start

    def enter_world(self, variables: Iterable[int]) -> None:
        """Assume what a model adds to the newest world."""
        self.levels.append(len(self.trail))
        for variable in variables:
            if not self.holds[2 * variable]:
                self._assign(2 * variable, None)
        conflict = self._propagate()
        assert conflict is None

    def add_lemma(self, clause: Clause) -> None:
        """A Horn clause. The worlds that break it must have been left."""
        head, *body = clause.literals
        body.sort(key=lambda literal: self.holds[literal ^ 1])
        clause.literals = [head, *body]
        if body:
            self._watch(clause)
        if all(self.holds[literal ^ 1] for literal in body):
            self._add_fact(clause)

    def refute(self, supposed: int | None, goal: int) -> list[int] | Clause:
        """What a model adds to the newest world to make `supposed` true and `goal` false.

        If there is none, the result is a lemma, whose body is the part of the world that is to
        blame. Its head is left for the caller.
        """
        base, start = len(self.levels), len(self.trail)
        self.levels.append(start)
        conflict = self.contradiction
        for literal in [2 * goal + 1] if supposed is None else [2 * goal + 1, 2 * supposed]:
            if conflict is None and self.holds[literal ^ 1]:
                conflict = self.reason[literal >> 1]
            elif not self.holds[literal] and conflict is None:
                self._assign(literal, None)
        # A world is a whole model, so its disjunctions are settled. The facts' may not be.
        first = scan = start if base else 0
        while True:
            conflict = conflict or self._propagate()
            if conflict is None:
                scan = self._decide(scan)
                if scan == len(self.trail):
                    result: list[int] | Clause = [
                        each >> 1 for each in self.trail[first:] if not each & 1
                    ]
                    break
            elif len(self.levels) == base + 1:
                result = self._blame(conflict, start, supposed, goal)
                break
            else:
                self._learn(conflict, base + 1)
                conflict, scan = None, first
        self.backtrack(base)
        return result

    def _decide(self, scan: int) -> int:
        """Choose a side of the first open disjunction from `scan` on, and return its place."""
        holds, trail = self.holds, self.trail
        for index in range(scan, len(trail)):
            sides = None if trail[index] & 1 else self.choices.get(trail[index] >> 1)
            if sides and not holds[2 * sides[0]] and not holds[2 * sides[1]]:
                self.levels.append(len(trail))
                self._assign(2 * max(sides, key=self.activity.__getitem__), None)
                return index
        return len(trail)

    def _learn(self, conflict: Clause, lowest: int) -> None:
        """Learn the clause of the first unique implication point, and go back to use it."""
        facts, start, position = self.levels[0], self.levels[-1], self.position
        seen, earlier, steps = set[int](), [], []
        open_, index, clause = 0, len(self.trail), conflict
        while True:
            for literal in clause.literals:
                variable = literal >> 1
                if variable not in seen and (position[variable] >= facts or not literal & 1):
                    seen.add(variable)
                    self.activity[variable] += self.bump
                    if position[variable] >= start:
                        open_ += 1
                    else:
                        earlier.append(literal)
            index -= 1
            while self.trail[index] >> 1 not in seen:
                index -= 1
            open_ -= 1
            if not open_:
                break
            clause = self.reason[self.trail[index] >> 1] or clause
            steps.append((self.trail[index], clause))
        self._decay()
        earlier.sort(key=lambda literal: -position[literal >> 1])
        literals = [self.trail[index] ^ 1, *earlier]
        body, heads = ([each >> 1 for each in literals if each & 1 == sign] for sign in (1, 0))
        learnt = Clause(body, heads, Derivation(steps[::-1], conflict))
        learnt.literals = literals
        newest = position[earlier[0] >> 1] if earlier else -1
        self.backtrack(max(lowest, sum(level <= newest for level in self.levels)))
        if earlier:
            self._watch(learnt)
        self._assign(literals[0], learnt)

    def _decay(self) -> None:
        self.bump *= 1.05
        if self.bump > 1e100:
            self.activity, self.bump = [each / self.bump for each in self.activity], 1.0

    def _blame(self, conflict: Clause, start: int, supposed: int | None, goal: int) -> Clause:
        stops = {2 * goal + 1, -1 if supposed is None else 2 * supposed}
        steps, body = self.trace(conflict, stops, start)
        facts = self.levels[0]
        body = [variable for variable in body if self.position[variable] >= facts]
        return Clause(body, (), Derivation(steps, conflict, supposed, goal))

    def trace(
        self, conflict: Clause, stops: set[int], start: int
    ) -> tuple[list[tuple[int, Clause]], list[int]]:
        """The steps that make a clause false, and the variables before `start` under them."""
        seen, pending = set(stops), [conflict]
        steps, support = [], []
        while pending:
            for literal in pending.pop().literals:
                if (true := literal ^ 1) in seen or not self.holds[true]:
                    continue
                seen.add(true)
                reason = self.reason[true >> 1]
                if reason is None or (not true & 1 and self.position[true >> 1] < start):
                    support.append(true >> 1)
                else:
                    steps.append((true, reason))
                    pending.append(reason)
        steps.sort(key=lambda step: self.position[step[0] >> 1])
        return steps, support
