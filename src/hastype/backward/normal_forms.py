"""A way to guess terms that builds only normal forms, from the rules that type them.

A normal term is an introduction over normal terms, or a neutral term: a variable with
eliminations around it. A neutral term is built from its variable outward, so each
elimination meets a type that is known, and its other premises wait until the whole fits.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from toolz import drop

from hastype.engine.agenda import (
    UNIT,
    Agenda,
    Args,
    Outcome,
    Primitive,
    Procedure,
    agenda_of,
    goals_of,
    unify,
)
from hastype.engine.binders import canonical
from hastype.engine.budget import Budget
from hastype.engine.clauses import Clause
from hastype.engine.equality import are_already_equal
from hastype.engine.relations import Relation
from hastype.engine.search import Search, cost
from hastype.engine.state import State
from hastype.engine.terms import Form, LogicVar, Node, Term, is_fresh_name
from hastype.engine.traversal import resolve, unknowns, variant
from hastype.engine.waiting import pending, postpone
from hastype.syntax.forms import BINDING, VAR
from hastype.syntax.grammar_printing import is_in_grammar, with_readable_names
from hastype.syntax.names import hint_for, with_readable_binders
from hastype.systems.roles import Elimination, Roles, roles_of
from hastype.systems.system import CompiledSystem

Goals = tuple[tuple[Procedure, Args], ...]

ENVIRONMENTS = object()
_SCRUTINISED = object()
_USED = object()
_GATE = object()


class Derived(NamedTuple):
    """The rules and the environment to search by, in place of the system's own.

    `opaque` names the types that those cannot take apart. A term with a form that is
    `one_of_many`, as `""` is, stands for others. `named` gives the binders of a term their names.
    """

    roles: Roles
    environment: Term
    opaque: list[str]
    one_of_many: frozenset[Form]
    named: Callable[[Node, Mapping[str, Term]], Node]


class NormalForms(Search):
    """Guesses β-normal terms; with `long`, only those that are η-long as well.

    A goal is not tried if `rules_out` says that it has no solution. With `affine`, no bound
    variable is used twice on one way through a term.
    """

    def __init__(
        self,
        system: CompiledSystem,
        budget: Budget,
        *,
        long: bool = True,
        rules_out: Callable[[Term, Term, State], bool] = lambda *_: False,
        affine: bool = False,
    ) -> None:
        super().__init__(budget)
        self.rules_out, self.affine = rules_out, affine
        system.equip(self)
        self.is_patient = False
        self.typing = system.typing
        self.roles = roles_of(system)
        self.expanded = self.roles.expanded if long else frozenset()
        self.spine = Primitive("spine", self._spine)
        self.solutions = 0

    def guess(self, relation: Relation, state: State, args: Args, rest: Agenda) -> Outcome:
        if relation is not self.typing:
            return super().guess(relation, state, args, rest)
        if self._stands_alone(state, args, rest):
            gate = _Gate(self, state.get(_GATE))
            state, rest = state.set(_GATE, gate), (gate, (), rest)
        return self._normal(state.set(ENVIRONMENTS, (args[0], state.get(ENVIRONMENTS))), args, rest)

    def pay(self, state: State, price: float) -> State | None:
        gate = state.get(_GATE)
        while gate is not None:
            if cost(state) + price >= gate.too_dear:
                self.cuts += 1
                return None
            gate = gate.outer
        return super().pay(state, price)

    def may_table(self, relation: Relation, args: Args, state: State) -> bool:
        return state.get(_GATE) is None and super().may_table(relation, args, state)

    def within_bound(self, state: State, agenda: Agenda) -> Iterator[State | None]:
        for found in super().within_bound(state, agenda):
            self.solutions += found is not None
            yield found

    def _stands_alone(self, state: State, args: Args, rest: Agenda) -> bool:
        """Whether more subterms are to be found after this one, and share no unknown with it."""
        if self.affine or rest is None or rest[0] is not self.typing or any(pending(state)):
            return False
        if any(unknowns((args[2], args[0]), state.table())):
            return False
        own = state.walk(args[1])
        return all(
            type(subject := state.walk(later[1])) is LogicVar and subject is not own
            if procedure is self.typing
            else procedure is _RESTORE or type(procedure) is _Gate
            for procedure, later in goals_of(rest)
        )

    def _normal(self, state: State, args: Args, rest: Agenda) -> Iterator[Outcome]:
        """Each way to begin a normal term: with the head of a neutral one, or an introduction."""
        environment, _, wanted = args
        wanted = state.walk(wanted)
        if self.rules_out(environment, wanted, state):
            return
        if type(wanted) is not Node or wanted.form not in self.expanded:
            for clause in self.roles.heads:
                head, found = LogicVar(), LogicVar()
                if used := self._use(clause, state, (environment, head, found)):
                    after, goals = used
                    now = next(
                        (i for i, goal in enumerate(goals) if goal[0] is self.typing), len(goals)
                    )
                    spine = (self.spine, (args, head, found, goals[now:]), rest)
                    once = ((_USE_ONCE, (head,)),) * self.affine
                    yield after, agenda_of(goals[:now] + once, spine)
        for clause in self.roles.introductions:
            branch = clause.run(state, args, rest)
            if branch is not None and (paid := self.pay(branch[0], clause.size * UNIT)) is not None:
                yield paid, branch[1]

    def _use(self, clause: Clause, state: State, args: Args) -> tuple[State, Goals] | None:
        paid = self.pay(state, clause.size * UNIT)
        branch = None if paid is None else clause.run(paid, args, None)
        return None if branch is None else (branch[0], tuple(goals_of(branch[1])))

    def _spine(self, state: State, args: Args, rest: Agenda) -> Iterator[Outcome]:
        """Stop at a neutral term, or put one more elimination around it.

        The arguments are the typing goal, the neutral term so far, its type, and the premises
        that are put off until the whole term fits the goal.
        """
        goal, neutral, found, waiting = args
        yield self._stop(state, goal, neutral, found, waiting, rest)
        found = state.walk(found)
        for elimination in self.roles.eliminations:
            if type(found) is not Node or found.form is elimination.of:
                yield self._eliminate(elimination, state, args, rest)

    def _stop(
        self, state: State, goal: Args, term: Term, found: Term, waiting: Goals, rest: Agenda
    ) -> Outcome:
        """Take `term`, of the type `found`, for the goal, and go on with its `waiting` premises."""
        if (fitted := unify_both(found, goal[2], goal[1], term, state)) is None:
            return None
        state, rest = fitted, agenda_of(waiting, rest)
        # Skip the first goal: the caller is about to solve it anyway.
        later = [args for procedure, args in waiting if procedure is self.typing][1:]
        if any(self.rules_out(environment, type_, state) for environment, _, type_ in later):
            return None
        if self.expanded and type(state.walk(found)) is LogicVar:
            # The type is kept out of the goal's arguments, where it would hold up `gen`.
            check = Primitive("unexpanded", lambda s, _, rest: self._unexpanded(s, found, rest))
            return postpone(state, check, ()), rest
        return self._unexpanded(state, found, rest)

    def _unexpanded(self, state: State, type_: Term, rest: Agenda) -> Outcome:
        """An η-long term never stops at a neutral term of a type such as `a → b`."""
        type_ = state.walk(type_)
        return None if type(type_) is Node and type_.form in self.expanded else (state, rest)

    def _eliminate(self, rule: Elimination, state: State, args: Args, rest: Agenda) -> Outcome:
        goal, neutral, found, waiting = args
        paid = self.pay(state, rule.clause.size * UNIT)
        if paid is None or (used := eliminated(rule, goal[0], neutral, found, paid)) is None:
            return None
        state, outer, result, others = used
        if not rule.branches:
            # A rule that has no other term to find may compute its result, so it runs now.
            now = others if all(callee is not self.typing for callee, _ in others) else ()
            spine = (self.spine, (goal, outer, result, waiting + others[len(now) :]), rest)
            return state, agenda_of(now, spine)
        if self.expanded and not others and are_already_equal(goal[2], found, state):
            return None  # `absurd e` at the empty type says no more than `e`
        if self.affine:
            others = _each_from_the_same_start(others)
        minor = (args[2] for callee, args in rule.clause.body if callee is self.typing)
        if self.expanded and set(drop(1, minor)) <= {rule.clause.head[2]}:
            around = state.get(_SCRUTINISED, ())
            others = ((_SCRUTINISE, (neutral, rule.clause, around)), *others, (_RESTORE, (around,)))
        return self._stop(state, goal, outer, result, waiting + others, rest)


class _Gate:
    """A goal that follows the search for one subterm, where only its size can affect the rest.

    If the rest finds no solution after a subterm of some cost, it would find none after one
    that costs as much or more. So `too_dear` keeps that cost, and such subterms are not tried.
    """

    def __init__(self, search: NormalForms, outer: "_Gate | None") -> None:
        self.search, self.outer, self.too_dear = search, outer, math.inf

    def step(self, state: State, _: Args, rest: Agenda, /) -> Iterator[Outcome]:
        if (paid := cost(state)) < self.too_dear:
            before = self.search.solutions
            yield state.set(_GATE, self.outer), rest
            if self.search.solutions == before and not any(pending(state)):
                self.too_dear = paid


def eliminated(
    rule: Elimination, environment: Term, neutral: Term, found: Term, state: State
) -> tuple[State, Term, Term, Goals] | None:
    """Put a rule around a term of a known type: the new term, its type, and the other premises."""
    outer, result = LogicVar(), LogicVar()
    if (branch := rule.clause.run(state, (environment, outer, result), None)) is None:
        return None
    goals = tuple(goals_of(branch[1]))
    _, subject, wanted = goals[rule.major][1]
    if (fitted := unify_both(wanted, found, subject, neutral, branch[0])) is None:
        return None
    return fitted, outer, result, goals[: rule.major] + goals[rule.major + 1 :]


def unify_both(a: Term, b: Term, c: Term, d: Term, state: State) -> State | None:
    """Unify `a` with `b`, and `c` with `d`."""
    after = unify(a, b, state)
    return None if after is False or (after := unify(c, d, after)) is False else after


def _scrutinise(state: State, args: Args, rest: Agenda) -> Outcome:
    """Inside a branch, to take the same term apart again would tell nothing new."""
    neutral, clause, around = args
    key = clause, variant(canonical(resolve(neutral, state)))
    return None if key in around else (state.set(_SCRUTINISED, (*around, key)), rest)


_SCRUTINISE = Primitive("scrutinise", _scrutinise)
_RESTORE = Primitive("restore", lambda state, args, rest: (state.set(_SCRUTINISED, args[0]), rest))


def _use_once(state: State, args: Args, rest: Agenda) -> Outcome:
    head, used = state.walk(args[0]), state.get(_USED, frozenset())
    if head.form is not VAR or not is_fresh_name(name := state.walk(head.args[0])):
        return state, rest
    return None if name in used else (state.set(_USED, used | {name}), rest)


_USE_ONCE = Primitive("use once", _use_once)


def _each_from_the_same_start(branches: Goals) -> Goals:
    """Let each branch use the variables that were unused before the first."""
    key = object()

    def remember(state: State, _: Args, rest: Agenda) -> Outcome:
        return state.set(key, state.get(_USED, frozenset())), rest

    reset = Primitive("reset", lambda state, _, rest: (state.set(_USED, state[key]), rest))
    each = (goal for branch in branches for goal in ((reset, ()), branch))
    return ((Primitive("remember", remember), ()), *each)


def types_in_scope(state: State) -> dict[str, Term]:
    """For each variable that was in scope at a guess, its type as far as its outermost form."""
    types: dict[str, Term] = {}
    entry = state.get(ENVIRONMENTS)
    while entry is not None:
        link, entry = entry
        while type(link := state.walk(link)) is Node and link.form is BINDING:
            link, name, type_ = link.args
            if name in types:
                break
            types[name] = state.walk(type_)
    return types


def name_hints(state: State) -> dict[str, str]:
    """For each variable that was in scope at a guess, the usual name for one of its type."""
    return {name: hint_for(type_) for name, type_ in types_in_scope(state).items()}


def readably_named(term: Term, state: State) -> Term:
    """A term that was found, with a name for each binder that was made up."""
    if is_in_grammar(term):
        return with_readable_names(term)
    return with_readable_binders(term, "ocaml", name_hints(state))
