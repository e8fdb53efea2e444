"""How often a term uses its bound variables, for `--relevant` and `--linear`."""

import math
from collections.abc import Callable, Collection
from enum import Enum

from hastype.engine.binders import Name, bound_in, name_of
from hastype.engine.terms import Form, Node
from hastype.engine.traversal import Recursion, trampoline
from hastype.syntax import forms
from hastype.systems.roles import roles_of
from hastype.systems.system import CompiledSystem

Combine = Callable[[list[int]], int]
Uses = dict[Name, tuple[int, int]]
"""For each free name, its fewest and its most uses over the ways through the branches."""


class Usage(Enum):
    """The fewest and the most times that each bound variable may be used."""

    ANY = (0, math.inf)
    RELEVANT = (1, math.inf)
    LINEAR = (1, 1)

    def allows(self, term: Node, system: CompiledSystem) -> bool:
        """Only one branch of a `case` or an `if` runs, so the branches do not add up."""
        if self is Usage.ANY:
            return True
        rules = (rule for rule in roles_of(system).eliminations if rule.branches)
        branching = {rule.clause.head[1].form for rule in rules}
        return trampoline(self._uses(term, branching)) is not None

    def _uses(self, term: Node, branching: Collection[Form]) -> Recursion[Uses | None]:
        if term.form is forms.VAR:
            return {name_of(term): (1, 1)}
        parts: list[Uses] = []
        for slot, arg in enumerate(term.args):
            if type(arg) is Node and arg.form.sort == forms.TERM:
                if (uses := (yield self._uses(arg, branching))) is None:
                    return None
                for name in bound_in(term, slot):
                    fewest, most = uses.pop(name, (0, 0))
                    if name[0] == forms.NAME and (fewest < self.value[0] or most > self.value[1]):
                        return None
                parts.append(uses)
        if term.form in branching and len(parts) > 2:
            parts[1:] = [_combined(parts[1:], min, max)]
        return _combined(parts, sum, sum)


def _combined(parts: list[Uses], fewest: Combine, most: Combine) -> Uses:
    counts = {name: [part.get(name, (0, 0)) for part in parts] for each in parts for name in each}
    return {
        name: (fewest([low for low, _ in pairs]), most([high for _, high in pairs]))
        for name, pairs in counts.items()
    }
