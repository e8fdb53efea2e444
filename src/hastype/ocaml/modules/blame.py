"""Finds what to blame when an item about modules has no signature.

A definition inside a module is explained by itself, as one at the top level is.
"""

from functools import reduce
from typing import NamedTuple

from hastype.engine.agenda import Agenda, Args, Branch, Procedure
from hastype.engine.budget import OutOfBudget
from hastype.engine.clauses import Clause
from hastype.engine.derivations import Recorder
from hastype.engine.relations import Relation
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term, form_of
from hastype.engine.traversal import rewrite
from hastype.forward.explain import explain
from hastype.ocaml.modules.reading import read
from hastype.ocaml.modules.signatures import seeing
from hastype.ocaml.program import Program
from hastype.ocaml.syntax import forms as ml
from hastype.ocaml.syntax import module_forms as mf
from hastype.syntax import forms
from hastype.syntax.names import distinct_nodes
from hastype.syntax.rejections import BadDeclaration, IllTyped, OutOfScope
from hastype.syntax.source import Misplaced, Problem, Source
from hastype.systems.setting import Setting

MAX_ERRORS = 20


class Excused(IllTyped):
    """Only definitions were at fault, so the check of a file can go on.

    It goes on from this state and environment, in which their names have any type.
    """

    state: State
    environment: Term


class _Begun(NamedTuple):
    """Where the typing of a definition began."""

    state: State
    environment: Term
    item: Node


class _Definitions(Recorder):
    """Notes where the typing of each definition begins, and records nothing else."""

    def __init__(self, yields: Procedure) -> None:
        super().__init__()
        self.yields = yields
        self.begun: list[_Begun] = []

    def apply(
        self, relation: Relation, clause: Clause, state: State, args: Args, rest: Agenda
    ) -> Branch | None:
        if relation is self.yields and form_of(item := state.walk(args[1])) is mf.DEFINE:
            self.begun.append(_Begun(state, state.walk(args[0]), item))
        return clause.run(state, args, rest)

    def failed(self, state: State, procedure: Procedure | None, args: Args) -> None:
        pass


def ill_typed_item(
    state: State, goal: Agenda, body: LogicVar, source: Source, setting: Setting
) -> IllTyped:
    """`goal` asks what an item yields, and is known to fail. `body` ends a top-level `let`."""
    assert goal is not None
    yields, (environment, phrase, found), _ = goal
    problems: list[Problem] = []
    try:
        while len(problems) < MAX_ERRORS:
            if (begun := _failing_definition(state, goal, setting.system.typing)) is None:
                return IllTyped(*problems, *_problems_of_item(state, goal, source, setting))
            problems += _problems_of_definition(begun, body, source, setting)
            phrase = _excused(phrase, begun.item)
            goal = yields, (environment, phrase, found), None
            if (typed := state.search.first(state, goal)) is not None:
                error = Excused(*problems)
                error.state, error.environment = typed, seeing(typed, environment, found)
                return error
    except (BadDeclaration, Misplaced, OutOfBudget, OutOfScope):
        if not problems:
            raise
    return IllTyped(*problems)


def _failing_definition(state: State, goal: Agenda, typing: Relation) -> _Begun | None:
    """The outermost definition around the last one begun that fails by itself, if there is one."""
    assert goal is not None
    search = state.search
    search.recorder = definitions = _Definitions(goal[0])
    try:
        search.first(state, goal)
    finally:
        search.recorder = None
    last = definitions.begun[-1].item.span if definitions.begun else None
    for begun in definitions.begun:
        span = begun.item.span
        is_around_last = last and span and span[0] <= last[0] and last[1] <= span[1]
        alone = typing, (begun.environment, begun.item.args[0], LogicVar()), None
        if is_around_last and search.first(begun.state, alone) is None:
            return begun
    return None


def _problems_of_definition(
    begun: _Begun, body: LogicVar, source: Source, setting: Setting
) -> list[Problem]:
    """The definition becomes a `let` with the unknown `body`, which is what repairs expect."""
    program, term = setting.assumptions, begun.item.args[0]
    assert isinstance(program, Program)
    if term.form is mf.UNREAD:
        scope = program.scope_in(begun.environment, begun.state)
        term = read(term.args[0], scope, setting.system.vocabulary, begun.state)
    let = term.with_args((*term.args[:-1], body))
    goal = setting.system.typing, (begun.environment, let, LogicVar()), None
    with program.inside(begun.environment, begun.state):
        return explain(begun.state, goal, source, setting)


def _problems_of_item(
    state: State, goal: Agenda, source: Source, setting: Setting
) -> list[Problem]:
    """For an item in which no definition is at fault."""
    assert goal is not None
    environment, phrase, _ = goal[1]
    whole = mf.LET_ITEM(phrase, forms.UNIT(), span=phrase.span)
    typed = setting.system.typing, (environment, whole, LogicVar()), None
    return explain(state, typed, source, setting)


def _excused(phrase: Node, definition: Node) -> Node:
    """The phrase, with the names of one definition in it defined as `assert false`."""
    exports = mf.let_of(definition).args[-1]
    names = reduce(forms.PAIR, map(forms.VAR, mf.defined_by(definition)), ml.WILDCARD())
    anything = mf.DEFINE(ml.LET_ALL(ml.EQUALS(names, ml.ASSERT(forms.FALSE())), exports))
    return rewrite(phrase, lambda x: anything if x is definition else x, into_ground=True)  # type: ignore[no-any-return]


def refuse_holes(phrase: Node, source: Source) -> None:
    for node in distinct_nodes(phrase):
        if node.form is forms.HOLE:
            raise source.error("a hole inside a module is not supported", node.span)
