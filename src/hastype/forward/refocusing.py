"""Takes many small steps without going back to the root of the term for each.

After a step, the next is sought from the same place, with the frames around it kept on a stack.
That finds the steps that a search from the root would, provided that a term whose hole can step
has no other step. So it is used only where `determinism.py` proves that.
"""

from collections.abc import Iterator
from functools import lru_cache

from toolz import groupby

from hastype.engine.agenda import Args
from hastype.engine.budget import Budget
from hastype.engine.relations import Relation
from hastype.engine.search import Search
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term, several
from hastype.engine.traversal import resolve
from hastype.forward.determinism import Determinism
from hastype.forward.frames import Path, Split, part_at, split, with_part
from hastype.rulefiles.judgement_roles import Reduction
from hastype.systems.system import CompiledSystem

_STEPS_OF_THE_PROOF = 20_000
_STEPS_BETWEEN_FORGETTING = 10_000
"""What is remembered of subterms keeps them alive, so a long run drops it now and then."""


class Refocusing:
    def __init__(self, system: CompiledSystem, reduction: Reduction, rules: Split) -> None:
        self.system, self.slot = system, reduction.term
        self.sort = reduction.judgement.slots[self.slot]
        self.outputs = len(reduction.judgement.slots) - reduction.inputs
        self.frames = groupby(lambda frame: frame.guard.head[0].form, rules.frames)
        self.local = Relation(reduction.judgement.text, self.slot)
        self.local.define(rules.local)

    def run(self, configuration: Args, budget: Budget, state: State) -> tuple[Args, State]:
        """Where the steps end, or leave an unknown part; and the solution of the last of them."""
        slot, parts, steps = self.slot, list(configuration), 0
        search = self.system.search(budget)
        around: list[tuple[Node, Path]] = []
        normal: dict[int, Node] = {}
        while True:
            focus = parts[slot]
            if (step := self._local_step(parts, search)) is not None:
                after, state = step
                parts[-self.outputs :] = after.args
                if not after.ground:
                    break
                if not (steps := steps + 1) % _STEPS_BETWEEN_FORGETTING:
                    search, normal = self.system.search(budget), {}
            elif hole := next(self._holes(focus, normal, search), None):
                parts[slot], path = hole
                around.append((focus, path))
            elif around:
                normal[id(focus)] = focus
                parts[slot] = _plugged(*around.pop(), focus)
            else:
                break
        for frame in reversed(around):
            parts[slot] = _plugged(*frame, parts[slot])
        return tuple(parts), state

    def _local_step(self, parts: list[Term], search: Search) -> tuple[Node, State] | None:
        form = parts[self.slot].form
        if form.sort != self.sort or not self.local.by_form.get(form, self.local.for_any_form):
            return None
        outputs = [LogicVar() for _ in range(self.outputs)]
        state = search.first(search.start(), (self.local, (*parts, *outputs), None))
        return None if state is None else (resolve(several(*outputs), state), state)

    def _holes(
        self, term: Node, normal: dict[int, Node], search: Search
    ) -> Iterator[tuple[Node, Path]]:
        """The part in the hole of each frame that fits, unless it is known to have no step."""
        for frame in self.frames.get(term.form, ()):
            part = frame.hole_of(term)
            if part is not None and id(part) not in normal and frame.fits(term, search):
                search.budget.spend(1)
                yield part, frame.path


def _plugged(whole: Node, path: Path, part: Node) -> Node:
    return whole if part_at(whole, path) is part else with_part(whole, path, part)


@lru_cache(maxsize=64)
def refocusing_of(system: CompiledSystem, reduction: Reduction) -> Refocusing | None:
    """None if the rules have no frames, or may let a term step in two places."""
    if (rules := split(system.relations[reduction.judgement], reduction)) is None:
        return None
    with Budget(None).portion(_STEPS_OF_THE_PROOF) as budget:
        if Determinism(rules, reduction.term, system.search(budget)).holds():
            return Refocusing(system, reduction, rules)
    return None
