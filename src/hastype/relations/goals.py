"""A statement as an ordinary kanren goal, in any direction.

The goal copies its arguments into a search of ours, and gives each answer back through
kanren's `unify`. The conditions that an answer leaves go into kanren's constraint store, and
are solved again whenever a later goal binds one of their variables.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from kanren import Var, unify
from kanren.constraints import ConstrainedState, ConstrainedVar, ConstraintStore
from toolz import keymap, take
from unification.core import _reify
from unification.utils import transitive_get

from hastype.engine.agenda import Args, Procedure
from hastype.engine.binders import canonical
from hastype.engine.budget import Budget
from hastype.engine.goals import Goal
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, form_of, several
from hastype.engine.traversal import resolve, unknowns, variant
from hastype.engine.unification import Stream
from hastype.engine.waiting import waiting
from hastype.forward.conditions import conditions_as_text
from hastype.forward.statements import Statement
from hastype.primitives.exchange import Exchange, OpenEnvironment
from hastype.relations.openness import with_example_environments
from hastype.relations.solutions import solutions
from hastype.render.statements import Statements
from hastype.rulefiles.judgements import Judgement
from hastype.syntax import forms
from hastype.systems.setting import Setting

Asked = Callable[[Exchange, Mapping[Any, Any]], list[tuple[Procedure, Args]]]


class Conditions(ConstraintStore):  # type: ignore[misc]
    """The goals of one system that still wait, over the caller's variables.

    A store never changes once it is in a state. `examples` has the value to show for an open
    environment, and for each variable that depends on one.
    """

    def __init__(self, setting: Setting) -> None:
        super().__init__()
        self.setting = setting
        self.goals: list[tuple[Procedure, Node]] = []
        self.examples: dict[Any, Any] = {}

    def pre_unify_check(self, *_: Any, **__: Any) -> bool:
        return True

    def post_unify_check(self, *_: Any, **__: Any) -> bool:
        """`ConditionalState` does the checking, since that may bind more variables."""
        return True

    def copy(self) -> Conditions:
        return self

    def constraints_str(self, lvar: Any) -> str:
        return ", ".join(self.lvar_constraints.get(lvar, ()))


class ConditionalState(ConstrainedState):  # type: ignore[misc]
    """A kanren state that solves its conditions again when one of their variables is bound."""

    def __len__(self) -> int:
        """Count conditions too. kanren skips reifying in an empty state, which would hide them."""
        return len(self.data) + len(self.constraints)

    def post_unify_checks(self, lvar_map: Any, lvar: Any, value: Any) -> Any:
        state = super().post_unify_checks(lvar_map, lvar, value)
        for key in () if state is False else list(state.constraints):
            store = state.constraints.get(key)
            if type(store) is Conditions and not state.data.keys().isdisjoint(
                store.lvar_constraints
            ):
                answers = list(take(2, _answers(store.setting, None, state)))
                if not answers:
                    return False
                state = answers[0] if len(answers) == 1 else state
        return state


class _Conditional(ConstrainedVar):  # type: ignore[misc]
    """A variable that prints with its conditions. kanren's own forgets them when `run` ends."""

    def __init__(self, variable: Var, state: ConditionalState) -> None:
        super().__init__(variable, state)
        self.kept = variable, state


def _reify_variable(variable: Var, state: ConditionalState) -> Stream:
    """Give a variable's value, or else its example, or else the variable with its conditions."""
    value = transitive_get(variable, state.data)
    stores = state.constraints.values()
    examples = [
        each.examples[value]
        for each in stores
        if value is variable and value in getattr(each, "examples", ())
    ]
    if value is not variable:
        yield _reify(value, state)
    elif examples:
        yield examples[0]
    elif type(variable) is Var and any(each.constraints_str(variable) for each in stores):
        yield _Conditional(variable, state)
    else:
        yield variable


_reify.add((Var, ConditionalState), _reify_variable)


def as_goal(statement: Statement, values: Mapping[str, Any], setting: Setting) -> Goal:
    """A kanren goal. `values` has the caller's terms or variables for some of the unknowns."""

    def asked(exchange: Exchange, bindings: Mapping[Any, Any]) -> list[tuple[Procedure, Args]]:
        own = {each: LogicVar() for each in unknowns(statement.args, {})}
        for name, value in values.items():
            variable, sort = statement.unknowns[name]
            own[variable] = exchange.inward(value, bindings)
            if type(own[variable]) is str and sort not in forms.ATOM_SORTS:
                raise TypeError(f"{value!r} is text; a goal takes what `parse_{sort}` gives")
        return statement.goals(setting, own)

    return lambda state: _answers(setting, asked, state)


def typing_goal(environment: Any, term: Any, type_: Any, setting: Setting) -> Goal:
    """The goal of a typing.

    If the type is known and the system has a checking judgement, by that.
    """
    system = setting.system
    system.goal(None, None, None)  # raises if the system has no typing

    def by(judgement: Judgement, extras: Sequence[Any], *given: Any) -> Goal:
        values = dict(enumerate((environment, term, *given)))
        args = [LogicVar() for _ in range(3)] + [x or LogicVar() for x in extras]
        slots = {str(i): (args[i], judgement.slots[i]) for i in values}
        return as_goal(Statement(judgement, tuple(args), slots), keymap(str, values), setting)

    start, checking = system.definition.start, system.roles.checking
    if system.roles.outputs and form_of(type_) is system.roles.outputs:
        return by(start, system.roles.extras, *type_.args)
    inferred = by(start, system.roles.extras, type_)
    if checking is None:
        return inferred
    checked = by(checking, [None] * len(checking.slots[3:]), type_)

    def either(state: Any) -> Any:
        is_known = type(transitive_get(type_, getattr(state, "data", state))) is Node
        return (checked if is_known else inferred)(state)

    return either


def _answers(setting: Setting, asked: Asked | None, state: Any) -> Iterator[Any]:
    """The states in which what is asked holds, together with the system's earlier conditions."""
    setting = replace(setting, budget=Budget(setting.budget.seconds))
    system, bindings = setting.system, getattr(state, "data", state)
    exchange = Exchange(
        setting.environment, has_schemes=not system.vocabulary.supports(forms.FORALL)
    )
    stores = dict(getattr(state, "constraints", {}))
    earlier = stores.pop(system, None)
    goals = [
        (procedure, tuple(map(system.usable, exchange.inward(args, bindings).args)))
        for procedure, args in (earlier.goals if earlier else ())
    ]
    goals += asked(exchange, bindings) if asked else []
    variables = dict(exchange.theirs)
    seen = set()
    for solution in solutions(goals, setting):
        waits = waiting(solution)
        whole = several(several(*variables), *(several(*goal.args) for goal in waits))
        whole = resolve(whole, solution)
        key = variant(canonical(whole)), tuple(goal.procedure for goal in waits)
        if key in seen or (example := with_example_environments(solution)) is None:
            continue
        seen.add(key)
        found, *pending = whole.args
        after = state
        if waits or earlier:
            store = Conditions(setting)
            store.goals = [
                (g.procedure, exchange.renamed(a)) for g, a in zip(waits, pending, strict=True)
            ]
            _describe(store, several(*pending), solution, example, exchange)
            after = ConditionalState(
                bindings, constraints={**stores, **({system: store} if waits else {})}
            )
        after = unify(tuple(variables.values()), tuple(map(exchange.outward, found.args)), after)
        if after is not False:
            yield after
            setting.budget.restart()


def _describe(
    store: Conditions, pending: Node, solution: State, example: State, exchange: Exchange
) -> None:
    """Note each variable of the waiting goals, with how it is to be shown."""
    statements = Statements(store.setting, abbreviate=False, names_unknowns=True)
    for variable in unknowns([pending], {}):
        theirs, value = exchange.variable(variable), resolve(variable, example)
        store.lvar_constraints[theirs] = []
        if value is variable:
            sorts = [(variable, forms.TYPE)]
            store.lvar_constraints[theirs] = conditions_as_text(sorts, solution, statements)
        elif type(shown := exchange.outward(value)) is OpenEnvironment:
            store.examples[theirs] = OpenEnvironment.of(shown, theirs, ())
        else:
            store.examples[theirs] = shown
