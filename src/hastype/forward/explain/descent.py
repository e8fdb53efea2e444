"""Follows a goal that fails down through the rules, to the premise at which it fails.

It knows no form of term, so it serves any grammar. Each level is an ordinary search, with its
tables, and so it ends under such rules as subsumption too.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from toolz import interleave

from hastype.engine.agenda import Agenda, Args, Primitive, Procedure, agenda_of, goals_of
from hastype.engine.clauses import Clause
from hastype.engine.relations import Relation
from hastype.engine.search import Undecided, refunded
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term, form_of
from hastype.engine.traversal import Recursion, resolve, trampoline
from hastype.forward.comparing import are_equal
from hastype.primitives.environments import types_of
from hastype.rulefiles.judgements import Claim
from hastype.systems.system import CompiledSystem

Goal = tuple[Procedure, Args]

_MOST_GUESSES = 6
_MOST_WAYS = 32
_MOST_OTHER_JUDGEMENTS = 30


class Level(NamedTuple):
    """A rule that was tried on a goal. The goals in `held` hold, and then `claim` does not."""

    relation: Relation
    clause: Clause
    args: Args
    held: Sequence[Goal]
    claim: Claim
    failed: Goal


class DeadEnd(NamedTuple):
    """`goal` fails under `levels`, the outermost first.

    If it is a typing and its term has some other type, `instead` has the arguments with that one.
    """

    levels: tuple[Level, ...]
    goal: Goal
    state: State
    instead: Args | None = None


def is_typing(procedure: Procedure, system: CompiledSystem) -> bool:
    return system.roles.typing is not None and procedure in (system.start, system.checking)


def rules_for(relation: Relation, args: Args, state: State) -> list[Clause]:
    """The rules for the form of the goal's subject, without those that fit any subject."""
    form = form_of(state.walk(args[relation.subject]))
    own = relation.by_form.get(form, ()) if form else ()
    return [clause for clause in own if clause not in relation.for_any_form]


def missing_name(args: Args, state: State) -> str | None:
    """The name of the variable that a typing is about, if its context does not have it."""
    term = state.walk(args[1])
    if type(term) is not Node or not term.form.occurrence:
        return None
    name = state.walk(term.args[0])
    return name if type(name) is str and not types_of(name, args[0], state)[0] else None


def dead_end(state: State, agenda: Agenda, system: CompiledSystem) -> DeadEnd | None:
    """The innermost goal at which the agenda fails, or None if no one goal is to blame."""
    goals = list(goals_of(agenda))
    index, states = _furthest(state, goals)
    if index == len(goals):
        return None
    return trampoline(_Descent(system).into((), goals[index], states[0]))


def after_goals(state: State, goals: Sequence[Goal]) -> State:
    """The state after the goals' first solution. A goal that waits is left waiting."""
    return _furthest(state, goals)[1][0]


def _furthest(state: State, goals: Sequence[Goal]) -> tuple[int, list[State]]:
    """How many of the goals can hold together, and some of the ways in which they do."""
    ways: dict[int, list[State]] = {0: [state]}

    def note(after: State, args: Args, rest: Agenda) -> tuple[State, Agenda]:
        if len(known := ways.setdefault(int(args[0]), [])) < _MOST_WAYS:
            known.append(refunded(after))
        return after, rest

    mark = Primitive("mark", note)
    marks = [(mark, (str(count + 1),)) for count in range(len(goals))]
    with suppress(Undecided):
        state.search.first(state, agenda_of(interleave([goals, marks])), _MOST_GUESSES)
    return max(ways), ways[max(ways)]


class _Descent:
    def __init__(self, system: CompiledSystem) -> None:
        self.system = system
        self.judgements = {relation: each for each, relation in system.relations.items()}

    def into(self, levels: tuple[Level, ...], goal: Goal, state: State) -> Recursion[DeadEnd]:
        """Of the ways in which the goal fails, the one that gets furthest in the term."""
        (relation, args), system = goal, self.system
        if not isinstance(relation, Relation) or not self._is_worth_entering(levels, goal, state):
            return DeadEnd(levels, goal, state)
        if is_typing(relation, system):
            free = self._with_any_type(relation, args)
            index, states = _furthest(state, [(system.start, free)])
            if index:
                return DeadEnd(levels, goal, states[0], free)
            args = free if relation is system.start else args
        ends = []
        for clause in rules_for(relation, args, state) or relation.for_any_form:
            if (branch := clause.run(state, args, None)) is None:
                continue
            goals = list(goals_of(branch[1]))
            index, states = _furthest(branch[0], goals)
            if index == len(goals):
                continue
            claim = system.claims_of[clause][index]
            level = Level(relation, clause, args, goals[:index], claim, goals[index])
            if self._says_nothing(level, branch[0]):
                continue
            for way in self._different(level.failed, states):
                end = yield self.into((*levels, level), level.failed, way)
                ends.append(end)
        return max(ends, key=self._progress, default=DeadEnd(levels, goal, state))

    def _is_worth_entering(self, levels: Sequence[Level], goal: Goal, state: State) -> bool:
        """Whether to look inside a goal's rules.

        Of the helper relations, only `for each` has premises.
        """
        relation, args = goal
        assert isinstance(relation, Relation)
        if self.judgements[relation].helper and not self.system.has_premises(relation):
            return False
        others = sum(not is_typing(each.relation, self.system) for each in levels)
        is_known = type(state.walk(args[relation.subject])) is not LogicVar
        return is_known and (is_typing(relation, self.system) or others < _MOST_OTHER_JUDGEMENTS)

    def _with_any_type(self, relation: Relation, args: Args) -> Args:
        """The arguments of a typing, with unknowns for its type and its outputs."""
        extras = self.system.roles.extras
        given = args[3:] if relation is self.system.start else extras
        kept = (x if empty else LogicVar() for x, empty in zip(given, extras, strict=True))
        return (*args[:2], LogicVar(), *kept)

    def _says_nothing(self, level: Level, state: State) -> bool:
        """Whether the failure of a rule that fits any subject would tell the reader nothing.

        That is so if it only asks about the same subject again, as subsumption does, or if its
        conclusion, such as `E[e]`, turns out not to fit.
        """
        if level.clause not in level.relation.for_any_form:
            return False
        (procedure, args), slot = level.failed, level.relation.subject
        if procedure is level.relation:
            return state.walk(args[slot]) is state.walk(level.args[slot])
        return not level.held and level.claim is self.system.rule_of[level.clause].conclusion

    def _different(self, goal: Goal, states: Sequence[State]) -> list[State]:
        """The states in which to follow a goal. A typing gets one for each distinct context."""
        if not is_typing(goal[0], self.system):
            return [states[0]]
        contexts: list[Term] = []
        ways = []
        for state in states:
            context = resolve(goal[1][0], state)
            if not any(are_equal(context, other) for other in contexts):
                contexts.append(context)
                ways.append(state)
        return ways

    def _progress(self, end: DeadEnd) -> tuple[int, bool, list[int]]:
        """How far a dead end got: first in the text, and then in the premises that held."""
        places = [0]
        for level in end.levels:
            typed = [(args, 1) for each, args in level.held if is_typing(each, self.system)]
            typed += [(level.failed[1], 0)] * is_typing(level.failed[0], self.system)
            for args, side in typed:
                if type(term := end.state.walk(args[1])) is Node and term.span:
                    places.append(term.span[side])
        return max(places), end.instead is not None, [len(level.held) for level in end.levels]
