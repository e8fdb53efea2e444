"""Finds every solution of a goal, and finds the terms of a type early.

The plain search is complete, and only it can tell that there are no more solutions. But it guesses
terms blindly. So where a typing has an unknown term, two more searches run beside it, on the same
rules: one builds normal forms, and one adds a node to each term that was found.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress

from toolz import interleave

from hastype.backward.emptiness import Emptiness
from hastype.backward.normal_forms import NormalForms
from hastype.engine.agenda import Agenda, Args, Primitive, Procedure, agenda_of
from hastype.engine.binders import canonical
from hastype.engine.equality import EQUAL
from hastype.engine.search import Search, Undecided
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term, fresh_name, several
from hastype.engine.traversal import resolve, unknowns, variant
from hastype.engine.waiting import postpone
from hastype.forward.editing import replaced
from hastype.primitives.evaluation import RUNNER
from hastype.primitives.substitution import unknown_subterms
from hastype.syntax import forms
from hastype.syntax.names import distinct_nodes
from hastype.systems.setting import Setting

Goal = tuple[Procedure, Args]

_MOST_SEEDS = 1_000
_HOLD = Primitive("hold", lambda state, _, rest: (state, rest))


def solutions(goals: Sequence[Goal], setting: Setting) -> Iterator[State]:
    """The solutions of all the goals together, perhaps with repeats. If they end, that was all."""
    system, agenda = setting.system, agenda_of(goals)
    terms = [arg for _, args in goals for arg in args if _sort(arg) == forms.TERM]
    # The caller may yet bind an unknown in a term, so `gen` must not generalise it. A goal that
    # waits on those unknowns prevents that.
    held = tuple(unknowns(terms, {}))

    def start(search: Search) -> State:
        if RUNNER in search.caches:
            search.caches[RUNNER] = lambda term, budget: system.value_of(
                term, budget, setting.assumptions.definitions
            )
        return postpone(search.start(), _HOLD, held) if held else search.start()

    search = system.search(setting.budget)
    plain = search.solve(start(search), agenda)
    procedure, args = goals[-1]
    holes = unknown_subterms(args[1]) if procedure in (system.typing, system.start) else []
    if not holes or not system.has_plain_typing:
        yield from filter(None, plain)
        return
    normal = NormalForms(
        system, setting.budget, rules_out=Emptiness(system, setting.budget).rules_out
    )
    checks = [goals[-1]] * (procedure is not system.typing)
    direct = agenda_of([*goals[:-1], (system.typing, args), *checks])
    growth = _Growth(several(*holes), agenda, start(system.search(setting.budget)), setting)
    for state in interleave(
        [_or_nothing(normal.solve(start(normal), direct)), _marked(plain), growth]
    ):
        if state is _END:
            return
        if state is not None:
            growth.add(state)
            yield state


_END = object()


def _marked(states: Iterator[State | None]) -> Iterator[object]:
    """The states and then `_END`, so that the end can be seen among other streams."""
    yield from states
    yield _END


def _or_nothing(states: Iterator[State | None]) -> Iterator[State | None]:
    """The states of a helping search, which may give up without making the whole undecided."""
    with suppress(Undecided):
        yield from states


def _sort(term: Term) -> str | None:
    return term.form.sort if type(term) is Node else None


class _Growth:
    """Puts each form around each subterm of a solution, and asks the rules for what is missing."""

    def __init__(self, holes: Node, agenda: Agenda, start: State, setting: Setting) -> None:
        self.holes, self.agenda, self.start = holes, agenda, start
        self.forms = [form for form in setting.system.typing.by_form if forms.term_slots(form)]
        self.seeds: deque[Node] = deque()
        self.seen: set[Term] = set()

    def add(self, state: State) -> None:
        if len(self.seeds) < _MOST_SEEDS:
            seed = resolve(self.holes, state)
            if (key := variant(canonical(seed))) not in self.seen:
                self.seen.add(key)
                self.seeds.append(seed)

    def __iter__(self) -> Iterator[State | None]:
        while True:
            yield None
            for sketch in self._sketches(self.seeds.popleft()) if self.seeds else ():
                agenda = (EQUAL, (self.holes, sketch), self.agenda)
                yield from _or_nothing(self.start.search.solve(self.start, agenda, most=1))

    def _sketches(self, seed: Node) -> Iterator[Node]:
        for part in [node for node in distinct_nodes(seed) if node.form.sort == forms.TERM]:
            for form in self.forms:
                for place in forms.term_slots(form):
                    binders = dict(form.binds)
                    args = [
                        fresh_name() if i in binders else LogicVar() for i in range(len(form.slots))
                    ]
                    yield replaced(seed, part, form(*args[:place], part, *args[place + 1 :]))
