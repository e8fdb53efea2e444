"""The search for a countermodel, which is a search for a proof when it fails.

A world is a classical model of the clauses. Whatever holds in it is forced there, provided
that each formula that must be false is shown not to be forced. Only an implication makes that
hard: it needs a world above, with its premise and without its conclusion. If the solver finds
none, that is a lemma for the implication, and the worlds that break the lemma are left.
It ends, as a world is larger than the one below it and no lemma is learnt twice.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from hastype.backward.prover.clauses import Clause, Problem
from hastype.backward.prover.solver import Solver
from hastype.engine.budget import Budget
from hastype.engine.terms import Node
from hastype.syntax import forms


@dataclass(eq=False)
class World:
    """`mask` has a bit for each variable in `true`. `refuted` must not be forced here."""

    true: set[int]
    mask: int
    refuted: set[int] = field(default_factory=set)
    above: list["World"] = field(default_factory=list)


class Decision:
    """Has `root`, a countermodel, or else `proof`, a derivation of the goal from the facts."""

    def __init__(self, hypotheses: Iterable[Node], goal: Node, budget: Budget) -> None:
        self.problem = Problem(hypotheses, goal)
        self.solver = Solver(self.problem, budget)
        self.root: World | None = None
        self.proof: Clause | None = None
        self._finished: dict[int, list[World]] = {}
        self._implications = {
            p: (a, b)
            for p, (form, a, b) in enumerate(self.problem.shapes)
            if form is forms.ARROW and p in self.problem.assumable
        }
        self._search(budget)

    def _search(self, budget: Budget) -> None:
        solver, shapes = self.solver, self.problem.shapes
        stack: list[tuple[World, Iterator[int]]] = []
        lemmas = 0
        while True:
            if not stack:
                supposed, goal, implication = None, self.problem.goal, None
            elif (implication := next(stack[-1][1], None)) is not None:
                _, supposed, goal = shapes[implication]
            else:
                world = stack.pop()[0]
                solver.backtrack(len(stack))
                for variable in world.refuted:
                    self._finished.setdefault(variable, []).append(world)
                if not stack:
                    self.root = world
                    return
                continue
            found = solver.refute(supposed, goal)
            if isinstance(found, list):
                below = stack[-1][0] if stack else World(set(), 0)
                world = World(
                    below.true.union(found), below.mask | sum(1 << each for each in found)
                )
                solver.enter_world(found)
                stack.append((world, self._needs(world, goal)))
            elif implication is None:
                self.proof = found
                return
            else:
                while stack and stack[-1][0].true.issuperset(found.body):
                    stack.pop()
                solver.backtrack(len(stack))
                solver.add_lemma(Clause(found.body, (implication,), found.why))
                budget.status = f"{(lemmas := lemmas + 1):,} lemmas"

    def _needs(self, world: World, goal: int) -> Iterator[int]:
        """Each implication that has no witness above `world`, again and again until it has."""
        shapes, true, refuted = self.problem.shapes, world.true, world.refuted
        held = sorted(self._implications.keys() & true)
        pending = [a for a, b in map(self._implications.__getitem__, held) if b not in true] + [
            goal
        ]
        while pending:
            if (variable := pending.pop()) in refuted:
                continue
            refuted.add(variable)
            form, a, b = shapes[variable]
            if form is forms.SUM:
                pending += (a, b)
            elif form is forms.PRODUCT:
                false = [side for side in (a, b) if side not in true]
                pending.append(
                    min(false, key=lambda side: side not in refuted and shapes[side][0] is not None)
                )
            elif form is forms.ARROW and a in true:
                pending.append(b)
            elif form is forms.ARROW:
                wanted = world.mask | 1 << a
                while True:
                    worlds = reversed(self._finished.get(b, ()))
                    if witness := next(
                        (each for each in worlds if each.mask & wanted == wanted), None
                    ):
                        break
                    yield variable
                world.above.append(witness)


def is_provable(hypotheses: Iterable[Node], goal: Node, budget: Budget) -> bool:
    """Any part of a type that is no connective is an atom."""
    return Decision(hypotheses, goal, budget).root is None
