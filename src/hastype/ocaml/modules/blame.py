"""Finds what to blame when an item about modules has no signature.

A definition inside a module is explained by itself, as one at the top level is.
"""

from hastype.engine.agenda import Agenda, Args, Branch, Procedure
from hastype.engine.clauses import Clause
from hastype.engine.derivations import Recorder
from hastype.engine.relations import Relation
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term, form_of
from hastype.forward.explain import explain
from hastype.ocaml.syntax import module_forms as mf
from hastype.syntax import forms
from hastype.syntax.names import distinct_nodes
from hastype.syntax.source import Problem, Source
from hastype.systems.setting import Setting


class _Definitions(Recorder):
    """Notes only where the typing of each definition began: the state, and the environment."""

    def __init__(self, yields: Procedure) -> None:
        super().__init__()
        self.yields = yields
        self.begun: list[tuple[State, Term, Node]] = []

    def apply(
        self, relation: Relation, clause: Clause, state: State, args: Args, rest: Agenda
    ) -> Branch | None:
        if relation is self.yields and form_of(item := state.walk(args[1])) is mf.DEFINE:
            self.begun.append((state, state.walk(args[0]), item))
        return clause.run(state, args, rest)

    def failed(self, state: State, procedure: Procedure | None, args: Args) -> None:
        pass


def problems_of_item(state: State, goal: Agenda, source: Source, setting: Setting) -> list[Problem]:
    """`goal` asks what an item yields, and is known to fail."""
    assert goal is not None
    search, typing = state.search, setting.system.typing
    search.recorder = definitions = _Definitions(goal[0])
    try:
        search.first(state, goal)
    finally:
        search.recorder = None
    last = definitions.begun[-1][2].span if definitions.begun else None
    for before, environment, item in definitions.begun:
        is_around_last = last and item.span and item.span[0] <= last[0] and last[1] <= item.span[1]
        alone = typing, (environment, item.args[0], LogicVar()), None
        if is_around_last and search.first(before, alone) is None:
            return explain(before, alone, source, setting)
    environment, phrase, _ = goal[1]
    whole = mf.LET_ITEM(phrase, forms.UNIT(), span=phrase.span)
    return explain(state, (typing, (environment, whole, LogicVar()), None), source, setting)


def refuse_holes(phrase: Node, source: Source) -> None:
    for node in distinct_nodes(phrase):
        if node.form is forms.HOLE:
            raise source.error("a hole inside a module is not supported", node.span)
