"""Rules as kanren goals, and kanren's own search over them.

A judgement is the `conde` of its rules. A rule is the `lall` of an `eq`, for its conclusion,
and its premises. This is what the rules mean, and what `--engine kanren` runs; `search.py`
is a faster way to the same answers.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, TypeAlias

from kanren import conde, eq, lall, lany
from toolz import valmap

from hastype.engine.agenda import Abandon, Agenda, Args, Outcome, Procedure, goals_of
from hastype.engine.budget import OutOfBudget
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Meta, Node, Term, fresh_name, subterms
from hastype.engine.waiting import WOKEN, unfinished, with_woken

if TYPE_CHECKING:
    from hastype.engine.clauses import Clause
    from hastype.engine.relations import Relation

Goal: TypeAlias = Callable[[Any], Iterator[Any]]


def rules_goal(relation: Relation, priced: Iterable[tuple[Clause, int]], args: Args) -> Goal:
    """One of these rules concludes the judgement about `args`."""
    rules = [[_rule_goal(relation, clause, price, args)] for clause, price in priced]
    return conde(*rules) if rules else lambda _: iter(())


def _rule_goal(relation: Relation, clause: Clause, price: int, args: Args) -> Goal:
    def goal(state: State) -> Iterator[State]:
        values: dict[Meta, Term] = {}
        conclusion = tuple(_instance(pattern, values) for pattern in clause.head)
        leaving: Agenda = None
        if (recorder := state.search.recorder) is not None:
            state, leaving = recorder.enter(relation, clause, state, args, None)

        state, given = clause.prepare(state, args) if clause.prepare else (state, args)

        def premises(state: State) -> Iterator[State]:
            known = valmap(state.walk, values)
            goals = [
                goal_of(procedure, tuple(_instance(pattern, known) for pattern in patterns))
                for procedure, patterns in clause.body
            ]
            return lall(*goals, _agenda_goal(leaving))(state)  # type: ignore[no-any-return]

        named = _binders_named(clause, values)
        return lall(eq(given, conclusion), _paid(price), *named, premises)(state)  # type: ignore[no-any-return]

    return goal


def _instance(pattern: Term, values: dict[Meta, Term]) -> Term:
    """A pattern with a new variable for each metavariable."""
    if type(pattern) is Meta:
        return values.get(pattern) or values.setdefault(pattern, LogicVar())
    if type(pattern) is not Node or pattern.ground:
        return pattern
    return Node(pattern.form, tuple(_instance(arg, values) for arg in pattern.args))


def _binders_named(clause: Clause, values: dict[Meta, Term]) -> list[Goal]:
    """A binder that the conclusion has just made up gets a new name."""

    def named(variable: LogicVar) -> Goal:
        return lambda state: eq(variable, variable if variable in state else fresh_name())(state)

    nodes = (part for pattern in clause.head for part in subterms(pattern) if type(part) is Node)
    binders = (node.args[slot] for node in nodes for slot, _ in node.form.binds)
    return [named(values[binder]) for binder in binders if type(binder) is Meta]


def _paid(price: int) -> Goal:
    """The bound on cost, as a goal. Without it, kanren could follow one endless branch."""
    return lambda state: iter(() if (paid := state.search.pay(state, price)) is None else [paid])


def goal_of(procedure: Procedure, args: Args) -> Goal:
    """A premise as a kanren goal."""

    def goal(state: State) -> Iterator[State]:
        if state.get(WOKEN):
            return _follow(with_woken(state, (procedure, args, None)))
        state.search.budget.spend(1)
        state.search.compared = 0
        if procedure is EMBEDDED:
            return args[0](state)  # type: ignore[no-any-return]
        return _follow(procedure.step(state, args, None))

    return goal


class _Embedded:
    """Stands on an agenda for the kanren goal that is its one argument."""

    def step(self, state: State, args: Args, rest: Agenda, /) -> Outcome:
        return ((each, rest) for each in args[0](state))


EMBEDDED = _Embedded()


class _Abandoned(Exception):
    """Carries an `Abandon` out through kanren's streams, to the choice that it names."""


def _agenda_goal(agenda: Agenda) -> Goal:
    goals = [goal_of(*each) for each in goals_of(agenda)]
    return goals[0] if len(goals) == 1 else lall(*goals)


def _follow(outcome: Outcome) -> Iterator[State]:
    """The stream of states that an outcome stands for."""
    if outcome is None:
        return iter(())
    if isinstance(outcome, tuple):
        return _agenda_goal(outcome[1])(outcome[0])
    if isinstance(outcome, Abandon):
        raise _Abandoned(outcome)
    return _choose(outcome)


def _choose(choice: Iterator[Outcome]) -> Iterator[State]:
    try:
        yield from lany((lambda _, each=each: _follow(each)) for each in choice)(None)
    except _Abandoned as abandoned:
        if abandoned.args[0].choice is not choice:
            raise
        yield from _follow(abandoned.args[0].then)


def _finished(state: State) -> Iterator[State]:
    more = with_woken(state, None) if state.get(WOKEN) else unfinished(state)
    return lall(_agenda_goal(more[1]), _finished)(more[0]) if more else iter([state])


class TooDeep(OutOfBudget):
    """kanren's search recurses on Python's stack."""


def run_on_kanren(state: State, agenda: Agenda) -> Iterator[State]:
    try:
        yield from lall(_agenda_goal(agenda), _finished)(state)
    except RecursionError:
        raise TooDeep(
            "this is too deep for kanren's own search, which recurses on Python's stack; "
            "the default engine has no such limit"
        ) from None
