"""Kripke models: taking one from a search, checking it, making it small, and showing it."""

from collections.abc import Sequence
from typing import NamedTuple

from hastype.backward.prover.clauses import CONNECTIVES
from hastype.backward.prover.decide import Decision
from hastype.engine.budget import Budget
from hastype.engine.terms import Node
from hastype.syntax import forms

_MOST_TO_SHRINK = 40


class Model(NamedTuple):
    """World 0 is the root. `reach[w]` has a bit for `w` and for each world above it."""

    atoms: list[frozenset[str]]
    reach: list[int]

    def successors(self, world: int) -> list[int]:
        """The worlds above this one, with no other in between."""
        strictly = self.reach[world] & ~(1 << world)
        for other in _bits(strictly):
            strictly &= ~self.reach[other] | 1 << other
        return _bits(strictly)

    def without(self, world: int) -> "Model":
        """The model less one world. The bits of the later worlds move down by one."""
        low = (1 << world) - 1
        kept = [each for each in range(len(self.atoms)) if each != world]
        reach = [self.reach[each] & low | self.reach[each] >> 1 & ~low for each in kept]
        return Model([self.atoms[each] for each in kept], reach)


def _bits(mask: int) -> list[int]:
    found = []
    while mask:
        found.append((mask & -mask).bit_length() - 1)
        mask &= mask - 1
    return found


def countermodel(decision: Decision, formula: Node, budget: Budget) -> Model:
    assert decision.root is not None
    problem = decision.problem
    names = {
        v: problem.formulas[v].args[0] for v, shape in enumerate(problem.shapes) if shape[0] is None
    }
    reached, pending = {decision.root: None}, [decision.root]
    while pending:
        new = [each for each in pending.pop().above if each not in reached]
        reached |= dict.fromkeys(new)
        pending += new
    worlds = sorted(reached, key=lambda world: len(world.true))  # so each is before those above it
    index = {world: number for number, world in enumerate(worlds)}
    reach = [1 << number for number in range(len(worlds))]
    for world in reversed(worlds):
        for other in world.above:
            reach[index[world]] |= reach[index[other]]
    model = Model(
        [frozenset(names[v] for v in names.keys() & world.true) for world in worlds], reach
    )
    if not refutes(model, formula, budget):
        raise AssertionError("the countermodel does not refute the formula")
    if (
        len(worlds) * len(problem.shapes) <= _MOST_TO_SHRINK * 100
        and len(worlds) <= _MOST_TO_SHRINK
    ):
        for number in reversed(range(len(worlds))):
            smaller = model.without(number)
            has_root = smaller.reach and smaller.reach[0] == (1 << len(smaller.reach)) - 1
            if has_root and refutes(smaller, formula, budget):
                model = smaller
    return model


def refutes(model: Model, formula: Node, budget: Budget) -> bool:
    """Whether atoms persist upward, and the root does not force the formula.

    A set of worlds is an integer, with a bit for each.
    """
    worlds = range(len(model.atoms))
    holding: dict[str, int] = {}
    for world in worlds:
        for atom in model.atoms[world]:
            holding[atom] = holding.get(atom, 0) | 1 << world
    if any(model.reach[w] & ~holding[atom] for w in worlds for atom in model.atoms[w]):
        return False
    forced: dict[int, int] = {}  # by the id of a subformula, the worlds that force it
    avoiding: dict[int, int] = {}  # for some worlds, those that reach none of them
    pending = [formula]
    while id(formula) not in forced:
        node = pending[-1]
        parts = node.args if node.form in CONNECTIVES else ()
        if waiting := [part for part in parts if id(part) not in forced]:
            pending += waiting
            continue
        a, b = [forced[id(part)] for part in parts] or (0, 0)
        match node.form:
            case forms.ARROW:
                if (bad := a & ~b) not in avoiding:
                    budget.spend(len(worlds))
                    avoiding[bad] = sum(1 << w for w in worlds if not model.reach[w] & bad)
                mask = avoiding[bad]
            case forms.PRODUCT:
                mask = a & b
            case forms.SUM:
                mask = a | b
            case forms.UNIT_TYPE:
                mask = model.reach[0]
            case forms.EMPTY:
                mask = 0
            case _:
                mask = holding.get(node.args[0], 0)
        forced[id(pending.pop())] = mask
    return not forced[id(formula)] & 1


def as_text(atoms: Sequence[Sequence[str]], above: Sequence[Sequence[int]]) -> str:
    return "\n".join(
        f"  world {number}: {', '.join(held) or 'no atom'}"
        + (f"; below {', '.join(map(str, successors))}" if successors else "")
        for number, (held, successors) in enumerate(zip(atoms, above, strict=True))
    )
