"""Which rules may be drawn for a goal, and with what weights."""

from collections.abc import Callable, Iterator, Set
from functools import lru_cache
from random import Random
from typing import NamedTuple

from hastype.engine.agenda import Procedure
from hastype.engine.clauses import Clause
from hastype.engine.relations import Patience, Relation
from hastype.engine.terms import Form, Node, form_of
from hastype.syntax import forms
from hastype.systems.system import CompiledSystem

Weigh = Callable[[Clause], float]
Weighted = list[tuple[Clause, float]]


class Menu(NamedTuple):
    """The rules for one goal. `leaves` leave nothing more to make, and the `growing` ones do.

    Each growing rule is also in `building`, if its conclusion has the form that is wanted, as an
    introduction's has, or else in `others`.
    """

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


def shuffled(weighted: Weighted, rng: Random) -> Iterator[Clause]:
    """The rules in a random order, in which a heavier one is likelier to come early."""
    left = list(weighted)
    while left:
        point, index = rng.random() * sum([weight for _, weight in left]), len(left) - 1
        while index and (point := point - left[index][1]) > 0:
            index -= 1
        yield left.pop(index)[0]


def _breadth(relation: Relation, clause: Clause, makers: Set[Procedure]) -> int:
    """How many more things a rule leaves to be made."""
    calls = sum(callee is relation or callee in makers for callee, _ in clause.body)
    subject = clause.head[relation.subject]
    if calls or relation in makers or type(subject) is not Node:
        return calls
    return sum(sort not in forms.ATOM_SORTS for sort in subject.form.slots)


class _Fit(NamedTuple):
    """A rule whose conclusion may fit a goal.

    `breadth` counts what it leaves to be made. It `builds` if its conclusion has a form that the
    goal asks for. It `is_handed_on` if it only passes its term to another judgement.
    """

    clause: Clause
    breadth: int
    builds: bool
    is_variable: bool
    is_handed_on: bool
    invents_a_function: bool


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
        is_variable = bool(form and form.occurrence)
        results = (clause.head[slot] for slot in clause.results if known[slot] is None)
        invents = bool(form and form.binds) and any(getattr(x, "args", ()) for x in results)
        fits.append(_Fit(clause, breadth, builds, is_variable, is_handed_on, invents))
    return fits


def menu_for(
    relation: Relation,
    known: tuple[Form | None, ...],
    makers: frozenset[Procedure],
    weigh: Weigh,
    inventing: float,
) -> Menu:
    """The rules for a goal whose arguments have the `known` forms.

    `inventing` scales the weight of a rule that makes a function where any type would do.
    """
    menu, fits = Menu([], [], [], []), _fitting(relation, known, makers)
    for clause, breadth, builds, is_variable, is_handed_on, invents_a_function in fits:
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
            menu.growing.append((clause, weight * (inventing if invents_a_function else 1)))
            (menu.building if builds else menu.others).append((clause, weight / breadth**2))
        else:
            menu.leaves.append((clause, weight))
    return menu
