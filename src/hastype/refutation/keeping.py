"""Decides which of the terms that have been run are kept to build on, and where."""

import heapq
from collections import deque
from collections.abc import Callable

from hastype.backward.random_rules import RandomRules
from hastype.engine.binders import digest
from hastype.engine.terms import LogicVar, Node, subterms
from hastype.engine.traversal import unknowns
from hastype.refutation.drawing import Proposal
from hastype.refutation.eliminations import Eliminations
from hastype.refutation.scenes import Scene, Stage, bare_scene
from hastype.refutation.stock import Fact, Stock, fact_of, only_wraps, type_size
from hastype.refutation.trials import Behaviour, Ending, Trials
from hastype.syntax import forms
from hastype.syntax.names import forms_in
from hastype.syntax.sequences import label_lists

_LARGEST_KEPT, _LARGEST_IN_A_SCENE, _LARGEST_PURE_IN_A_SCENE = 12, 16, 4
_APPEAL_OF_A_CHANGE, _APPEAL_OF_AN_OPEN_TYPE, _APPEAL_OF_A_USE = 3, 4, 3
_LEADS_TO_SHRINK, _GROWTH_OF_A_LEAD = 2, 8
_PROMISE_OF_A_HIDDEN_CELL, _PROMISE_OF_A_CLOSED_CELL = 10, 0.01


class Keeping:
    """`pure` has terms that leave the store empty, and `stateful` those whose values hold cells.

    A *lead* is a term that loses its type. Leads are kept in the stock of the scene `leads`, and
    each scene of `stage` keeps its own fillings. `new_search` gives a search for a new scene.
    """

    def __init__(
        self, trials: Trials, eliminations: Eliminations, new_search: Callable[[], RandomRules]
    ) -> None:
        self.trials, self.eliminations, self.new_search = trials, eliminations, new_search
        self.pure, self.stateful = Stock(eliminations.rng), Stock(eliminations.rng)
        self.recent: deque[Node] = deque(maxlen=100)
        self.labelled: deque[Node] = deque(maxlen=100)  # terms that step and have two labels
        self.stage = Stage(trials.unrunnable)
        self.leads: Scene | None = None

    def keep(self, proposal: Proposal, ending: Ending) -> None:
        """Consider a term that has run to a value."""
        fact, scene = proposal.part, proposal.scene
        if fact and self.trials.may_repeat_labels and ending.value is not proposal.term:
            self.labelled += [proposal.term] * any(x[1:] for x in label_lists(proposal.term))
        if fact is None or fact.size > (_LARGEST_IN_A_SCENE if scene else _LARGEST_KEPT):
            return
        if scene is None:
            self.recent.append(proposal.term)
            self._keep_whole(fact, ending)
        elif scene is not self.leads:
            behaviour = ending.behaviour
            if proposal.whole is not None and scene.cells and behaviour.holds_state:
                self._keep_if_it_hides_a_cell(proposal.whole, fact, behaviour)
            _keep_filling(fact, scene, behaviour)

    def follow(self, proposal: Proposal, ending: Ending) -> None:
        """Keep a lead. The best are small, and take their variables apart in many ways."""
        leads = self.leads or bare_scene(self.new_search())
        fact, uses = (
            fact_of(proposal.term, proposal.type, ()),
            self.eliminations.uses_in(proposal.term),
        )
        fact.appeal = ((1 + len(uses)) / (1 + fact.size)) ** 2 / type_size(fact.type) ** 3
        kind, least = (
            (ending.behaviour.value, uses),
            min(x.size for x in (fact, *leads.stock.facts)),
        )
        if fact.size > least + _GROWTH_OF_A_LEAD:
            return
        if not only_wraps(fact, leads.stock.facts[:3]) and leads.stock.add(fact, kind):
            self.leads = leads

    def best_leads(self) -> list[Fact]:
        facts = self.leads.stock.facts if self.leads else []
        return heapq.nlargest(_LEADS_TO_SHRINK, facts, key=lambda each: each.appeal)

    def open_scenes(self) -> None:
        """Try to make a scene from one pure term, and from one that uses the store."""
        for fact in (*self.pure.drawn(None, 1), *self.stateful.drawn(None, 1)):
            fact.uses += 3
            self.stage.open(fact, self.new_search())

    def _keep_whole(self, fact: Fact, ending: Ending) -> None:
        behaviour = ending.behaviour
        if behaviour.state and not behaviour.holds_state:
            return
        uses = self.eliminations.uses_in(ending.value)
        fact.appeal *= _APPEAL_OF_A_USE if uses else 1
        fact.is_pure, fact.cells = not behaviour.state, len(behaviour.state)
        if not fact.is_pure and not self._has_an_open_cell(ending):
            fact.appeal, fact.promise = fact.appeal / 10, _PROMISE_OF_A_CLOSED_CELL
        (self.pure if fact.is_pure else self.stateful).add(fact, (behaviour.value, uses))

    def _has_an_open_cell(self, ending: Ending) -> bool:
        """Whether some cell holds a value of many types, and so could be used at two of them."""
        contents = (x for x in ending.state if type(x) is Node and x.form.sort == forms.TERM)
        return not all(getattr(self.trials.typings.type_of(x), "ground", False) for x in contents)

    def _keep_if_it_hides_a_cell(self, whole: Fact, part: Fact, behaviour: Behaviour) -> None:
        """Bind a term such as `let r = ref nil in λx. (!r, r := x)` in scenes of its own.

        It takes its cell apart in two ways, and its type has the cell's unknown twice. So it may
        act as a cell does, under a type that does not show one.
        """
        of_the_cell = {*unknowns(part.outer, {})}
        mentions = [x for x in subterms(part.type) if type(x) is LogicVar and x in of_the_cell]
        if len(mentions) == len(set(mentions)) or whole.size > _LARGEST_KEPT:
            return
        uses = self.eliminations.uses_of_free_variables(part.term)
        whole.is_pure, whole.cells = False, len(behaviour.state)
        whole.promise = _PROMISE_OF_A_HIDDEN_CELL
        if len(uses) > 1 and self.stateful.add(whole, uses):
            for _ in range(4):  # each try binds it by a random rule
                self.stage.open(whole, self.new_search())


def _keep_filling(fact: Fact, scene: Scene, behaviour: Behaviour) -> None:
    """A filling that leaves something new in the scene's cells appeals most."""
    state = behaviour.state[: scene.cells]
    if scene.states and state not in scene.states:
        fact.appeal, fact.is_pure = _APPEAL_OF_A_CHANGE / len(scene.states), False
    elif _is_idle(fact, scene):
        return
    elif not getattr(fact.type, "ground", False):
        fact.appeal *= _APPEAL_OF_AN_OPEN_TYPE
    if scene.stock.add(fact, (behaviour.value, state)):
        scene.states.add(state)


def _is_idle(fact: Fact, scene: Scene) -> bool:
    """Whether a pure filling is anything but a small, direct use of the scene's variables."""
    binds = any(form.binds for form in forms_in([fact.term]))
    variables = [each for each in scene.stock.facts if not each.size]
    is_alias = any(digest(fact.type) == digest(each.type) for each in variables)
    return binds or is_alias or fact.size > _LARGEST_PURE_IN_A_SCENE or only_wraps(fact, variables)
