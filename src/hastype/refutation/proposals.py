"""Draws the terms that `refute` tries. No system, rule or form is known by name.

Each term is drawn through the typing rules, with kept terms from a stock for some of its leaves. A
*lead* is a term whose value lacks its type. Leads, and each scene (see `scenes.py`), have a stock
of their own. A term that is drawn there uses one of that stock, and joins it if it does something
new.
"""

from collections import deque
from collections.abc import Iterator
from random import Random
from typing import NamedTuple

from hastype.backward.random_rules import RandomRules
from hastype.backward.styles import stand_in
from hastype.engine.agenda import Args
from hastype.engine.relations import Relation
from hastype.engine.state import State
from hastype.engine.terms import (
    LogicVar,
    Node,
    Term,
    form_of,
    several,
    written_size,
)
from hastype.engine.traversal import resolve
from hastype.refutation.scenes import (
    USED,
    Scene,
    Stage,
    bare_scene,
    closed_typing,
    fact_of,
    only_wraps,
    type_size,
)
from hastype.refutation.sketches import Sketches
from hastype.refutation.stock import Fact, Stock
from hastype.refutation.trials import Behaviour, Trials
from hastype.syntax import forms
from hastype.syntax.names import forms_in
from hastype.syntax.sequences import has_repeated_labels
from hastype.systems.system import CompiledSystem

_BATCH, _BATCHES_WITH_NO_SCENE = 12, 8
_LARGEST_KEPT, _LARGEST_IN_A_SCENE, _LARGEST_WRITTEN = 12, 16, 600
_FOCI, _APPEAL_OF_A_CHANGE = 4, 3
_LEAST_SKETCHED = 0.1
_ROOMS_OF_HOLES = ((0,), (0, 0, 1), (0, 1, 2), (0, 1, 3))
_IDLE = object()
"""In a state: whether the focus was put where any type would do."""


class Proposal(NamedTuple):
    """A closed term to try. Its `type` is None if it was not drawn through the rules.

    `part` is the subterm that was drawn, and `scene` the scene whose hole it fills.
    """

    term: Node
    type: Term
    part: Fact | None = None
    scene: Scene | None = None


class Proposals:
    """`stock` keeps terms that leave the store empty, and `stateful` those that do not."""

    def __init__(self, trials: Trials, rng: Random) -> None:
        self.trials, self.rng, self.stock = trials, rng, Stock(rng)
        self.systems = [trials.system, *(() if trials.system.grammar else stand_in(trials.system))]
        self.stateful = Stock(rng)
        self.stage = Stage(trials.unrunnable)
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
        """Choose a way to draw terms, and give a few of them."""
        rng = self.rng
        if self.leads is not None and rng.random() < max(0.2, 0.9 - self.leads.batches / 50):
            return self._using(self.leads, self.leads.stock)
        self.batches += 1
        if self.batches == 1:
            return self._smallest()
        if self.batches == 2 or rng.random() < max(_LEAST_SKETCHED, 0.5 - self.batches / 400):
            return self._sketched()
        appeal = max((each.weight for each in self.stage.scenes), default=0)
        if self.batches > _BATCHES_WITH_NO_SCENE and rng.random() < min(0.5, 0.15 + appeal / 20):
            self._open_scenes()
            if self.stage.scenes and rng.random() < 0.5 + appeal:
                (scene,) = rng.choices(
                    self.stage.scenes, [each.weight for each in self.stage.scenes]
                )
                return self._using(scene, scene.stock)
        if (way := rng.random()) < 0.4 and self.stock.facts:
            return self._using(bare_scene(self._search()), self.stock)
        least = 0.88 if len(self.systems) == 1 else 0.7  # mutate more if some rule cannot guess
        return self._mutants() if way > least and self.recent else self._assorted()

    def keep(self, proposal: Proposal, behaviour: Behaviour) -> None:
        """Add a term that ran to a stock.

        One that changes a store in a new way is favoured most.
        """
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
        """Keep a lead, so that later terms put it in contexts that take it apart."""
        leads = self.leads or bare_scene(self._search(self.systems[0]))
        fact = fact_of(proposal.term, proposal.type, ())
        fact.appeal = 1 / (1 + fact.size) / type_size(fact.type) ** 3
        if not only_wraps(fact, leads.stock.facts[:3]) and leads.stock.add(fact, behaviour.value):
            self.leads = leads

    def small_terms(self) -> list[Node]:
        """The smallest terms of the stock, made closed, for shrinking."""
        search, found = self._search(self.systems[0]), []
        for fact in sorted(self.stock.facts, key=lambda each: each.size)[:12]:
            state = search.completed(search.start(), [(fact.term, forms.TERM)])
            found += [] if state is None else [resolve(fact.term, state)]
        return found

    def _search(self, system: CompiledSystem | None = None) -> RandomRules:
        """A new random search with weights of its own."""
        search = RandomRules(system or self.rng.choice(self.systems), self.trials.budget, self.rng)
        self.trials.coverage.steer(search, self.trials.unrunnable)
        search.spare_room = self.rng.choice((0, 0, 1, 2)) * (self.batches > 2)
        return search

    def _leaves(self, scene: Scene, kept: float, focus: Fact | None = None) -> None:
        """Make the scene's search use kept terms as leaves.

        It tries `focus` first, then the scene's own stock, and with the chance `kept` the common
        one.
        """
        typing, _, (term, type_) = closed_typing(scene.search.system)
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
            for fact in offered(wanted, state.get(USED, False)):
                if (after := fact.applied(args[term], wanted, scene.outer, state)) is not None:
                    fact.uses += 1
                    if fact is focus:
                        after = after.set(USED, True).set(_IDLE, type(wanted) is LogicVar)
                    yield after
                    return

        scene.search.shortcut = shortcut

    def _drawn(self, scene: Scene, size: int, *, has_focus: bool = False) -> Iterator[Proposal]:
        """One filling of the scene's hole, or none if the draw fails or misses the focus."""
        search, (_, _, (term, type_)) = scene.search, closed_typing(scene.search.system)
        search.whole = scene.whole[0]
        state = search.solved([(scene.relation, scene.goal)], size, scene.state)
        if state is None or (has_focus and not state.get(USED)):
            return
        whole, its_type, part, part_type, *outer = resolve(
            several(*scene.whole, scene.goal[term], scene.goal[type_], *scene.outer), state
        ).args
        if written_size(whole, _LARGEST_WRITTEN) >= _LARGEST_WRITTEN or type(part) is not Node:
            return
        if (done := search.completed(state, [(whole, forms.TERM)])) is not None:
            self.trials.coverage.note(state)
            if (closed := resolve(whole, done)).ground and not has_repeated_labels(closed):
                fact = fact_of(part, part_type, tuple(outer))
                fact.is_idle = state.get(_IDLE, False)
                yield Proposal(
                    closed, resolve(its_type, done), fact, scene if scene.stock.facts else None
                )

    def _smallest(self) -> Iterator[Proposal]:
        """A term for each typing rule that has no subterm. These are the constants."""
        search = self._search(self.systems[0])
        scene = bare_scene(search)
        rules = scene.relation.clauses
        for rule in rules:
            is_leaf = all(callee is not scene.relation for callee, _ in rule.body)
            if is_leaf and self.trials.unrunnable.isdisjoint(map(form_of, rule.head)):
                search.restyle(lambda each: each is rule or each not in rules)  # noqa: B023
                yield from self._drawn(scene, 0)

    def _assorted(self) -> Iterator[Proposal]:
        """Random terms of any type."""
        rng, scene = self.rng, bare_scene(self._search())
        kept = rng.choice((0, 0.5, 0.9))
        self._leaves(scene, kept)
        for _ in range(_BATCH):
            size = rng.randint(0, 2) if kept else rng.randint(0, rng.choice((3, 6, 14)))
            yield from self._drawn(scene, size)

    def _filled(self, sketch: Term, search: RandomRules, kept: float) -> Iterator[Proposal]:
        """A term whose unknown parts the typing rules have filled in, or none."""
        scene, (_, _, (term, _)) = bare_scene(search), closed_typing(search.system)
        scene.goal = (*scene.goal[:term], sketch, *scene.goal[term + 1 :])
        scene.whole = sketch, scene.whole[1]
        self._leaves(scene, kept)
        return self._drawn(scene, 4)

    def _sketched(self) -> Iterator[Proposal]:
        """The left sides of the rules that run terms, with small terms for their metavariables."""
        search, kept = self._search(), self.rng.choice((0, 0.5))
        search.rooms_of_holes = self.rng.choice(_ROOMS_OF_HOLES[: self.batches])
        for _ in range(_BATCH):
            yield from self._filled(self.sketches.drawn(forms.TERM), search, kept)

    def _mutants(self) -> Iterator[Proposal]:
        """Recent terms with one part drawn again, or swapped without regard to types.

        A blind swap reaches the terms of rules that cannot run backward.
        """
        rng, search = self.rng, self._search()
        search.rooms_of_holes = _ROOMS_OF_HOLES[-1]
        for _ in range(_BATCH):
            one, other = (rng.choice(self.recent) for _ in range(2))
            if rng.random() < 0.5 / len(self.systems) ** 2:
                yield from self._filled(self.sketches.reopened(one), search, 0.5)
            else:
                yield Proposal(self.sketches.crossed(one, rng.choice((one, other))), None)

    def _using(self, scene: Scene, stock: Stock) -> Iterator[Proposal]:
        """Terms around a few kept ones, with the rules and constants that take those apart."""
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
        """Try to make a scene from one pure term and from one that uses the store."""
        for stock in (self.stock, self.stateful):
            for fact in stock.drawn(None, 1):
                fact.uses += 3
                self.stage.open(fact, self._search())


def _is_idle(fact: Fact, scene: Scene) -> bool:
    """Whether a pure term is not worth keeping: it is no small, direct use of the scene's
    variables.
    """
    binds = any(form.binds for form in forms_in([fact.term]))
    variables = [each for each in scene.stock.facts if not each.size]
    return binds or fact.is_idle or fact.size > _LARGEST_KEPT // 3 or only_wraps(fact, variables)
