"""Fills the hole of a scene through the typing rules, with kept terms for some of the leaves."""

from collections.abc import Iterator
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

from toolz import dissoc

from hastype.engine.agenda import Agenda, Args, Outcome, equate
from hastype.engine.budget import OutOfBudget
from hastype.engine.relations import Relation
from hastype.engine.state import State
from hastype.engine.terms import Form, LogicVar, Node, Term, form_of, several, written_size
from hastype.engine.traversal import resolve
from hastype.primitives.environments import visible
from hastype.refutation.coverage import Coverage
from hastype.refutation.eliminations import Eliminations, Place
from hastype.refutation.scenes import Scene
from hastype.refutation.sketches import instance
from hastype.refutation.stock import Fact, Stock, fact_of
from hastype.syntax import forms
from hastype.syntax.grammar_printing import sort_of_key
from hastype.syntax.sequences import has_repeated_labels

_LARGEST_WRITTEN, _OFFERS = 600, 6
_CHANCE_OF_A_SECOND_ELIMINATION = 0.25

_RULES_FOR_A_TERM, _RULES_FOR_A_NODE, _PATIENCES = 20, 4, (1, 1, 1, 1, 1, 1, 1, 4)
"""A draw that takes many rules seldom ends well, so most are given up early."""

_TAKEN_APART, _MOTIFS = object(), object()
"""Keys of a state: with a name, the places where it stands; and the count of motifs so far."""


class Proposal(NamedTuple):
    """A closed term to try. Its `type` is None if it was not drawn through the rules.

    `part` is the subterm that was drawn, and `whole` the term, both with the unknowns that the
    rules left in them. `scene` is the scene whose hole was filled, unless that was the whole term.
    """

    term: Node
    type: Term
    part: Fact | None = None
    whole: Fact | None = None
    scene: Scene | None = None


@dataclass
class Drawing:
    """One way to fill the hole of `scene`.

    `kept` is the chance that a leaf comes from the `common` stock, and `using` the chance that a
    variable in scope is taken apart. That happens once to each variable; but `only_outer` has it
    happen only to the oldest, in as many ways as can be. A `motif` is a pattern that is put in
    several of the holes, so that the branches of an `if`, say, are alike.
    """

    scene: Scene
    common: Stock
    eliminations: Eliminations
    coverage: Coverage
    kept: float = 0
    using: float = 0
    only_outer: bool = False
    motif: Node | None = None
    _focus: Fact | None = None

    @property
    def rng(self) -> Random:
        return self.scene.search.rng

    def drawn(self, size: int, sketch: Term = None) -> Iterator[Proposal]:
        """One term, or none if the draw fails. With a `sketch`, only its unknowns are drawn."""
        scene, search = self.scene, self.scene.search
        search.whole, search.shortcut = scene.whole[0], self._shortcut
        search.most_draws = (_RULES_FOR_A_TERM + _RULES_FOR_A_NODE * size) * self.rng.choice(
            _PATIENCES
        )
        start = equate(scene.hole, sketch or scene.hole, scene.state, None)
        state = search.solved([(scene.relation, scene.goal)], size, start[0]) if start else None
        if state is None:
            return
        shown = several(*scene.whole, scene.hole, scene.hole_type, *scene.outer)
        whole, type_, part, part_type, *outer = resolve(shown, state).args
        if written_size(whole, _LARGEST_WRITTEN) >= _LARGEST_WRITTEN or type(part) is not Node:
            return
        if (done := search.completed(state, [(whole, forms.TERM)])) is None:
            return
        self.coverage.note(state)
        if (closed := resolve(whole, done)).ground and not has_repeated_labels(closed):
            fact = fact_of(part, part_type, tuple(outer))
            within = scene if scene.stock.facts else None
            open_ = fact_of(whole, type_, ()) if within else fact
            yield Proposal(closed, resolve(type_, done), fact, open_, within)

    def around(self, focus: Fact, size: int) -> Iterator[Proposal]:
        """One term that has `focus` as a part, or none.

        A pure term is most often taken apart. One that changes the store is most often run before
        another, which may then see the change.
        """
        ways, chance, self._focus = self.eliminations, self.rng.random(), focus
        places = ways.fitting(form_of(focus.type))
        if not focus.is_pure and chance < 0.7:
            places = ways.preludes or ways.joins
        elif not places or chance > 0.7:
            places = ways.joins
        if places:
            given = self.scene.search.given = LogicVar()
            yield from self.drawn(size, self._perhaps_again(self.rng.choice(places).around(given)))

    def _perhaps_again(self, sketch: Node) -> Term:
        is_again = not self.only_outer and self.rng.random() < _CHANCE_OF_A_SECOND_ELIMINATION
        return self.eliminations.around(sketch) if is_again else sketch

    def _shortcut(
        self, relation: Relation, args: Args, state: State, room: int, rest: Agenda
    ) -> Iterator[Outcome]:
        """What is tried for an unknown part before any rule is drawn for it."""
        scene, rng, again = self.scene, self.rng, (relation, args, rest)
        if relation is not scene.relation or args is scene.goal:
            return
        hole, wanted = map(state.walk, args[relation.subject :][:2])
        if self._focus is not None and hole is scene.search.given:
            after = self._focus.applied(hole, wanted, scene.outer, state)
            yield None if after is None else (after, rest)
            raise OutOfBudget("the term that was to be used does not fit")
        if rng.random() < self.using:
            yield self._using_a_variable(hole, args[0], state, again)
        motifs = state.get(_MOTIFS, 0)
        if self.motif is not None and rng.random() < 0.8 - 0.25 * motifs:
            yield equate(hole, instance(self.motif), state.set(_MOTIFS, motifs + 1), again)
        is_under_a_binder = state.walk(args[0]) is not state.walk(scene.goal[0])
        for fact in (
            self._offered(wanted, is_under_a_binder) if room <= 0 or rng.random() < 0.3 else ()
        ):
            if (after := fact.applied(hole, wanted, scene.outer, state)) is not None:
                fact.uses += 1
                yield after, rest
                return

    def _offered(self, wanted: Term, is_under_a_binder: bool) -> Iterator[Fact]:
        """Terms from the scene's own stock, and then from the common one."""
        rng, focus = self.rng, self._focus
        if focus is not None and rng.random() < (0.3 if focus.is_pure else 0.95):
            yield from (each for each in self.scene.stock.drawn(wanted, _OFFERS) if each.is_pure)
        # Under a new binder, a closed term would leave the variable unused.
        if rng.random() < self.kept * (0.4 if is_under_a_binder else 1):
            about = focus.type_forms if focus else frozenset()
            yield from self.common.drawn(wanted, _OFFERS, about)

    def _using_a_variable(
        self, hole: LogicVar, environment: Term, state: State, rest: Agenda
    ) -> Outcome:
        """Make the hole a form that takes apart a variable in scope."""
        if form_of(state.walk(environment)) is not forms.BINDING:
            return None
        roots = self.scene.search.system.definition.roots
        entries = dict(visible(environment, state))
        names = [x for x in entries.items() if sort_of_key(state.walk(x[1]), roots) == forms.NAME]
        names = (
            names[:1]
            if self.only_outer
            else [x for x in names if (_TAKEN_APART, x[0]) not in state]
        )
        if not names:
            return None
        name, entry = self.rng.choice(names)
        taken: tuple[Place, ...] = state.get((_TAKEN_APART, name), ())
        fitting = self.eliminations.fitting(_outer_form(entry, entries, state))
        places = [x for x in fitting if x not in taken]
        if not places:
            return None
        place = self.rng.choice(places)
        use = self._perhaps_again(place.around(forms.VAR(name)))
        return equate(hole, use, state.set((_TAKEN_APART, name), (*taken, place)), rest)


def _outer_form(entry: Term, entries: dict[Term, Term], state: State) -> Form | None:
    """The form of a variable's type, under any quantifiers.

    A type's name stands for what the `entries` have for it, such as its bound.
    """
    while (form := form_of(entry := state.walk(entry))) is not None:
        if form is forms.SCHEME or (form.sort == forms.ENTRY and entry.args):
            entry = entry.args[-1]
        elif form.occurrence and (name := state.walk(entry.args[0])) in entries:
            entry, entries = entries[name], dissoc(entries, name)
        else:
            break
    return form
