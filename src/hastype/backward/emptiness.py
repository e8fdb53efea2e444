"""Proves types empty, by reading them as formulas of intuitionistic logic.

The reading is: `→`, `×`, `+`, unit and empty are the connectives; any other type that a rule
can introduce is truth; the rest are atoms. If every rule that a search could use is valid
under that reading, then a type whose formula has no proof has no normal term.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

from hastype.backward.prover.clauses import CONNECTIVES
from hastype.backward.prover.decide import is_provable
from hastype.engine.budget import Budget
from hastype.engine.clauses import Clause
from hastype.engine.state import State
from hastype.engine.terms import Form, LogicVar, Meta, Node, Term, form_of
from hastype.engine.traversal import resolve, rewrite
from hastype.primitives.environments import visible
from hastype.primitives.schemes import AXIOM
from hastype.syntax import forms
from hastype.syntax.names import forms_in
from hastype.systems.roles import is_lookup, roles_of
from hastype.systems.setting import Setting
from hastype.systems.system import CompiledSystem


def rules_about(system: CompiledSystem, form: Form) -> list[Clause]:
    """The rules that build a normal term of this type form, or take one apart."""
    roles = roles_of(system)
    built = [each for each in roles.introductions if form_of(each.head[2]) in (form, None)]
    return built + [each.clause for each in roles.eliminations if each.of is form]


def only_variables_are_heads(system: CompiledSystem) -> bool:
    """Whether each neutral term starts from a variable, at the type that it is bound to."""
    return all(map(is_lookup, roles_of(system).heads))


def hypotheses_of(environment: Term, state: State) -> list[Node] | None:
    """The types in an environment. None if one is polymorphic or not yet known."""
    types = []
    for _, entry in visible(environment, state):
        type_ = resolve(entry.args[0] if form_of(entry) is AXIOM else entry, state)
        if not _is_known(type_):
            return None
        types.append(type_)
    return types


def _is_known(type_: Term) -> bool:
    return type(type_) is Node and type_.ground and type_.form is not forms.SCHEME


class Emptiness:
    """Remembers its answers, since a search asks the same questions over and over."""

    def __init__(self, system: CompiledSystem, budget: Budget) -> None:
        self.system, self.budget = system, budget
        self.answers: dict[tuple[frozenset[Node], Node], bool] = {}
        self.valid: dict[Form, bool] = {}

    @cached_property
    def applies(self) -> bool:
        return only_variables_are_heads(self.system) and not self.system.definition.language

    def rules_out(self, environment: Term, type_: Term, state: State) -> bool:
        """True only if no normal term has this type here."""
        if not self.applies or (hypotheses := hypotheses_of(environment, state)) is None:
            return False
        type_ = resolve(type_, state)
        return _is_known(type_) and self.is_empty(frozenset(hypotheses), type_)

    def is_empty(self, hypotheses: frozenset[Node], goal: Node) -> bool:
        if goal in hypotheses:
            return False
        key = hypotheses, goal
        if key not in self.answers:
            sound = self._is_sound_for([goal, *hypotheses])
            self.answers[key] = sound and not self._is_provable(hypotheses, goal)
        return self.answers[key]

    def _is_provable(self, hypotheses: Iterable[Term], goal: Term) -> bool:
        status = self.budget.status
        provable = is_provable(
            [self._formula(h) for h in hypotheses], self._formula(goal), self.budget
        )
        self.budget.status = status
        return provable

    def _formula(self, type_: Term) -> Term:
        def read(part: Term) -> Term:
            if type(part) is Meta:
                return forms.TYPE_VAR(part.name)
            if part.form in CONNECTIVES:
                return part
            if any(
                form_of(each.head[2]) is part.form for each in roles_of(self.system).introductions
            ):
                return forms.UNIT_TYPE()
            return part

        return rewrite(type_, read, into_ground=True)

    def _is_sound_for(self, types: Iterable[Term]) -> bool:
        """Whether the rules are valid for each form in `types`, and each that they mention."""
        pending, seen = list(types), set[Form]()
        while pending:
            for form in forms_in([pending.pop()]) - seen:
                seen.add(form)
                rules = rules_about(self.system, form)
                if form not in self.valid:
                    self.valid[form] = not form.binds and all(map(self._is_valid, rules))
                if not self.valid[form]:
                    return False
                for rule in rules:
                    pending += [rule.head[2], *(self._premises(rule) or ())]
        return True

    def _premises(self, rule: Clause) -> list[Term] | None:
        """Each typing premise as an implication from what it binds. None if one is not."""
        premises = []
        for procedure, args in rule.body:
            if procedure is self.system.typing:
                environment, _, formula = args
                while form_of(environment) is forms.BINDING:
                    environment, _, bound = environment.args
                    formula = forms.ARROW(bound, formula)
                if environment != rule.head[0]:
                    return None
                premises.append(formula)
        return premises

    def _is_valid(self, rule: Clause) -> bool:
        premises = self._premises(rule)
        return premises is not None and self._is_provable(premises, rule.head[2])


def is_empty(type_: Term, setting: Setting) -> bool:
    """True only if the type is proved to have no normal term under the assumptions."""
    state = setting.system.search(setting.budget).start()
    emptiness = Emptiness(setting.system, setting.budget)
    return type(type_) is not LogicVar and emptiness.rules_out(setting.environment, type_, state)
