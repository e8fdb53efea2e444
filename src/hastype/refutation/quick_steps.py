"""Takes small steps several times as fast as a search by the step judgement does.

It goes down through the frames of a term (see `forward/frames.py`) to a part that a rule fits.
Each step is one that the rules allow, but where they allow several it may not be the one that
`eval` takes. So a counterexample is run again by the judgement itself.
"""

from collections.abc import Iterator
from functools import lru_cache

from toolz import groupby

from hastype.engine.agenda import Args
from hastype.engine.budget import Budget
from hastype.engine.derivations import Recorder
from hastype.engine.relations import Relation
from hastype.engine.search import Search
from hastype.engine.terms import LogicVar, Node, several
from hastype.engine.traversal import resolve
from hastype.forward.frames import Frame, Split, may_match, split, with_part
from hastype.forward.machines import Machine, Step

Around = tuple[Node, Frame, "Around"] | None
"""The terms around a part, from the innermost out, each with the frame that it fits."""


@lru_cache(maxsize=64)
def rules_of(machine: Machine) -> Split | None:
    """The frames and the local rules of a step judgement, or None if it has no frames."""
    return split(machine.system.relations[machine.reduction.judgement], machine.reduction)


class QuickSteps:
    """`first_uses` has, for each frame and each local rule, a configuration that it stepped."""

    def __init__(self, machine: Machine, rules: Split) -> None:
        self.machine, self.slot = machine, machine.reduction.term
        self.outputs = len(machine.reduction.judgement.slots) - machine.reduction.inputs
        self.frames = groupby(lambda frame: frame.guard.head[0].form, rules.frames)
        self.local = Relation(machine.reduction.judgement.text, self.slot)
        self.local.define(rules.local)
        self.first_uses: dict[object, Args] = {}

    def run(self, start: Args, budget: Budget, recorder: Recorder | None) -> Iterator[Step]:
        """Each step in turn, until there is none, or one leaves an unknown part."""
        system, configuration = self.machine.system, start
        searches = system.search(budget), system.search(budget, recorder)
        while (step := self._step(configuration, *searches)) is not None:
            yield step
            if not several(*(configuration := step.after)).ground:
                return

    def _step(self, configuration: Args, testing: Search, stepping: Search) -> Step | None:
        pending: list[tuple[Node, Around]] = [(configuration[self.slot], None)]
        while pending:
            part, around = pending.pop()
            testing.budget.spend(1)
            if (step := self._local_step(configuration, part, stepping)) is not None:
                after = list(step.after)
                while around is not None:
                    whole, frame, around = around
                    after[self.slot] = with_part(whole, frame.path, after[self.slot])
                    self.first_uses.setdefault(frame.guard, configuration)
                return Step(tuple(after), step.state)
            frames = reversed(self.frames.get(part.form, ()))
            holes = ((self._hole(part, frame, testing), frame) for frame in frames)
            pending += [(hole, (part, frame, around)) for hole, frame in holes if hole is not None]
        return None

    def _local_step(self, configuration: Args, part: Node, search: Search) -> Step | None:
        slot, sort = self.slot, self.machine.reduction.judgement.slots[self.slot]
        for rule in self.local.by_form.get(part.form, self.local.for_any_form):
            if part.form.sort != sort or not may_match(rule.head[slot], part):
                continue
            outputs = several(*(LogicVar() for _ in range(self.outputs)))
            args = (*configuration[:slot], part, *configuration[slot + 1 :], *outputs.args)
            branch = rule.run(search.start(), args, None)
            if branch and (state := search.first(*branch)) is not None:
                self.first_uses.setdefault(rule, configuration)
                return Step((*configuration[: -self.outputs], *resolve(outputs, state).args), state)
        return None

    def _hole(self, term: Node, frame: Frame, search: Search) -> Node | None:
        """The part in the frame's hole, if the term fits the frame and the part might step."""
        if (part := frame.hole_of(term)) is None:
            return None
        if not (
            self.local.for_any_form or part.form in self.frames or part.form in self.local.by_form
        ):
            return None
        return part if frame.fits(term, search) else None
