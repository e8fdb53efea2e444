"""A search that fills each unknown part of an OCaml term at random.

When the rules ask for a term at some type, a rule whose conclusion may fit is drawn. Its form is
sketched, and the rules go on with the sketch. The search never backtracks into a finished part: if
the parent then fails, the parent draws again a few times, and then settles for something small.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial
from random import Random
from typing import TypeVar

from hastype.backward.generate import size_of
from hastype.engine.agenda import UNIT, Abandon, Agenda, Args, Outcome, Primitive, unify
from hastype.engine.budget import Budget
from hastype.engine.negation import NEGATED
from hastype.engine.relations import Relation
from hastype.engine.search import Search
from hastype.engine.state import State
from hastype.engine.terms import Form, LogicVar, Term, form_of
from hastype.engine.traversal import unknowns
from hastype.ocaml.generation import sketches
from hastype.ocaml.generation.call_sketches import library_call, variables
from hastype.ocaml.generation.holes import Hole, Names, Site
from hastype.ocaml.program import Program
from hastype.ocaml.syntax import forms as ml
from hastype.syntax import forms

T = TypeVar("T")
Proposal = Callable[[Site], Term]

CORE_ONLY = frozenset((forms.PLUS, forms.CASE, forms.ASSIGN, *forms.TERM_WORDS.values())) - {
    forms.TRUE,
    forms.FALSE,
    forms.NIL,
    forms.CONS,
    forms.PAIR,
}
"""Inherited forms that no OCaml text is read as: `fst e` and `a + b` are calls there."""

_NEVER_ALONE = CORE_ONLY | {ml.WHEN, ml.SCOPED, ml.LET_OPERATOR, ml.FIELD, ml.AND, ml.RAISED}
_DEFINITIONS = (forms.LET, forms.LET, forms.LET, forms.LET_REC, ml.LET_ALL, ml.LET_REC_ALL)
_DECLARED = (ml.CONSTANT, ml.CONSTRUCT, ml.RECORD)
_WEIGHTS = {
    forms.APP: 7,
    forms.LET: 3,
    ml.MATCH: 3,
    ml.CONSTRUCT: 2.5,
    ml.ALIAS: 4,
    forms.LET_REC: 4,
    ml.LET_REC_ALL: 2,
    ml.FUNCTION: 1.5,
    forms.NUMBER: 3,
    ml.WILDCARD: 0.2,
    **dict.fromkeys((ml.OPEN, ml.OPEN_PATTERN, ml.LET_EXCEPTION, ml.FOR_UP, ml.FOR_DOWN), 0.5),
    **dict.fromkeys((ml.INT32, ml.INT64, ml.NATIVEINT, forms.ANNOTATED), 0.5),
}
_DRAWS, _DEEPEST_OVERRUN, _LARGEST_PATTERN = 6, 5, 7
_PATTERN_ROOMS = (1, 1, 2, 3, 4, 5)
_OPEN_VARIABLES, _DEBT = object(), object()
"""In a state: the type variables that must stay unknown, so that a definition stays polymorphic;
and by how many nodes the parts so far have exceeded their room.
"""


class RandomOCaml(Search):
    def __init__(self, program: Program, budget: Budget, rng: Random, names: Names) -> None:
        super().__init__(budget)
        program.system.equip(self)
        self.on_kanren, self.bound = False, 2 * UNIT - 1
        self.program, self.rng, self.names = program, rng, names
        self.holes: dict[LogicVar, Hole] = {}
        # Each program has its own favourite forms, which makes the programs more varied.
        self.weight = cache(lambda form: _WEIGHTS.get(form, 1) * rng.choice((0.4, 1, 1, 2)))

    def filled(self, hole: Hole, environment: Term, wanted: Term) -> tuple[Term, State | None]:
        """Try once to fill a hole.

        Gives the term's variable, and the state that binds it or None.
        """
        self.holes[term := LogicVar()] = hole
        goal = self.program.system.typing, (environment, term, wanted), None
        found = (each for each in self.within_bound(self.start(), goal) if each is not None)
        return term, next(found, None)

    def in_order(self, choices: list[T]) -> list[T]:
        return self.rng.sample(choices, len(choices)) if len(choices) > 1 else choices

    def pay(self, state: State, price: float) -> State | None:
        """Charge only under a `not`, since nothing else here could go on for ever."""
        return super().pay(state, price) if NEGATED in state else state

    def may_table(self, relation: Relation, args: Args, state: State) -> bool:
        return False

    def guess(self, relation: Relation, state: State, args: Args, rest: Agenda) -> Outcome:
        subject = state.walk(args[relation.subject])
        if (hole := self.holes.get(subject)) is None:
            return None
        if not relation.by_form:  # its rules only hand the term on
            return (relation.apply(clause, state, args, rest) for clause in relation.clauses)
        # A judgement such as `e announces τ` has no environment, and then only draws a form.
        environment = args[0] if relation.subject else self.program.environment
        wanted = args[min(relation.subject + 1, len(args) - 1)]
        if hole.expected is not None and (state := unify(wanted, hole.expected, state)) is False:
            return None
        outer = state.get(_OPEN_VARIABLES, ())
        if not _are_open(outer, state):
            return None
        kept = outer
        if hole.is_general:
            kept = tuple(unknowns([*outer, wanted, *_latest(environment, state)], state.table()))
        # Later parts make up for the nodes that earlier ones took too many or too few.
        debt = state.get(_DEBT, 0)
        if hole.room > 1 and not hole.is_pattern:
            settled = min(debt // 2 if hole.definitions else debt, (hole.room + 1) // 2)
            hole, debt = hole._replace(room=hole.room - settled), debt - settled
        site = Site(self.program, self.rng, self.names, hole, environment, wanted, state)

        def done(after: State, *_: object) -> Outcome:
            if not _are_open(kept, after):
                return None
            return Abandon(choice, (after.set(_OPEN_VARIABLES, outer), rest))

        def attempts() -> Iterator[Outcome]:
            ending = Primitive("done", done), (), None
            is_rigid = any(state.walk(each) is state.walk(wanted) for each in kept)
            for propose in self._proposals(relation, site, is_rigid):
                self.budget.spend(1)
                site.state, site.parts = state, {}
                if (sketch := propose(site)) is not None and self._share_room(sketch, site):
                    taken = size_of(sketch) + sum(max(0, self.holes[x].room) for x in site.parts)
                    noted = site.state.set(_DEBT, debt + taken - max(0, hole.room))
                    begun = unify(subject, sketch, noted.set(_OPEN_VARIABLES, kept))
                    yield None if begun is False else (begun, (relation, args, ending))

        choice = attempts()
        return choice

    def _proposals(self, relation: Relation, site: Site, is_rigid: bool) -> Iterator[Proposal]:
        """The sketches to try in turn: large ones while there is room, and then the smallest."""
        hole, rng = site.hole, self.rng
        if hole.definitions:
            yield from (partial(sketches.sketch, rng.choice(_DEFINITIONS)) for _ in range(_DRAWS))
            return
        leaves, growing, building = _menu(relation, forms.TYPE_VAR if is_rigid else site.head)
        liked = [form for form in growing if hole.among is None or form in hole.among]
        is_due = hole.among is sketches.FUNCTIONS or not relation.subject
        if liked and (hole.room > 1 or is_due):
            weights = [self.weight(form) ** (0.1 if hole.among else 1) for form in liked]
            for form in rng.choices(liked, weights, k=_DRAWS):
                yield partial(sketches.sketch, form)
        if hole.is_pattern:
            leaves = [form for form in leaves if hole.among is None or form in hole.among]
            yield from (partial(sketches.sketch, form) for form in self._shuffled(leaves))
            yield lambda _: ml.WILDCARD()
        elif relation is self.program.system.typing:
            yield from self._smallest(site, leaves, building)

    def _smallest(self, site: Site, leaves: list[Form], building: list[Form]) -> Iterator[Proposal]:
        """Variables and constants, then constructors and calls, and as a last resort `assert
        false`.
        """

        def named(name: str) -> Proposal:
            return lambda _: forms.VAR(name)

        if name := site.hole.recursive:
            yield named(name)
            site.hole = site.hole._replace(recursive=None, among=None)
            yield lambda site: forms.SEQUENCE(forms.VAR(name), site.part())
        fitting = [
            name for name, type_ in variables(site) if site.may_be(form_of(site.body_of(type_)))
        ]
        early = 3 if self.rng.random() < 0.75 else 0
        yield from map(named, fitting[:early])
        if site.head is forms.LIST and site.hole.room >= 0 and self.rng.random() < 0.5:
            yield partial(sketches.sketch, forms.CONS)
        yield from (
            partial(sketches.sketch, x) for x in self._shuffled(leaves) if x is not forms.VAR
        )
        yield from map(named, fitting[early:8])
        if site.hole.room > -_DEEPEST_OVERRUN and site.head is not None:
            yield from (partial(sketches.sketch, form) for form in self._shuffled(building))
            yield partial(library_call, exact=True)
        yield lambda _: ml.ASSERT(forms.FALSE())

    def _shuffled(self, some: list[Form]) -> list[Form]:
        return sorted(some, key=lambda form: self.rng.expovariate(self.weight(form)))

    def _share_room(self, sketch: Term, site: Site) -> bool:
        """Share the remaining room among the holes of a sketch.

        False if the sketch is far too large.
        """
        hole, parts = site.hole, site.parts
        left = hole.room - size_of(sketch) + (form_of(sketch) is ml.ALIAS)
        if hole.room > 1 and left < -2 and not hole.definitions:
            return False
        claims = {
            variable: each.share * (1 if hole.definitions else self.rng.uniform(0.2, 1))
            for variable, each in parts.items()
        }
        for variable in sorted(parts, key=lambda each: not parts[each].is_pattern):
            part = parts[variable]
            room = round(max(0, left) * claims[variable] / sum(claims.values()))
            if part.is_pattern and not hole.is_pattern:
                room = min(max(room, self.rng.choice(_PATTERN_ROOMS)), _LARGEST_PATTERN)
            left -= room
            del claims[variable]
            self.holes[variable] = part._replace(room=room if hole.room > 0 else hole.room - 1)
        heirs = [x for x, each in parts.items() if not each.is_pattern and not each.recursive]
        if hole.recursive and heirs:
            heir = self.rng.choice(heirs)
            self.holes[heir] = self.holes[heir]._replace(recursive=hole.recursive)
        return True


def _latest(environment: Term, state: State) -> list[Term]:
    """The type of the last binding, which after `(type a) (x : a)` is the abstract one."""
    environment = state.walk(environment)
    is_bound = form_of(environment) is forms.BINDING and type(environment.args[2]) is LogicVar
    return [environment.args[2]] if is_bound else []


def _are_open(variables: tuple[LogicVar, ...], state: State) -> bool:
    """Whether these variables are all still unknown, and distinct."""
    ends = [state.walk(each) for each in set(variables)]
    return all(type(each) is LogicVar for each in ends) and len(set(ends)) == len(ends)


@cache
def _menu(relation: Relation, wanted: Form | None) -> tuple[list[Form], list[Form], list[Form]]:
    """The forms whose rules may give this type, in three lists.

    They are the forms with no subterm, those with subterms, and of those the constructors.
    """
    leaves, growing, building = list[Form](), list[Form](), list[Form]()
    for clause in relation.clauses:
        form = form_of(clause.head[relation.subject])
        gives = form_of(clause.head[min(relation.subject + 1, len(clause.head) - 1)])
        if form is None or form in _NEVER_ALONE or (wanted and gives not in (None, wanted)):
            continue
        has_parts = forms.TERM in form.slots and form is not ml.RANGE
        menus = [growing if has_parts else leaves]
        menus += [building] if has_parts and (gives or form in _DECLARED) else []
        for menu in menus:
            menu += [] if form in menu else [form]
    return leaves, growing, building
