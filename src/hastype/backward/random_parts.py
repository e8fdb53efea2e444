"""Gives a random value to each part of a term that the rules left unknown."""

from collections.abc import Iterator, Mapping
from random import Random

from hastype.backward.room import MADE, PLAN, Plan
from hastype.engine.agenda import (
    Agenda,
    Args,
    Outcome,
    Primitive,
    Procedure,
    agenda_of,
)
from hastype.engine.equality import DIFFER
from hastype.engine.search import refunded
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term
from hastype.syntax import forms
from hastype.syntax.sequences import SEQUENCE, label_of

_FILLED = object()
_ROOMS_TO_FILL, _ROOMY_FILLINGS = (0, 0, 0, 1, 2), 4


def filling(
    complete: Procedure, term: Term, sort: str, state: State
) -> Iterator[tuple[Procedure, Args]]:
    """The goals that fill a term: one for each unknown part, and one for each sequence."""
    pending, seen = [(term, sort)], set()
    while pending:
        part, sort = pending.pop()
        if (
            type(part := state.walk(part)) is str
            or getattr(part, "ground", False)
            or id(part) in seen
        ):
            continue
        seen.add(id(part))
        # A sequence is filled as a whole, so that its labels differ.
        if type(part) is LogicVar or sort.startswith(SEQUENCE):
            yield complete, (part, sort, ())
        else:
            pending += [*zip(part.args, part.form.slots, strict=False)][::-1]


class RandomParts:
    """`complete` is the goal that fills a term. `values` has the procedure for each sort."""

    def __init__(self, values: Mapping[str, Procedure], rng: Random, spare_room: int) -> None:
        self.values, self.rng, self.spare_room = values, rng, spare_room
        self.complete = Primitive("complete", self._fill_one)
        self._filled = Primitive("complete", self._fill_parts)

    def _fill_one(self, state: State, args: Args, rest: Agenda) -> Outcome:
        """Its arguments are a term, its sort, and the labels of the items before it, if any."""
        term, sort = state.walk(args[0]), args[1]
        if type(term) is LogicVar and (values := self.values.get(sort)) is not None:
            if sort in forms.ATOM_SORTS:
                return state, (values, (term,), rest)
            filled = state.get(_FILLED, 0)
            room = self.rng.choice((*_ROOMS_TO_FILL, self.spare_room)) * (filled < _ROOMY_FILLINGS)
            state = refunded(state).set(_FILLED, filled + 1)
            state = state.set(PLAN, Plan(state.get(MADE, 0) + room))
            return state, (values, (term,), (self._filled, args, rest))
        return self._fill_parts(state, args, rest)

    def _fill_parts(self, state: State, args: Args, rest: Agenda) -> Outcome:
        term, labels = state.walk(args[0]), args[2]
        if type(term) is not Node or (term.ground and not labels):
            return state, rest
        goals: list[tuple[Procedure, Args]] = []
        first = term.form.slots[0] if term.form.slots else ""
        is_item = first.startswith(f"{SEQUENCE} item") and first in self.values
        if is_item and type(state.walk(term.args[0])) is LogicVar:
            return state, (self.values[first], term.args[:1], (self._filled, args, rest))
        if (label := label_of(term, state.walk)) is not None:
            goals, labels = [(DIFFER, (label, each)) for each in labels], (*labels, label)
        for arg, sort in zip(term.args, term.form.slots, strict=False):
            goals.append((self.complete, (arg, sort, labels if sort == term.form.sort else ())))
        return state, agenda_of(goals, rest)
