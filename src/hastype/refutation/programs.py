"""Draws programs that consist of declarations and a main term, as in Featherweight Java.

To guess the declarations while typing the term seldom works, since most rules look something up in
them. So a program grows by one declaration at a time. Under it, terms are built from the bottom up:
each is one rule over terms that were made before.
"""

from collections.abc import Iterator
from itertools import islice
from random import Random
from typing import NamedTuple, TypeVar

from hastype.backward.random_rules import RandomRules
from hastype.engine.agenda import UNIT, Agenda, Args, Outcome, Primitive, equate
from hastype.engine.relations import Relation
from hastype.engine.search import Search
from hastype.engine.state import State
from hastype.engine.terms import (
    LogicVar,
    Meta,
    Node,
    Term,
    form_of,
    several,
    subterms,
    written_size,
)
from hastype.engine.traversal import resolve, unknowns
from hastype.primitives.labelling import unknown_parts
from hastype.refutation.declarations import Declarations
from hastype.refutation.drawing import Proposal
from hastype.refutation.trials import Trials
from hastype.syntax import forms
from hastype.syntax.sequences import has_repeated_labels

T = TypeVar("T")

_MAIN_TERMS, _GROWTHS = 6, (4, 7, 10)
_LARGEST_KEPT, _TOP, _OFFERS = 40, 4, 20
_STEPS_FOR_A_PROGRAM, _STEPS_FOR_A_TERM = 5_000, 250
_LONGEST_CHAIN = 8
"""How often a rule that may loop is used, as in going from a class up to its ancestors."""

_MAIN, _RULES_LEFT = object(), object()
"""Keys of a state: the goal of the main term, left open; and how many more rules may be drawn."""


def programs_of(trials: Trials, rng: Random) -> "Programs | None":
    """None unless the typing judgement only hands the code of a program to another judgement."""
    system = trials.system
    callees = {callee for clause in system.typing.clauses for callee, _ in clause.body}
    if system.grammar is None or system.typing in callees:
        return None
    for of, relation in system.relations.items():
        code, *later = of.slots[relation.subject :]
        if relation not in callees or of.helper is not None or not later or code == forms.TERM:
            continue
        if (declarations := Declarations(system, code, later[0], rng)).can_grow():
            return Programs(trials, relation, declarations, rng)
    return None


class _Kept(NamedTuple):
    term: Node
    type: Term
    size: int


class Programs:
    """`relation` types code. `program` has an unknown, `main`, in place of its main term."""

    def __init__(
        self, trials: Trials, relation: Relation, declarations: Declarations, rng: Random
    ) -> None:
        self.trials, self.declarations, self.rng = trials, declarations, rng
        self.search = _BottomUp(trials, relation, rng)
        self.program: Term = None
        self.growths_left = 0

    def batch(self) -> Iterator[Proposal]:
        """Add a declaration if it can be typed, or else start anew; and give some main terms."""
        search, type_ = self.search, LogicVar()
        if self.growths_left:
            program = self.declarations.extended(self.program)
            self.growths_left -= 1
        else:
            program = self.program = self.declarations.empty()
            *_, search.main = unknowns([program], {})
            self.growths_left, search.kept = self.rng.choice(_GROWTHS), {}
        names = self.declarations.names(program)
        search.types = [name for sort, name in names if sort == self.declarations.types]
        start = search.start().set(_RULES_LEFT, self.rng.choice((0, 0, 1, 1, 2)))
        goal = self.trials.system.goal(forms.NO_BINDINGS(), program, type_)
        state = search.solved(start, goal, _STEPS_FOR_A_PROGRAM)
        if state is None or _MAIN not in state or not (state := self._closed(program, state)):
            return
        if has_repeated_labels(grown := resolve(program, state)):
            return
        self.program = grown
        for _ in range(_MAIN_TERMS * (1 if self.growths_left else 5)):
            yield from self._with_a_main_term(state, type_)

    def _closed(self, program: Term, state: State) -> State | None:
        """Give a random value to each part that the rules left open, such as a number."""
        whole = resolve(program, state)
        parts = [
            x for x in unknown_parts(whole, forms.TERM).items() if x[0] is not self.search.main
        ]
        if not parts:
            return state
        filler = RandomRules(self.trials.system, self.trials.budget, self.rng)
        if (filled := filler.completed(filler.start(), parts)) is None:
            return None
        unknown = several(*(part for part, _ in parts))
        branch = equate(unknown, resolve(unknown, filled), state, None)
        return branch[0] if branch else None

    def _with_a_main_term(self, state: State, type_: Term) -> Iterator[Proposal]:
        search, args = self.search, state[_MAIN]
        goal = search.relation, args, None
        if (solved := search.solved(state.set(_RULES_LEFT, 1), goal, _STEPS_FOR_A_TERM)) is None:
            return
        if (solved := self._closed(self.program, solved)) is None:
            return
        main, its_type = args[search.relation.subject :][:2]
        found = resolve(several(self.program, type_, main, its_type), solved)
        if found.ground:
            search.keep(*found.args[2:])
            yield Proposal(*found.args[:2])


class _BottomUp(Search):
    """Guesses code by a few rules, and then by the terms that it has `kept`.

    `types` has the names that a type can be, if types are names.
    """

    def __init__(self, trials: Trials, relation: Relation, rng: Random) -> None:
        super().__init__(trials.budget)
        trials.system.equip(self)
        self.on_kanren, self.bound = False, _LONGEST_CHAIN * UNIT
        self.coverage, self.relation, self.rng = trials.coverage, relation, rng
        self.kept: dict[int, _Kept] = {}
        self.types: list[str] = []
        self.main: Term = None

    def solved(self, state: State, goal: Agenda, steps: int) -> State | None:
        outer, found = self.budget, None
        self.recorder = self.coverage.while_needed
        with outer.portion(steps) as self.budget:
            found = next(filter(None, self.within_bound(state, goal)), None)
        self.budget = outer
        if found is not None:
            self.coverage.note(found)
        return found

    def keep(self, term: Node, type_: Term) -> None:
        """Keep the smallest term of each kind: its type, and its first few forms and names."""
        top = (form_of(part) or part for part in islice(subterms(term), _TOP))
        size, kind = written_size(term, _LARGEST_KEPT), hash((type_, *top))
        is_repeat = any(form_of(arg) is term.form for arg in term.args)  # as a cast of a cast is
        size *= 3 if is_repeat else 1
        if size < (self.kept[kind].size if kind in self.kept else _LARGEST_KEPT):
            self.kept[kind] = _Kept(term, type_, size)

    def in_order(self, choices: list[T]) -> list[T]:
        return self.rng.sample(choices, len(choices)) if len(choices) > 1 else choices

    def may_table(self, relation: Relation, args: Args, state: State) -> bool:
        return False

    def guess(self, relation: Relation, state: State, args: Args, rest: Agenda) -> Outcome:
        if relation is not self.relation:
            return super().guess(relation, state, args, rest)
        if state.walk(args[relation.subject]) is self.main and _MAIN not in state:
            return state.set(_MAIN, args), rest
        return self._attempts(state, args, rest)

    def _attempts(self, state: State, args: Args, rest: Agenda) -> Iterator[Outcome]:
        """The rules, if one may still be drawn; a variable in scope; and then the kept terms."""
        relation, rng, rules_left = self.relation, self.rng, state[_RULES_LEFT]
        hole, wanted = args[relation.subject :][:2]
        for rule in self.in_order(list(relation.clauses)) if rules_left else ():
            # A form that has its type in it, as `new C(...)` has, needs that to look up its parts.
            pattern, its_type = rule.head[relation.subject :][:2]
            has_its_type = any(
                type(arg) is Meta and arg == its_type for arg in getattr(pattern, "args", ())
            )
            needs_type = has_its_type and self.types and type(state.walk(wanted)) is LogicVar
            for name in self.in_order(self.types) if needs_type else [wanted]:
                named = equate(wanted, name, state.set(_RULES_LEFT, rules_left - 1), None)
                yield named and relation.apply(rule, named[0], args, rest)
        has_variables = any(form_of(state.walk(arg)) is forms.BINDING for arg in args)
        for rule in relation.clauses if has_variables and rng.random() < 0.7 else ():
            if all(isinstance(callee, Primitive) for callee, _ in rule.body):
                yield relation.apply(rule, state, args, rest)
        offers = sorted(self.kept.values(), key=lambda each: rng.expovariate(1) * each.size)
        for kept in offers[:_OFFERS]:
            yield equate(several(wanted, hole), several(kept.type, kept.term), state, rest)
