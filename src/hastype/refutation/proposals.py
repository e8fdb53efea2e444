"""The terms that `refute` tries. No system, rule or form is known by name.

Each is drawn through the typing rules, with kept terms for some of its leaves. A *scene* is a
term with a hole and a stock of its own. Under a binder of a kept term, it starts from the bound
variables; for a lead, from that term alone. Each term of a scene uses one of its stock, and
joins it if it does something new.
"""

from collections import deque
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from random import Random
from typing import NamedTuple

from hastype.backward.generate import size_of
from hastype.backward.random_rules import RandomRules
from hastype.backward.rule_uses import rules_used
from hastype.backward.styles import stand_in
from hastype.engine.agenda import Args
from hastype.engine.clauses import Clause
from hastype.engine.relations import Relation
from hastype.engine.state import State
from hastype.engine.terms import (
    LogicVar,
    Node,
    Term,
    form_of,
    several,
    subterms,
    written_size,
)
from hastype.engine.traversal import resolve, unknowns, variant
from hastype.primitives.environments import visible
from hastype.refutation.sketches import Sketches
from hastype.refutation.stock import LARGEST_TYPE, Fact, Stock
from hastype.refutation.trials import Behaviour, Trials
from hastype.syntax import forms
from hastype.syntax.names import forms_in
from hastype.syntax.sequences import has_repeated_labels
from hastype.systems.system import CompiledSystem

_BATCH, _BATCHES_WITH_NO_SCENE = 12, 8
_LARGEST_KEPT, _LARGEST_IN_A_SCENE, _LARGEST_WRITTEN = 12, 16, 600
_FOCI, _TRIES_AT_A_SCENE = 4, 6
_MOST_SCENES, _APPEAL_OF_A_CHANGE = 300, 3
_LEAST_SKETCHED = 0.1
_ROOMS_OF_HOLES = ((0,), (0, 0, 1), (0, 1, 2), (0, 1, 3))
_HOLE, _USED, _IDLE = object(), object(), object()


@dataclass(eq=False)
class Scene:
    """`goal` is the hole's, in `state`. `whole` has the term around it, and that term's type."""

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
    states: set[Hashable] = field(default_factory=set)

    @property
    def weight(self) -> float:
        """One that has come some way is likelier to go on, until it has been played out."""
        progress = min(len(self.stock.facts), 5) * min(1 + len(self.states), 3) ** 2 / 10
        return self.appeal * (progress if self.cells else 1) / (1 + (self.batches / 15) ** 2)


class Proposal(NamedTuple):
    """A closed term. Its `type` is None if it may have none. `part` is what fills the hole."""

    term: Node
    type: Term
    part: Fact | None = None
    scene: Scene | None = None


class Proposals:
    def __init__(self, trials: Trials, rng: Random) -> None:
        self.trials, self.rng, self.stock = trials, rng, Stock(rng)
        self.systems = [trials.system, *(() if trials.system.grammar else stand_in(trials.system))]
        self.stateful = Stock(rng)
        self.scenes: list[Scene] = []
        self.staged: set[tuple[Fact, Clause]] = set()
        self.leads: Scene | None = None
        self.batches = 0
        self.recent: deque[Node] = deque(maxlen=100)
        self.sketches = Sketches(trials, rng)
        self.left_out = [
            clause.name
            for clause in trials.system.typing.clauses
            if form_of(clause.head[1]) in trials.unrunnable
        ]

    def batch(self) -> Iterator[Proposal]:
        """Terms that are drawn in one way."""
        rng = self.rng
        if self.leads is not None and rng.random() < max(0.2, 0.9 - self.leads.batches / 50):
            return self._using(self.leads, self.leads.stock)
        self.batches += 1
        if self.batches == 1:
            return self._smallest()
        if self.batches == 2 or rng.random() < max(_LEAST_SKETCHED, 0.5 - self.batches / 400):
            return self._sketched()
        appeal = max((each.weight for each in self.scenes), default=0)
        if self.batches > _BATCHES_WITH_NO_SCENE and rng.random() < min(0.5, 0.15 + appeal / 20):
            self._open_scenes()
            if self.scenes and rng.random() < 0.5 + appeal:
                (scene,) = rng.choices(self.scenes, [each.weight for each in self.scenes])
                return self._using(scene, scene.stock)
        if (way := rng.random()) < 0.4 and self.stock.facts:
            return self._using(self._bare_scene(self._search()), self.stock)
        least = 0.88 if len(self.systems) == 1 else 0.7  # with a stand-in, some rule cannot guess
        return self._mutants() if way > least and self.recent else self._assorted()

    def keep(self, proposal: Proposal, behaviour: Behaviour) -> None:
        """A term that changes a store in a new way is the most worth building on."""
        fact, scene = proposal.part, proposal.scene
        if fact is None or fact.size > (_LARGEST_IN_A_SCENE if scene else _LARGEST_KEPT):
            return
        if scene is None:
            self.recent.append(proposal.term)
            if behaviour.holds_state or not behaviour.state:
                fact.is_pure, fact.cells = not behaviour.state, len(behaviour.state)
                fact.appeal *= (
                    10 if not fact.is_pure and not getattr(fact.type, "ground", False) else 1
                )
                (self.stock if fact.is_pure else self.stateful).add(fact, behaviour.value)
        elif scene is not self.leads:
            behaviour = behaviour._replace(state=behaviour.state[: scene.cells], holds_state=False)
            if behaviour.state not in scene.states and scene.states:
                fact.appeal, fact.is_pure = _APPEAL_OF_A_CHANGE / len(scene.states), False
            elif _is_idle(fact, scene):
                return
            else:  # an open type can be used in more ways
                fact.appeal *= 1 if getattr(fact.type, "ground", False) else 4
            if scene.stock.add(fact, behaviour):
                scene.states.add(behaviour.state)

    def follow(self, proposal: Proposal, behaviour: Behaviour) -> None:
        """Keep a term whose value lacks its type, to put in contexts that take it apart."""
        leads = self.leads or self._bare_scene(self._search(self.systems[0]))
        fact = _fact(proposal.term, proposal.type, ())
        fact.appeal = 1 / (1 + fact.size) / _width(fact.type) ** 3
        if not _only_wraps(fact, leads.stock.facts[:3]) and leads.stock.add(fact, behaviour.value):
            self.leads = leads

    def small_terms(self) -> list[Node]:
        """The smallest closed ones, for shrinking."""
        search, found = self._search(self.systems[0]), []
        for fact in sorted(self.stock.facts, key=lambda each: each.size)[:12]:
            state = search.completed(search.start(), [(fact.term, forms.TERM)])
            found += [] if state is None else [resolve(fact.term, state)]
        return found

    def _search(self, system: CompiledSystem | None = None) -> RandomRules:
        search = RandomRules(system or self.rng.choice(self.systems), self.trials.budget, self.rng)
        self.trials.coverage.steer(search, self.trials.unrunnable)
        search.spare_room = self.rng.choice((0, 0, 1, 2)) * (self.batches > 2)
        return search

    def _bare_scene(self, search: RandomRules) -> Scene:
        relation, args, (term, type_) = _typing(search.system)
        whole = args[term], args[type_]
        return Scene(search, search.start(), relation, args, whole, Stock(self.rng), 1)

    def _leaves(self, scene: Scene, kept: float, focus: Fact | None = None) -> None:
        """Have a search use the `focus`, then its scene's stock, and by chance the common one."""
        typing, _, (term, type_) = _typing(scene.search.system)
        rng, about = self.rng, focus.type_forms if focus else frozenset()

        def offered(wanted: Term, is_used: bool) -> Iterator[Fact]:
            # Where any type would do, a pure term is only wrapped or dropped.
            is_idle = focus and focus.is_pure and type(wanted) is LogicVar
            if focus and not is_used and rng.random() < (0.05 if is_idle else 0.9):
                yield focus
            if focus and rng.random() < (0.8 if not focus.is_pure else 0.3):
                yield from (each for each in scene.stock.drawn(wanted, 6) if each.is_pure)
            yield from self.stock.drawn(wanted, 6, about) if rng.random() < kept else ()

        def shortcut(relation: Relation, args: Args, state: State, room: int) -> Iterator[State]:
            if relation is not typing or args is scene.goal or (room > 0 and rng.random() < 0.7):
                return
            wanted = state.walk(args[type_])
            for fact in offered(wanted, state.get(_USED, False)):
                if (after := fact.applied(args[term], wanted, scene.outer, state)) is not None:
                    fact.uses += 1
                    if fact is focus:
                        after = after.set(_USED, True).set(_IDLE, type(wanted) is LogicVar)
                    yield after
                    return

        scene.search.shortcut = shortcut

    def _drawn(self, scene: Scene, size: int, *, has_focus: bool = False) -> Iterator[Proposal]:
        """One term, or none."""
        search, (_, _, (term, type_)) = scene.search, _typing(scene.search.system)
        search.whole = scene.whole[0]
        state = search.solved([(scene.relation, scene.goal)], size, scene.state)
        if state is None or (has_focus and not state.get(_USED)):
            return
        whole, its_type, part, part_type, *outer = resolve(
            several(*scene.whole, scene.goal[term], scene.goal[type_], *scene.outer), state
        ).args
        if written_size(whole, _LARGEST_WRITTEN) >= _LARGEST_WRITTEN or type(part) is not Node:
            return
        if (done := search.completed(state, [(whole, forms.TERM)])) is not None:
            self.trials.coverage.note(state)
            if (closed := resolve(whole, done)).ground and not has_repeated_labels(closed):
                fact = _fact(part, part_type, tuple(outer))
                fact.is_idle = state.get(_IDLE, False)
                yield Proposal(
                    closed, resolve(its_type, done), fact, scene if scene.stock.facts else None
                )

    def _smallest(self) -> Iterator[Proposal]:
        """Each rule that leaves nothing to be made, which gives the constants."""
        search = self._search(self.systems[0])
        scene = self._bare_scene(search)
        rules = scene.relation.clauses
        for rule in rules:
            is_leaf = all(callee is not scene.relation for callee, _ in rule.body)
            if is_leaf and self.trials.unrunnable.isdisjoint(map(form_of, rule.head)):
                search.restyle(lambda each: each is rule or each not in rules)  # noqa: B023
                yield from self._drawn(scene, 0)

    def _assorted(self) -> Iterator[Proposal]:
        rng, scene = self.rng, self._bare_scene(self._search())
        kept = rng.choice((0, 0.5, 0.9))
        self._leaves(scene, kept)
        for _ in range(_BATCH):
            size = rng.randint(0, 2) if kept else rng.randint(0, rng.choice((3, 6, 14)))
            yield from self._drawn(scene, size)

    def _filled(self, sketch: Term, search: RandomRules, kept: float) -> Iterator[Proposal]:
        scene, (_, _, (term, _)) = self._bare_scene(search), _typing(search.system)
        scene.goal = (*scene.goal[:term], sketch, *scene.goal[term + 1 :])
        scene.whole = sketch, scene.whole[1]
        self._leaves(scene, kept)
        return self._drawn(scene, 4)

    def _sketched(self) -> Iterator[Proposal]:
        """The left sides of the rules that run terms, with small parts."""
        search, kept = self._search(), self.rng.choice((0, 0.5))
        search.rooms_of_holes = self.rng.choice(_ROOMS_OF_HOLES[: self.batches])
        for _ in range(_BATCH):
            yield from self._filled(self.sketches.drawn(forms.TERM), search, kept)

    def _mutants(self) -> Iterator[Proposal]:
        """A recent term with a part drawn again, or swapped blindly for rules that cannot guess."""
        rng, search = self.rng, self._search()
        search.rooms_of_holes = _ROOMS_OF_HOLES[-1]
        for _ in range(_BATCH):
            one, other = (rng.choice(self.recent) for _ in range(2))
            if rng.random() < 0.5 / len(self.systems) ** 2:
                yield from self._filled(self.sketches.reopened(one), search, 0.5)
            else:
                yield Proposal(self.sketches.crossed(one, rng.choice((one, other))), None)

    def _using(self, scene: Scene, stock: Stock) -> Iterator[Proposal]:
        """A few kept terms in turn, each with the rules and the constants that take it apart."""
        scene.batches += 1
        for _ in range(_FOCI):
            (focus,) = stock.drawn(None, 1)
            about = {form_of(focus.type)} if getattr(focus.type, "args", ()) else set()
            constants = (x for x in self.stock.facts[:100] if x.size <= 1 and x.type_forms & about)
            about |= {each.type.form for each in constants}
            self.trials.coverage.steer(
                scene.search, self.trials.unrunnable, about - {None}, joining=not focus.is_pure
            )
            self._leaves(scene, 0.8, focus)
            focus.uses += 2
            for _ in range(2 * _BATCH // _FOCI):
                yield from self._drawn(scene, self.rng.choice((1, 1, 1, 2, 3)), has_focus=True)

    def _open_scenes(self) -> None:
        for stock in (self.stock, self.stateful):
            for fact in stock.drawn(None, 1):
                fact.uses += 3
                self._open_scene(fact)

    def _open_scene(self, fact: Fact) -> None:
        """Put a kept term into a small one that has a hole under a binder, and the hole's type."""
        bare = self._bare_scene(search := self._search())
        typing, _, (term, type_) = _typing(search.system)

        def shortcut(relation: Relation, args: Args, state: State, room: int) -> Iterator[State]:
            if relation is not typing or args is bare.goal:
                return
            if form_of(state.walk(args[0])) is forms.BINDING and _HOLE not in state:
                yield state.set(_HOLE, args)
            elif (after := fact.applied(args[term], args[type_], (), state)) is not None:
                yield after.set(_USED, True)

        def weigh(clause: Clause) -> float:
            form = form_of(clause.head[term])
            is_out = form is None or form in self.trials.unrunnable
            return 0 if is_out else 1 if form.binds else 0.1 * (len(forms.term_slots(form)) > 1)  # type: ignore[union-attr, arg-type]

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
        """A polymorphic variable has more uses, and the uses of a store affect each other."""
        goal, search = state[_HOLE], bare.search
        _, _, (term, type_) = _typing(search.system)
        outer = tuple(unknowns([goal[0]], state.table()))
        state = state.set(_USED, False)
        scene = Scene(search, state, bare.relation, goal, bare.whole, Stock(self.rng), 0, outer)
        scene.cells, search.shortcut = fact.cells, lambda *_: iter(())
        for name, _ in visible(goal[0], state):
            args = [*goal[:term], forms.VAR(name), *goal[term + 1 :]]
            args[type_] = LogicVar()
            if (after := search.solved([(bare.relation, tuple(args))], 0, state)) is not None:
                found, *values = resolve(several(args[type_], *outer), after).args
                if type(found) is Node:
                    scene.stock.add(seed := _fact(args[term], found, tuple(values)), name)
                    is_general = bool({*unknowns([found], {})} - {*unknowns(values, {})})
                    appeal = (1, 5, 200)[is_general + (not fact.is_pure)] * seed.appeal
                    scene.appeal, seed.appeal = max(scene.appeal, appeal), 0.5
        return scene if scene.stock.facts else None


def _width(type_: Term) -> int:
    return written_size(type_, LARGEST_TYPE + 1)


def _only_wraps(fact: Fact, others: list[Fact]) -> bool:
    """Whether its type has another's as a part, as a pair's or an injection's does."""
    parts = {
        variant(part)
        for part in subterms(fact.type)
        if type(part) is Node and part is not fact.type
    }
    return any(variant(other.type) in parts for other in others)


def _is_idle(fact: Fact, scene: Scene) -> bool:
    """Whether a pure term is more than a small use of the scene's variables."""
    binds = any(form.binds for form in forms_in([fact.term]))
    variables = [each for each in scene.stock.facts if not each.size]
    return binds or fact.is_idle or fact.size > _LARGEST_KEPT // 3 or _only_wraps(fact, variables)


def _fact(term: Node, type_: Term, outer: tuple[Term, ...]) -> Fact:
    size = size_of(term)
    return Fact(term, type_, outer, size, 1 / ((1 + size) * _width(type_)) ** 1.5)


def _typing(system: CompiledSystem) -> tuple[Relation, Args, tuple[int, int]]:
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
