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


def menu_for(
    relation: Relation, known: tuple[Form | None, ...], makers: Set[Procedure], weigh: Weigh
) -> Menu:
    """The rules for a goal whose arguments have these forms."""
    menu = Menu([], [], [], [])
    for clause in relation.clauses:
        pairs = [(one, form_of(x)) for one, x in zip(known, clause.head, strict=True) if one]
        if any(own not in (None, one) for one, own in pairs):
            continue
        weight, breadth = weigh(clause), _breadth(relation, clause, makers)
        if getattr(form_of(clause.head[relation.subject]), "occurrence", False):
            # A rule with no premise would make up a name that nothing binds.
            is_looked_up = weight and (relation in makers or clause.body)
            weight = 5 + 2 * weight if is_looked_up else weight / 1e3
        # A rule that only hands its term to another judgement may lead to a variable.
        is_handed_on = breadth == 1 and type(clause.head[relation.subject]) is not Node
        if weight and is_handed_on and all(callee is not relation for callee, _ in clause.body):
            menu.leaves.append((clause, 2 + weight))
            weight += 1
        if weight and breadth:
            menu.growing.append((clause, weight))
            # Any other rule would only put off the making of what is wanted.
            builds = any(own for _, own in pairs) or relation not in makers
            (menu.building if builds else menu.others).append((clause, weight / breadth**2))
        elif weight:
            menu.leaves.append((clause, weight))
    return menu
