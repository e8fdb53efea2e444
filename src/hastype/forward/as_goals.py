"""Runs a language's evaluation rules as goals, on either search. This defines their meaning.

Each rule is the engine's clause, with each premise that computes wrapped in a `_Premise`. That
makes the run deterministic: only the first solution of a premise is used, and a rule reuses the
answers of the rule that was tried before it, so no effect happens twice. `translation.py` is a
faster way to the same results.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import compress
from typing import TYPE_CHECKING, NamedTuple

from hastype.engine.agenda import Abandon, Agenda, Args, Outcome, Primitive, Procedure, equate
from hastype.engine.budget import Budget
from hastype.engine.clauses import Clause
from hastype.engine.negation import Negation
from hastype.engine.relations import Relation
from hastype.engine.search import Undecided
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term, several
from hastype.engine.traversal import resolve
from hastype.forward.translation import EVALUATING, METHODS, Mode
from hastype.primitives import evaluation
from hastype.primitives.evaluation import CONTEXT, Computed, Context, Evaluation, as_value
from hastype.systems.compiler import metas

if TYPE_CHECKING:
    from hastype.forward.runner import Runner

_USE = object()


class _Answer(NamedTuple):
    """A premise that was already run. `results` is None if it failed."""

    procedure: Procedure
    given: Node
    results: Node | None


class _Use(NamedTuple):
    """The given arguments of the judgement that is being derived, and its premises so far."""

    given: Args
    answers: list[_Answer]


@dataclass(frozen=True, eq=False)
class _Rules:
    """The rules of one judgement, in one mode."""

    relation: Relation
    mode: Mode

    @cached_property
    def ordered(self) -> Relation:
        ordered = Relation(self.relation.name, self.relation.subject)
        ordered.define(_deterministic(each, self.mode) for each in self.relation.clauses)
        return ordered

    def step(self, state: State, args: Args, rest: Agenda, /) -> Outcome:
        runner, given = state[CONTEXT].runner, tuple(compress(args, self.mode))
        evaluates = isinstance(self.relation, Evaluation)
        if evaluates and given[0].is_value:
            return equate(args[1], given[0], state, rest)
        runner.spend(1 if evaluates else 1 / 16)

        def attempts() -> Iterator[Outcome]:
            yield self.ordered.expand(state.set(_USE, _Use(given, [])), args, rest)
            if evaluates:
                runner.stuck(given[0])

        return attempts()


@lru_cache(maxsize=256)
def _rules(relation: Relation, mode: Mode) -> _Rules:
    return _Rules(relation, mode)


@dataclass(frozen=True)
class _Premise:
    """The first solution of a goal. `position` counts such premises in its rule."""

    procedure: Procedure
    mode: Mode
    position: int
    gives_value: bool

    def step(self, state: State, args: Args, rest: Agenda, /) -> Outcome:
        slots = list(zip(args, self.mode, strict=True))
        asked = tuple(resolve(arg, state) if is_given else LogicVar() for arg, is_given in slots)
        is_wanted = [not is_given for is_given in self.mode]
        given, wanted = several(*compress(asked, self.mode)), several(*compress(args, is_wanted))
        answers = state[_USE].answers
        for earlier in answers[self.position : self.position + 1]:
            if earlier.procedure is self.procedure and equate(earlier.given, given, state, None):
                return earlier.results and equate(wanted, earlier.results, state, rest)
        del answers[self.position :]

        def solved(after: State, *_: object) -> Outcome:
            read = as_value if self.gives_value else resolve
            results = several(*(read(each, after) for each in compress(asked, is_wanted)))
            answers.append(_Answer(self.procedure, given, results))
            return Abandon(choice, equate(wanted, results, state, rest))

        def attempts() -> Iterator[Outcome]:
            yield state, (self.procedure, asked, (Primitive("first", solved), (), None))
            if (cause := state.search.left_out) is not None:
                raise Undecided(cause)  # a later rule may be used only if this one truly fails
            answers.append(_Answer(self.procedure, given, None))

        choice = attempts()
        return choice


def _error(state: State, args: Args, rest: Agenda) -> Outcome:
    return state[CONTEXT].runner.error(state[_USE].given[0])  # type: ignore[no-any-return]


def _premise(procedure: Procedure, known: Mode, position: int) -> Procedure:
    """The deterministic form of a premise.

    `known` says which of its arguments have values by then.
    """
    procedure = METHODS.get(procedure, procedure)
    if isinstance(procedure, Negation):
        inner = _premise(procedure.procedure, known[: len(known) - procedure.own], position)
        return Negation(inner, procedure.own)
    if procedure is evaluation.ERROR:
        return Primitive("error", _error)
    if isinstance(procedure, Evaluation):
        return _Premise(_rules(procedure, EVALUATING), EVALUATING, position, True)
    if procedure in (evaluation.WITHIN, evaluation.ENDS_IN):
        return _Premise(procedure, (True, *EVALUATING), position, True)
    if isinstance(procedure, Computed):
        mode = tuple(slot < procedure.inputs for slot in range(len(known)))
        return _Premise(procedure, mode, position, False)
    if isinstance(procedure, Relation):
        return _Premise(_rules(procedure, known), known, position, False)
    return procedure


def _deterministic(clause: Clause, mode: Mode) -> Clause:
    """The clause with deterministic premises.

    A run is bounded by fuel, so the search charges nothing.
    """
    known, position = metas(compress(clause.head, mode)), 0
    body: list[tuple[Procedure, Args]] = []
    for procedure, args in clause.body:
        premise = _premise(procedure, tuple(metas([arg]) <= known for arg in args), position)
        body.append((premise, args))
        if isinstance(premise, Negation):
            premise = premise.procedure
        else:
            known |= metas(args)
        position += isinstance(premise, _Premise)
    return replace(clause, body=tuple(body), may_loop=False)


def value_by_goals(runner: Runner, term: Node, environment: Node) -> Term:
    """Search for `term ⇓ v` on the system's engine. It raises what `Runner.evaluate` does."""
    relation, value = runner.system.evaluation, LogicVar()
    search = runner.system.search(Budget(max(runner.budget.left, 0) + 1))  # the runner counts fuel
    context = Context(runner, _rules(relation, EVALUATING), environment)
    start = search.start().set(CONTEXT, context).set(_USE, _Use((term,), []))
    goal = _premise(relation, EVALUATING, 0), (term, value), None
    return resolve(value, next(filter(None, search.within_bound(start, goal))))
