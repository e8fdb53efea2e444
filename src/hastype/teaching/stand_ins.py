"""Runs a rule with its premises handed to a checker, instead of searched for."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from hastype.engine.agenda import Agenda, Args, Outcome, Primitive, Procedure
from hastype.engine.relations import Relation
from hastype.engine.state import State
from hastype.systems.system import CompiledSystem


class StandIns:
    """Gives the procedure to run in place of each goal of a rule.

    `premise` runs in place of a judgement that a derivation shows. A `for each` becomes a copy of
    itself, in which the premises are replaced in the same way. `wrap` may then change the copy,
    or any other goal: it is given the original procedure, and the one that would run.
    """

    def __init__(
        self,
        system: CompiledSystem,
        premise: Callable[[Relation, State, Args, Agenda], Outcome],
        wrap: Callable[[Procedure, Procedure], Procedure] = lambda _, runs: runs,
    ) -> None:
        self.system, self.premise, self.wrap = system, premise, wrap
        self.shown = {relation for x, relation in system.relations.items() if x.helper is None}
        self._copies: dict[Relation, Relation] = {}

    def __call__(self, procedure: Procedure) -> Procedure:
        if isinstance(procedure, Relation):
            if procedure in self.shown:
                return Primitive("premise", partial(self.premise, procedure))
            if self.system.has_premises(procedure):
                return self.wrap(procedure, self._copy(procedure))
        return self.wrap(procedure, procedure)

    def _copy(self, helper: Relation) -> Relation:
        if helper not in self._copies:
            # The copy is noted before its clauses are made, since they call it.
            copy = self._copies[helper] = Relation(
                helper.name, helper.subject, helper.patience, helper.other_subjects
            )
            copy.define(
                replace(each, body=tuple((self(callee), args) for callee, args in each.body))
                for each in helper.clauses
            )
        return self._copies[helper]
