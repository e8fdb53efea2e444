"""A derivation that a person builds, by choosing a rule for one goal at a time.

Nothing is kept between steps. The system's own clauses are run again from the root, and each
premise is met by the rule that was chosen for it, or is left open. So unknowns are filled in by
the engine's unification, and side conditions are decided by the engine's primitives.
"""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from hastype.engine.agenda import (
    UNIT,
    Agenda,
    Args,
    Branch,
    Outcome,
    Primitive,
    Procedure,
    agenda_of,
    goals_of,
)
from hastype.engine.clauses import Clause
from hastype.engine.relations import Property, Relation
from hastype.engine.state import State
from hastype.engine.terms import LogicVar
from hastype.engine.traversal import resolve, unknowns
from hastype.primitives.generalisation import GENERALISERS
from hastype.systems.setting import Setting
from hastype.teaching.stand_ins import StandIns

Choices = Mapping[str, str]
"""The rule for each place. The root is at `1`, and its second premise at `1.2`."""

_GOALS, _PREMISES, _HELD, _HINT = object(), object(), object(), object()
"""Keys of notes in a state.

`_GOALS` has the goals so far. For a place, `(_PREMISES, place)` counts its premises so far, and
`(_HELD, place)` says that the rest of its rule must wait. `_HINT` is the rule that a hint is
trying.
"""


class Goal(NamedTuple):
    """A goal at a place, with the rule that was chosen for it, if any.

    It `waits` if it needs the result of `gen` or of a function on a premise that is not yet
    derived.
    """

    place: str
    relation: Relation
    args: Args
    rule: str | None
    waits: bool


def goals_in(state: State) -> list[Goal]:
    """Each goal, followed by its premises."""
    goals: tuple[Goal, ...] = state.get(_GOALS, ())
    return sorted(goals, key=lambda goal: [int(part) for part in goal.place.split(".")])


class _Reached(Exception):
    """Ends a search before it guesses at what the open goals have left unknown."""

    def __init__(self, state: State) -> None:
        self.state = state


class Replay:
    """Runs the chosen rules. With `hint_at`, the search also solves every open goal."""

    def __init__(self, setting: Setting, choices: Choices, hint_at: str | None = None) -> None:
        self.setting, self.system = setting, setting.system
        self.choices, self.hint_at = choices, hint_at

    def run(self, root: Agenda) -> State | None:
        """The state after the chosen rules, or None if they do not fit together."""
        search = self.system.search(self.setting.budget)
        search.on_kanren = False
        end = Primitive("the end", self._end), (), None
        try:
            return search.first(search.start(), self._premises("", root, end))
        except _Reached as reached:
            return reached.state

    def _end(self, state: State, _: Args, rest: Agenda) -> Outcome:
        if self.hint_at is None and any(goal.rule is None for goal in goals_in(state)):
            raise _Reached(state)
        return state, rest

    def _premises(self, parent: str, body: Agenda, rest: Agenda) -> Agenda:
        stand_in = StandIns(self.system, partial(self._goal, parent), partial(self._held, parent))
        return agenda_of(((stand_in(each), args) for each, args in goals_of(body)), rest)

    def _held(self, parent: str, procedure: Procedure, runs: Procedure) -> Procedure:
        """Make `gen` and functions wait for the premises whose results they need."""
        if procedure in GENERALISERS:
            return Primitive("gen", partial(self._generalise, parent, procedure))
        if not isinstance(procedure, Relation):
            return procedure
        has_result = not (self.system.has_premises(procedure) or isinstance(procedure, Property))
        return Primitive("function", partial(self._function, parent, runs, has_result))

    def _open_above(self, parent: str, state: State) -> list[Goal]:
        """The open goals among the premises so far. A hint's search leaves none."""
        goals = goals_in(state) if self.hint_at is None else []
        return [x for x in goals if x.rule is None and x.place.startswith(f"{parent}.")]

    def _hold(self, parent: str, state: State, _: Args, rest: Agenda) -> Branch:
        """Make the rest of a rule wait, if a premise so far is not fully derived."""
        return state.set((_HELD, parent), True) if self._open_above(parent, state) else state, rest

    def _generalise(
        self, parent: str, gen: Procedure, state: State, args: Args, rest: Agenda
    ) -> Outcome:
        """Run `gen` only once the premises before it are derived.

        Sooner, it would quantify too much.
        """
        state, _ = self._hold(parent, state, args, rest)
        return (state, rest) if (_HELD, parent) in state else gen.step(state, args, rest)

    def _function(
        self,
        parent: str,
        helper: Procedure,
        has_result: bool,
        state: State,
        args: Args,
        rest: Agenda,
    ) -> Outcome:
        """Run a helper. A function waits if it would have to guess what an open premise gives."""
        if has_result:
            given = _unknowns(args[:-1], state)
            if any(given & _unknowns(x.args, state) for x in self._open_above(parent, state)):
                state = state.set((_HELD, parent), True)
        return state, (rest if (_HELD, parent) in state else (helper, args, rest))

    def _goal(
        self, parent: str, relation: Relation, state: State, args: Args, rest: Agenda
    ) -> Outcome:
        """Note a premise as a goal, and apply the rule that was chosen for it or leave it open."""
        if _generalises(relation):
            state, _ = self._hold(parent, state, args, rest)
            rest = Primitive("hold", partial(self._hold, parent)), (), rest
        number = state.get((_PREMISES, parent), 0) + 1
        place = f"{parent}.{number}".removeprefix(".")
        waits = (_HELD, parent) in state
        rule = None if waits else self.choices.get(place)
        goals = (*state.get(_GOALS, ()), Goal(place, relation, args, rule, waits))
        state = state.set((_PREMISES, parent), number).set(_GOALS, goals)
        if rule is not None:
            named = (each for each in relation.clauses if each.name == rule)
            return (self._apply(place, each, state, args, rest) for each in named)
        if place == self.hint_at:
            return (_tried(relation, each, state, args, rest) for each in relation.clauses)
        return state, (rest if self.hint_at is None else (relation, args, rest))

    def _apply(self, place: str, clause: Clause, state: State, args: Args, rest: Agenda) -> Outcome:
        branch = clause.run(state, args, None)
        return branch and (branch[0], self._premises(place, branch[1], rest))


def _unknowns(args: Args, state: State) -> set[LogicVar]:
    return set(unknowns([resolve(arg, state) for arg in args], {}))


def _generalises(relation: Relation) -> bool:
    """Whether a judgement's own result is a generalised type."""
    return any(
        procedure in GENERALISERS and args[-1] in clause.head
        for clause in relation.clauses
        for procedure, args in clause.body
    )


def _tried(relation: Relation, clause: Clause, state: State, args: Args, rest: Agenda) -> Outcome:
    """Try a rule for a hint.

    Guesses and rules that may loop cost, so that hints keep proofs short.
    """
    is_guess = relation.has_unknown_subject(args, state)
    price = UNIT * (clause.size if is_guess else clause.may_loop)
    if clause.run(state, args, rest) is None or (paid := state.search.pay(state, price)) is None:
        return None
    return clause.run(paid.set(_HINT, clause.name), args, rest)


def hint(root: Agenda, setting: Setting, choices: Choices, place: str) -> str | None:
    """A rule for an open goal with which the whole derivation can be finished, if there is one."""
    state = Replay(setting, choices, place).run(root)
    return None if state is None else state.get(_HINT)
