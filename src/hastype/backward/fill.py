"""Terms with holes: what each hole must be, and the terms that fill them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from hastype.backward.emptiness import Emptiness
from hastype.backward.inhabit import distinct_solutions, doubt_about_normal_forms
from hastype.backward.normal_forms import Derived, NormalForms
from hastype.engine.agenda import Agenda, Args, Outcome, goals_of
from hastype.engine.relations import Relation
from hastype.engine.search import Search
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Span, Term
from hastype.engine.traversal import resolve, rewrite
from hastype.engine.waiting import postpone
from hastype.forward.explain import explain
from hastype.forward.infer import decided
from hastype.primitives.environments import visible
from hastype.primitives.generalisation import GENERALISERS
from hastype.primitives.schemes import AXIOM, with_unknowns
from hastype.syntax import forms
from hastype.syntax.rejections import IllTyped, checked
from hastype.syntax.source import Source
from hastype.systems.setting import Setting

_MET = object()
"""Under this key a state has the typing goals of the holes that the search has reached."""


@dataclass(frozen=True)
class Hole:
    """What the rest of the term says of a hole. `scope` has the variables, outermost first."""

    span: Span | None
    type: Term
    scope: list[tuple[str, Term]]


class _Skipping(Search):
    """Takes each hole to have whatever type is asked of it."""

    def __init__(self, setting: Setting, holes: dict[LogicVar, Span | None]) -> None:
        super().__init__(setting.budget)
        system, self.holes = setting.system, holes
        self.typings = (system.typing, system.checking) if system.grammar else (system.typing,)

    def guess(self, relation: Relation, state: State, args: Args, rest: Agenda) -> Outcome:
        if state.walk(args[relation.subject]) not in self.holes:
            return super().guess(relation, state, args, rest)
        if relation in self.typings:
            state = state.set(_MET, (*state.get(_MET, ()), args[:3]))
        return state, rest


class _Filling(NormalForms):
    """Leaves a hole until the rest is typed, so that as much as can be is known of its type.

    A hole in a definition that may be generalised cannot wait: its term decides the scheme.
    """

    def __init__(self, setting: Setting, holes: dict[LogicVar, Span | None]) -> None:
        emptiness = Emptiness(setting.system, setting.budget)
        super().__init__(setting.system, setting.budget, rules_out=emptiness.rules_out)
        self.holes = holes

    def guess(self, relation: Relation, state: State, args: Args, rest: Agenda) -> Outcome:
        hole = args[relation.subject]
        is_new = relation is self.typing and hole in self.holes and (_MET, hole) not in state
        if (
            is_new
            and not self.on_kanren
            and not any(self._may_generalise(procedure) for procedure, _ in goals_of(rest))
        ):
            return postpone(state.set((_MET, hole), True), relation, args), rest
        return super().guess(
            relation, state.set((_MET, hole), True) if is_new else state, args, rest
        )

    def _may_generalise(self, procedure: object) -> bool:
        return procedure in GENERALISERS or (
            isinstance(procedure, Relation) and procedure is not self.typing
        )


class Sketch:
    """A term with holes. Making one raises `IllTyped` if no terms in the holes could help."""

    def __init__(self, term: Node, type_: Node | None, source: Source, setting: Setting) -> None:
        self.setting = setting
        self._spans: dict[LogicVar, Span | None] = {}
        self._term = with_unknowns(rewrite(term, self._opened, into_ground=True))
        self._type = LogicVar() if type_ is None else with_unknowns(type_, variables=False)
        self._goal = setting.system.goal(setting.environment, self._term, self._type)
        search = setting.system.equip(_Skipping(setting, self._spans))
        with checked(source, term):
            state = decided(search.start(), self._goal, source, setting)
        if state is None:
            raise IllTyped(*explain(search.start(), self._goal, source, setting))
        self.type = resolve(self._type, state)
        met = {args[1]: args for args in reversed(state.get(_MET, ()))}
        self.holes = [self._hole(met[each], state) for each in self._spans if each in met]

    def _opened(self, part: Term) -> Term:
        """A new variable in place of a hole."""
        if type(part) is not Node or part.form is not forms.HOLE:
            return part
        hole = LogicVar()
        self._spans[hole] = part.span
        return hole

    def _hole(self, goal: Args, state: State) -> Hole:
        environment, hole, type_ = goal
        entries = ((name, resolve(entry, state)) for name, entry in visible(environment, state))
        scope = [
            (name, e.args[0] if type(e) is Node and e.form is AXIOM else e) for name, e in entries
        ]
        return Hole(self._spans[hole], resolve(type_, state), scope)

    def fillings(
        self, max_size: float = math.inf, derived: Derived | None = None
    ) -> Iterator[tuple[Node, Term]]:
        """The term with normal terms in its holes, and its type. The smallest come first."""
        system, has_any = self.setting.system, False
        if system.grammar is None:
            search = _Filling(self.setting, self._spans)
            search.roles = derived.roles if derived else search.roles
            for term, state in distinct_solutions(
                self._term, search, self._goal, max_size, derived
            ):
                has_any = True
                yield term, resolve(self._type, state)
        if system.grammar or (doubt_about_normal_forms(system) and not has_any):
            plain = self.setting.system.search(self.setting.budget)
            for term, state in distinct_solutions(self._term, plain, self._goal, max_size):
                yield term, resolve(self._type, state)
