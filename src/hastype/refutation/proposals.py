"""The ways to draw the terms that `refute` tries. No system, rule or form is known by name.

Each way gives a small batch of terms. The ways share the steps of the search, and not its batches,
so that one which is slow in some system does not hold up the others.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from random import Random

from toolz import take

from hastype.backward.random_rules import PRICE_OF_A_LOOP, RandomRules
from hastype.backward.styles import stand_in
from hastype.engine.terms import Node, Term, form_of
from hastype.engine.traversal import resolve, with_names
from hastype.primitives.schemes import with_unknowns
from hastype.refutation.drawing import Drawing, Proposal
from hastype.refutation.eliminations import Eliminations
from hastype.refutation.keeping import Keeping
from hastype.refutation.programs import programs_of
from hastype.refutation.scenes import Scene, bare_scene
from hastype.refutation.shrinking import simpler
from hastype.refutation.sketches import Sketches, instance
from hastype.refutation.stock import Fact, Stock
from hastype.refutation.trials import Trials
from hastype.syntax import forms
from hastype.syntax.sequences import has_repeated_labels, label_lists
from hastype.systems.system import CompiledSystem

Way = Callable[[], Iterator[Proposal]]

_BATCH, _FOCI = 12, 4
_OPENING = 8
"""The first batches, which are mostly sketches and have no scene."""

_USUAL_STEPS = 1_000
"""What a batch is taken to cost until its way has been tried."""

_FEWEST_STEPS = 30
"""What a batch is charged even if it drew nothing, or such a way would get nearly every turn."""

_ROOMS_OF_HOLES = ((0,), (0, 0, 1), (0, 1, 2), (0, 1, 3))
_CHANCES_OF_A_USE = (0, 0, 0.3, 0.7)
_CHANCES_OF_A_FREE_NAME = (0, 0, 0, 0.3)
_CHANCE_OF_A_MOTIF = 0.4


class Proposals:
    """`systems` has the system, and then any ancestors that propose terms for it to check."""

    def __init__(self, trials: Trials, rng: Random) -> None:
        self.trials, self.rng, system = trials, rng, trials.system
        self.systems = [system, *(() if system.grammar else stand_in(system))]
        self.programs = programs_of(trials, rng)
        self.sketches = Sketches(trials, rng)
        self.eliminations = Eliminations(system, trials.unrunnable, rng)
        self.kept = Keeping(trials, self.eliminations, self._search)
        self.batches = 0
        self._turns: Counter[Way] = Counter()
        self._steps: Counter[Way] = Counter()
        self._changes: dict[int, Iterator[Node] | None] = {}  # for each lead, those not yet tried

    def batch(self) -> Iterator[Proposal]:
        """Choose a way to draw terms, and give a few of them."""
        self.batches += 1
        shares = self._shares()
        weights = [
            share * (1 + self._turns[way]) / (_USUAL_STEPS + self._steps[way])
            for way, share in shares.items()
        ]
        (way,), before = self.rng.choices(list(shares), weights), self.trials.budget.spent
        yield from way()
        self._turns[way] += 1
        self._steps[way] += max(self.trials.budget.spent - before, _FEWEST_STEPS)

    def small_terms(self) -> list[Node]:
        """The smallest terms that are kept, made closed, for shrinking."""
        search, found = self._search(self.systems[0]), []
        for fact in sorted(self.kept.pure.facts, key=lambda each: each.size)[:12]:
            state = search.completed(search.start(), [(fact.term, forms.TERM)])
            found += [] if state is None else [resolve(fact.term, state)]
        return found

    def _shares(self) -> dict[Way, float]:
        """The ways that can be used now, each with its share of the work."""
        kept = self.kept
        if self.programs is not None:
            return {self.programs.batch: 1}
        first = self._constants, self._redexes, self._sketched
        if self.batches <= len(first):
            return {first[self.batches - 1]: 1}
        promise = max((each.weight for each in kept.stage.scenes), default=0)
        # A lead gets nearly all the work at first, and less once it has led nowhere.
        leading = 0 if kept.leads is None else max(0.3, 30 / (1 + kept.leads.batches / 20) ** 2)
        return {
            self._sketched: max(2, 8 - self.batches / 10),
            self._assorted: 1.5,
            self._demanding: 1.5 * self._aims_at_annotations(),
            self._around_kept_terms: 2 * bool(kept.pure.facts),
            self._crossed: 2 * bool(kept.recent and self.systems[1:]),
            self._relabelled: 0.5 * bool(self.trials.may_repeat_labels and kept.labelled),
            self._in_a_scene: min(12, 0.5 + promise) * (self.batches > _OPENING),
            self._around_leads: 2 * leading,
            self._reworked_leads: leading,
            self._smaller_leads: leading * any(map(self._may_shrink, kept.best_leads())),
        }

    def _aims_at_annotations(self) -> bool:
        """Only a grammar gives types bounds and scopes, and the opening is for plainer slips."""
        return self.systems[0].grammar is not None and self.batches > _OPENING

    def _search(self, system: CompiledSystem | None = None) -> RandomRules:
        """A new random search with weights of its own."""
        search = RandomRules(system or self.rng.choice(self.systems), self.trials.budget, self.rng)
        self.trials.coverage.steer(search, self.trials.unrunnable)
        search.least_price = PRICE_OF_A_LOOP
        if self._aims_at_annotations():
            search.chance_of_a_free_name = self.rng.choice(_CHANCES_OF_A_FREE_NAME)
        search.spare_room = self.rng.choice((0, 0, 1, 2)) * (self.batches > 2)
        return search

    def _drawing(self, scene: Scene, kept: float, using: float | None = None) -> Drawing:
        using = self.rng.choice(_CHANCES_OF_A_USE) if using is None else using
        return Drawing(scene, self.kept.pure, self.eliminations, self.trials.coverage, kept, using)

    def _constants(self) -> Iterator[Proposal]:
        """A term for each typing rule that has no subterm."""
        scene = bare_scene(self._search(self.systems[0]))
        rules = scene.relation.clauses
        for rule in rules:
            is_leaf = all(callee is not scene.relation for callee, _ in rule.body)
            if is_leaf and self.trials.unrunnable.isdisjoint(map(form_of, rule.head)):
                scene.search.restyle(lambda each: each is rule or each not in rules)  # noqa: B023
                yield from self._drawing(scene, 0, 0).drawn(0)

    def _redexes(self) -> Iterator[Proposal]:
        """One small term for the left side of each rule that runs terms."""
        search, redexes = self._search(), self.sketches.whole_redexes
        search.rooms_of_holes = (0, 1)
        drawing = self._drawing(bare_scene(search), 0, 0.5)
        for redex in self.rng.sample(redexes, len(redexes)):
            yield from drawing.drawn(4, instance(redex))

    def _sketched(self) -> Iterator[Proposal]:
        """The same left sides and their parts, with changes, and with kept terms in their holes."""
        search, rng = self._search(), self.rng
        search.rooms_of_holes = rng.choice(_ROOMS_OF_HOLES[: self.batches])
        drawing = self._drawing(bare_scene(search), rng.choice((0, 0.5, 0.9)))
        for _ in range(_BATCH):
            drawing.motif = self.sketches.motif() if rng.random() < _CHANCE_OF_A_MOTIF else None
            yield from drawing.drawn(4, self.sketches.drawn(forms.TERM))

    def _demanding(self) -> Iterator[Proposal]:
        """Calls of functions that get stuck if a rule lets an argument of a wrong type through."""
        search = self._search()
        search.rooms_of_holes = _ROOMS_OF_HOLES[1]
        drawing = self._drawing(bare_scene(search), 0.3, 0.5)
        for _ in range(_FOCI):
            for function in drawing.drawn(4, self.sketches.demanding_function(self.eliminations)):
                yield function
                for _ in range(_BATCH // _FOCI):
                    yield from drawing.drawn(4, self.eliminations.called(*function[:2]))

    def _assorted(self) -> Iterator[Proposal]:
        """Random terms of any type."""
        rng, kept = self.rng, self.rng.choice((0, 0.5, 0.9))
        drawing = self._drawing(bare_scene(self._search()), kept)
        for _ in range(_BATCH):
            yield from drawing.drawn(rng.randint(0, 2 if kept else rng.choice((3, 6, 14))))

    def _crossed(self) -> Iterator[Proposal]:
        """Recent terms with a part swapped blindly. This reaches rules that cannot run backward."""
        for _ in range(_BATCH):
            one, other = self.rng.choices(self.kept.recent, k=2)
            term = self.sketches.crossed(one, self.rng.choice((one, other)))
            if not has_repeated_labels(term):
                yield Proposal(term, None)

    def _relabelled(self) -> Iterator[Proposal]:
        """Recent terms in which two labels of one sequence have become the same."""
        for _ in range(min(_BATCH, len(self.kept.labelled))):
            term = self.kept.labelled.pop()
            labels = self.rng.choice([each for each in label_lists(term) if each[1:]])
            old, new = self.rng.sample(labels, 2)
            yield Proposal(with_names(term, {old: new}), None)

    def _around_kept_terms(self) -> Iterator[Proposal]:
        return self._around(bare_scene(self._search()), self.kept.pure)

    def _around_leads(self) -> Iterator[Proposal]:
        assert self.kept.leads is not None
        return self._around(self.kept.leads, self.kept.leads.stock)

    def _reworked_leads(self) -> Iterator[Proposal]:
        """Leads with some small parts drawn again, inside forms that take them apart."""
        leads, rng, search = self.kept.leads, self.rng, self._search(self.systems[0])
        assert leads is not None
        leads.batches += 1
        search.rooms_of_holes = _ROOMS_OF_HOLES[1]
        drawing = self._drawing(bare_scene(search), 0.5, 0.8)
        for _ in range(_BATCH):
            (lead,) = leads.stock.drawn(None, 1)
            lead.uses += 1
            sketch: Term = self.sketches.loosened(with_unknowns(lead.term))
            type_form = form_of(lead.type) if getattr(lead.type, "args", ()) else None
            for depth in range(rng.choice((0, 1, 1, 2))):
                sketch = self.eliminations.around(sketch, None if depth else type_form)
            yield from drawing.drawn(4, sketch)

    def _smaller_leads(self) -> Iterator[Proposal]:
        """A lead with a part made lighter. If that is a lead too, it takes the other's place."""
        lead = next(filter(self._may_shrink, self.kept.best_leads()))
        changes = self._changes.get(key := hash(lead.term))
        changes = self._changes[key] = changes or simpler(lead.term, self.small_terms()[:4], set())
        terms = list(take(3 * _BATCH, changes))
        if not terms:
            self._changes[key] = None
        yield from (Proposal(term, None) for term in terms if not has_repeated_labels(term))

    def _may_shrink(self, lead: Fact) -> bool:
        return self._changes.get(hash(lead.term), True) is not None

    def _in_a_scene(self) -> Iterator[Proposal]:
        """Terms that use the variables of a scene."""
        self.kept.open_scenes()
        if not (scenes := self.kept.stage.scenes):
            return iter(())
        (scene,) = self.rng.choices(scenes, [each.weight for each in scenes])
        has_an_open_cell = scene.cells and scene.outer and not scene.is_polymorphic
        if has_an_open_cell and self.rng.random() < 0.5:
            return self._hiding(scene)
        return self._around(scene, scene.stock)

    def _hiding(self, scene: Scene) -> Iterator[Proposal]:
        """Functions that take the variable of a scene apart in several ways."""
        scene.batches += 1
        self.trials.coverage.steer(scene.search, self.trials.unrunnable)
        drawing = self._drawing(scene, 0, 0.9)
        drawing.only_outer = True
        for _ in range(2 * _BATCH):
            yield from drawing.drawn(0, self.sketches.functions_of_two_parts())

    def _around(self, scene: Scene, stock: Stock) -> Iterator[Proposal]:
        """Fillings of a scene's hole, each around one of a few kept terms."""
        scene.batches += 1
        self.trials.coverage.steer(scene.search, self.trials.unrunnable)
        drawing = self._drawing(scene, 0.8)
        for _ in range(_FOCI):
            (focus,) = stock.drawn(None, 1)
            focus.uses += 2
            scene.search.rooms_of_holes = self.rng.choice(
                _ROOMS_OF_HOLES[: 3 if focus.is_pure else 1]
            )
            for _ in range(_BATCH // _FOCI):
                yield from drawing.around(focus, 2)
