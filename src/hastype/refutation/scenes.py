"""Scenes: terms with one hole, in which `refute` tries many fillings.

A scene such as `let x = ref [] in ?` lets the search try several uses of one variable together,
which is how a fault in generalisation shows.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field

from hastype.backward.random_rules import RandomRules
from hastype.backward.rule_uses import rules_used
from hastype.engine.agenda import Agenda, Args, Outcome
from hastype.engine.clauses import Clause
from hastype.engine.relations import Relation
from hastype.engine.state import State
from hastype.engine.terms import (
    Form,
    LogicVar,
    Node,
    Term,
    form_of,
    several,
)
from hastype.engine.traversal import resolve, unknowns
from hastype.primitives.environments import visible
from hastype.refutation.stock import Fact, Stock, fact_of
from hastype.syntax import forms
from hastype.systems.system import CompiledSystem

_TRIES_AT_A_SCENE, _MOST_SCENES, _PATIENCE = 6, 300, 5
_APPEALS = {(False, True): 3, (True, True): 15, (False, False): 120, (True, False): 1200}
"""By whether a variable is polymorphic, and whether the term that it is bound to is pure."""

_HOLE, _USED = object(), object()
"""In a state: the goal that is left open as the hole, and whether the kept term was used."""


@dataclass(eq=False)
class Scene:
    """A term with one hole, and a stock of terms that fit there.

    `goal` is the typing of the hole, in `state`. `whole` has the term and its type. `outer` has the
    unknowns of the hole's environment. `cells` counts the cells that the term makes before the
    hole, and `states` has the contents that fillings have left in them.
    """

    search: RandomRules
    state: State
    relation: Relation
    goal: Args
    whole: Args
    stock: Stock
    appeal: float
    outer: tuple[Term, ...] = ()
    batches: int = 0
    cells: int = 0
    is_polymorphic: bool = False
    states: set[Hashable] = field(default_factory=set)

    @property
    def hole(self) -> Term:
        return self.goal[self.relation.subject]

    @property
    def hole_type(self) -> Term:
        return self.goal[self.relation.subject + 1]

    @property
    def weight(self) -> float:
        """How likely it is to be chosen.

        This falls with use: slowly if fillings have changed its cells, and otherwise fast.
        """
        is_fruitful = len(self.states) > 1
        patience = _PATIENCE * (4 if is_fruitful else 1)
        return self.appeal * (3 if is_fruitful else 1) / (1 + (self.batches / patience) ** 3)


def bare_scene(search: RandomRules) -> Scene:
    """A scene whose hole is the whole term."""
    relation, args, (term, type_) = closed_typing(search.system)
    whole = args[term], args[type_]
    return Scene(search, search.start(), relation, args, whole, Stock(search.rng), 1)


class Stage:
    """The scenes that have a hole under a binder. Only the most promising are kept."""

    def __init__(self, unrunnable: frozenset[Form]) -> None:
        self.unrunnable = unrunnable
        self.scenes: list[Scene] = []
        self.staged: set[tuple[Fact, Clause]] = set()

    def open(self, fact: Fact, search: RandomRules) -> None:
        """Try to make a scene that binds a kept term, and whose hole has the type of the whole."""
        bare = bare_scene(search)
        typing, _, (term, type_) = closed_typing(search.system)

        def shortcut(
            relation: Relation, args: Args, state: State, room: int, rest: Agenda
        ) -> Iterator[Outcome]:
            if relation is not typing or args is bare.goal:
                return
            if form_of(state.walk(args[0])) is forms.BINDING and _HOLE not in state:
                yield state.set(_HOLE, args), rest
            elif (after := fact.applied(args[term], args[type_], (), state)) is not None:
                yield after.set(_USED, True), rest

        def weigh(clause: Clause) -> float:
            if clause not in typing.clauses:
                return 1
            if (form := form_of(clause.head[term])) is None or form in self.unrunnable:
                return 0
            return 1 if form.binds else 0.1 * (len(forms.term_slots(form)) > 1)

        search.shortcut = shortcut
        search.restyle(weigh)
        for attempt in range(_TRIES_AT_A_SCENE if term else 0):
            state = search.solved([(typing, bare.goal)], 1 + attempt // 3)
            if state is None or _HOLE not in state or _USED not in state:
                continue
            if state.walk(state[_HOLE][type_]) is not state.walk(bare.whole[1]):
                continue
            root = [*rules_used(state)][-1].clause
            if (fact, root) not in self.staged and (scene := self._around(bare, state, fact)):
                self.staged.add((fact, root))
                self.scenes.append(scene)
                self.scenes.sort(key=lambda each: -each.weight)
                del self.scenes[_MOST_SCENES:]
                return

    def _around(self, bare: Scene, state: State, fact: Fact) -> Scene | None:
        """The scene of the hole that `state` has left open, with the bound variables as its stock.

        It appeals more if a variable is polymorphic, and far more if the kept term also uses the
        store, since its uses can then affect each other.
        """
        goal, search = state[_HOLE], bare.search
        _, _, (term, type_) = closed_typing(search.system)
        outer = tuple(unknowns([goal[0]], state.table()))
        scene = Scene(search, state, bare.relation, goal, bare.whole, Stock(search.rng), 0, outer)
        scene.cells, search.shortcut = fact.cells, None
        for name, _ in visible(goal[0], state):
            args = [*goal[:term], forms.VAR(name), *goal[term + 1 :]]
            args[type_] = LogicVar()
            if (after := search.solved([(bare.relation, tuple(args))], 0, state)) is not None:
                found, *values = resolve(several(args[type_], *outer), after).args
                if type(found) is Node:
                    scene.stock.add(seed := fact_of(args[term], found, tuple(values)), name)
                    is_general = bool({*unknowns([found], {})} - {*unknowns(values, {})})
                    scene.is_polymorphic |= is_general
                    appeal = _APPEALS[is_general, fact.is_pure] * fact.promise / (2 + fact.size)
                    scene.appeal, seed.appeal = max(scene.appeal, appeal * seed.appeal), 0.5
        return scene if scene.stock.facts else None


def closed_typing(system: CompiledSystem) -> tuple[Relation, Args, tuple[int, int]]:
    """The relation that types terms, a goal for any closed one, and the slots of term and type."""
    own = system.roles.typing
    is_bridged = any(each in system.hidden for each in system.start.clauses)
    if system.grammar is None and own is not None and is_bridged:
        args = (forms.NO_BINDINGS() if x == forms.ENVIRONMENT else LogicVar() for x in own.slots)
        slots = own.slots.index(forms.TERM), own.slots.index(forms.TYPE)
        return system.relations[own], tuple(args), slots
    goal = system.goal(forms.NO_BINDINGS(), LogicVar(), LogicVar())
    assert goal is not None
    return system.typing, goal[1], (1, 2)
