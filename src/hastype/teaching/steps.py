"""Checks one step of a derivation: its rule is run, with the lines above it as its premises."""

from functools import partial
from typing import NamedTuple

from toolz import interleave
from unification import unify

from hastype.engine.agenda import Agenda, Args, Outcome, Primitive, agenda_of, goals_of
from hastype.engine.clauses import Clause
from hastype.engine.relations import Relation
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Span
from hastype.forward.statements import StatementReader
from hastype.render.statements import Statements
from hastype.rulefiles.judgements import Claim, Judgement
from hastype.syntax.source import did_you_mean
from hastype.teaching.stand_ins import StandIns

_USED, _PASSED = object(), object()
"""Keys in a state: how many lines above the step are used, and how many goals of its rule hold."""


class Line(NamedTuple):
    judgement: Judgement
    args: Args
    rule: str
    span: Span
    premises: list["Line"]


class StepCheck:
    """Checks one line. The rule may not make the student's variables less general than written.

    A rule can fit in several ways, as `E[e]` does. If none works, the fault that is reported is
    that of the way which got furthest.
    """

    def __init__(self, line: Line, reader: StatementReader) -> None:
        self.line, self.setting, self.system = line, reader.setting, reader.setting.system
        self.statements = Statements(self.setting, abbreviate=False)
        if self.system.grammar:
            self.statements.unknowns.update({v: f"?{x}" for x, v in reader.variables.items()})
        else:
            names = self.statements.printer.type_names
            names.given.update({v: name for name, v in reader.variables.items()})
            names.taken.update(reader.variables)
        own = [each for scheme in reader.schemes.values() for each in scheme.args[0].args]
        self.rigid = [*reader.variables.values(), *own]
        self.furthest, self.why = (-1, 0, 0), ""

    def fault(self) -> str | None:
        """What is wrong with the step, or None if it is right."""
        line, system = self.line, self.system
        clauses = system.relations[line.judgement].clauses
        clause = next((each for each in clauses if each.name == line.rule), None)
        if clause is None:
            hint = did_you_mean(line.rule, [each.name for each in clauses])
            return f"{system.name} has no rule {line.rule} for this judgement{hint}"
        search = system.search(self.setting.budget)
        search.on_kanren = False
        branch = clause.run(search.start(), line.args, None)
        if branch is None or not self._is_general(branch[0]):
            return self._misfit(clause)
        goals = list(goals_of(branch[1]))
        stand_in = StandIns(system, self._premise)
        needed = sum(procedure in stand_in.shown for procedure, _ in goals)
        is_fixed = not any(system.has_premises(procedure) for procedure, _ in goals)
        if is_fixed and needed != len(line.premises):
            return self._miscount(needed)
        before = Primitive("before a goal", partial(self._before, clause))
        marks = [(before, (str(index),)) for index in range(len(goals))]
        body = [(stand_in(procedure), args) for procedure, args in goals]
        end = Primitive("after the last goal", self._end), (), None
        found = search.first(branch[0], agenda_of(interleave([marks, body]), end))
        return None if found is not None else self.why or self._misfit(clause)

    def _is_general(self, state: object) -> bool:
        """Whether the student's variables are still unknown, and distinct."""
        if not isinstance(state, State):
            return False
        images = {id(image) for each in self.rigid if type(image := state.walk(each)) is LogicVar}
        return len(images) == len(self.rigid)

    def _note(self, state: State, why: str, *, is_certain: bool = True) -> None:
        """Remember `why` as the fault, in case the rule gets no further than this."""
        progress = state.get(_PASSED, 0), state.get(_USED, 0), int(is_certain)
        if progress > self.furthest:
            self.furthest, self.why = progress, why

    def _before(self, clause: Clause, state: State, args: Args, rest: Agenda) -> Outcome:
        if not self._is_general(state):
            return None
        state = state.set(_PASSED, index := int(args[0]))
        self._note(
            state, self._unmet(clause, self.system.claims_of[clause][index]), is_certain=False
        )
        return state, rest

    def _premise(self, relation: Relation, state: State, args: Args, rest: Agenda) -> Outcome:
        """Match a premise with the next line above the step."""
        used, line = state.get(_USED, 0), self.line
        judgement = self.statements.judgements[relation]
        if used < len(line.premises) and line.premises[used].judgement == judgement:
            after = unify(args, line.premises[used].args, state)
            if self._is_general(after):
                return after.set(_USED, used + 1), rest
        wanted = self.statements.statement(judgement, args, state)
        verb = "should be" if used < len(line.premises) else "is missing:"
        self._note(state, f"premise {used + 1} of {line.rule} {verb} `{wanted}`")
        return None

    def _end(self, state: State, _: Args, rest: Agenda) -> Outcome:
        if not self._is_general(state):
            return None
        if (used := state.get(_USED, 0)) < len(self.line.premises):
            self._note(state, self._miscount(used))
            return None
        return state, rest

    def _unmet(self, clause: Clause, claim: Claim) -> str:
        if self.system.grammar and claim is self.system.rule_of[clause].conclusion:
            return self._misfit(clause)
        return f"{clause.name} needs `{claim.text}`, which does not hold here"

    def _misfit(self, clause: Clause) -> str:
        conclusion = self.system.rule_of[clause].conclusion.text
        return f"{clause.name} concludes `{conclusion}`, which this is not"

    def _miscount(self, needed: int) -> str:
        return (
            f"{self.line.rule} has {needed} premise{'s' * (needed != 1)} "
            f"to derive, but this step has {len(self.line.premises)}"
        )
