"""Which rules may be drawn for a goal, and with what weights."""

from collections.abc import Callable, Set
from functools import lru_cache
from random import Random
from typing import NamedTuple

from hastype.engine.agenda import (
    Procedure,
)
from hastype.engine.clauses import Clause
from hastype.engine.relations import Patience, Relation
from hastype.engine.terms import Form, Node, form_of
from hastype.syntax import forms
from hastype.systems.system import CompiledSystem

Weigh = Callable[[Clause], float]
Weighted = list[tuple[Clause, float]]


class Menu(NamedTuple):
    """A rule that is `growing` is also either `building`, as an introduction is, or an `other`."""

    leaves: Weighted
    growing: Weighted
    building: Weighted
    others: Weighted


@lru_cache(maxsize=64)
def makers_of(system: CompiledSystem) -> frozenset[Procedure]:
    """The relations about terms that are no mere test, and the helpers that run them."""
    makers: set[Procedure] = set()
    for of, relation in system.relations.items():
        if of.helper is None and not of.is_property and of.slots[relation.subject] == forms.TERM:
            makers.add(relation)
    helpers = (each for of, each in system.relations.items() if of.helper and of.helper.shrinks)
    return frozenset(makers).union(
        each
        for each in helpers
        if each.patience is Patience.NONE
        and any(callee in makers for clause in each.clauses for callee, _ in clause.body)
    )


def favourites(rng: Random) -> Weigh:
    """Random weights for the rules. One that binds a name is liked best."""

    def weight(clause: Clause) -> float:
        binds = any(getattr(form_of(arg), "binds", ()) for arg in clause.head)
        return rng.choice((0.1, 0.3, 1, 3)) + (2 if binds else 0)

    return weight


def _breadth(relation: Relation, clause: Clause, makers: Set[Procedure]) -> int:
    """How many more things a rule leaves to be made."""
    calls = sum(callee is relation or callee in makers for callee, _ in clause.body)
    subject = clause.head[relation.subject]
    if calls or relation in makers or type(subject) is not Node:
        return calls
    return sum(sort not in forms.ATOM_SORTS for sort in subject.form.slots)


class _Fit(NamedTuple):
    """A rule that fits a goal. It `builds` unless it would only put off making what is wanted."""

    clause: Clause
    breadth: int
    builds: bool
    is_variable: bool
    is_handed_on: bool


@lru_cache(maxsize=4096)
def _fitting(
    relation: Relation, known: tuple[Form | None, ...], makers: frozenset[Procedure]
) -> list[_Fit]:
    fits = []
    for clause in relation.clauses:
        pairs = [(one, form_of(x)) for one, x in zip(known, clause.head, strict=True) if one]
        if any(own not in (None, one) for one, own in pairs):
            continue
        form, breadth = form_of(clause.head[relation.subject]), _breadth(relation, clause, makers)
        builds = any(own for _, own in pairs) or relation not in makers
        is_recursive = any(callee is relation for callee, _ in clause.body)
        is_handed_on = breadth == 1 and form is None and not is_recursive
        fits.append(_Fit(clause, breadth, builds, bool(form and form.occurrence), is_handed_on))
    return fits


def menu_for(
    relation: Relation, known: tuple[Form | None, ...], makers: frozenset[Procedure], weigh: Weigh
) -> Menu:
    """The rules for a goal whose arguments have these forms."""
    menu = Menu([], [], [], [])
    for clause, breadth, builds, is_variable, is_handed_on in _fitting(relation, known, makers):
        if not (weight := weigh(clause)):
            continue
        if is_variable:
            # A rule with no premise would make up a name that nothing binds.
            weight = 5 + 2 * weight if relation in makers or clause.body else weight / 1e3
        # A rule that only hands its term to another judgement may lead to a variable.
        if is_handed_on:
            menu.leaves.append((clause, 2 + weight))
            weight += 1
        if breadth:
            menu.growing.append((clause, weight))
            (menu.building if builds else menu.others).append((clause, weight / breadth**2))
        else:
            menu.leaves.append((clause, weight))
    return menu
