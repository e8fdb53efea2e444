"""Relations: sets of clauses, indexed by the form of one argument, their subject."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from hastype.engine.clauses import Clause
from hastype.engine.search import UNIT, Abandon, Agenda, Args, Branch, Negation, Outcome, Primitive
from hastype.engine.state import State
from hastype.engine.terms import Form, LogicVar, Node, form_of, subterms


class Relation:
    def __init__(self, name: str, subject: int) -> None:
        self.name = name
        self.subject = subject
        self.define(())

    def define(self, clauses: Iterable[Clause]) -> None:
        self.clauses = tuple(clauses)
        forms = [form_of(clause.head[self.subject]) for clause in self.clauses]
        pairs = list(zip(forms, self.clauses, strict=True))
        self.for_any_form = tuple(clause for form, clause in pairs if form is None)
        self.by_form: dict[Form, tuple[Clause, ...]] = {
            key: tuple(clause for form, clause in pairs if form is key or form is None)
            for key in forms
            if key is not None
        }

    def step(self, state: State, args: Args, rest: Agenda, /) -> Outcome:
        subject = args[self.subject]
        if type(subject) is LogicVar and type(subject := state.walk(subject)) is LogicVar:
            state.search.guessed = True
            return state.search.guess(self, state, args, rest)
        clauses = self.for_any_form
        if type(subject) is Node:
            clauses = self.by_form.get(subject.form, clauses)
        if len(clauses) != 1:
            return self._choose(clauses, state, args, rest) if clauses else None
        clause = clauses[0]
        if clause.may_loop:
            paid = state.search.pay(state, 1)
            return None if paid is None else self.apply(clause, paid, args, rest)
        if state.search.recorder is None:
            return clause.run(state, args, rest)
        return self.apply(clause, state, args, rest)

    def apply(self, clause: Clause, state: State, args: Args, rest: Agenda) -> Branch | None:
        """Use one clause on a goal."""
        recorder = state.search.recorder
        if recorder is None:
            return clause.run(state, args, rest)
        return recorder.apply(self, clause, state, args, rest)

    def _choose(
        self, clauses: tuple[Clause, ...], state: State, args: Args, rest: Agenda
    ) -> Outcome:
        """There is a choice only if the heads of two clauses fit."""
        fitting = [
            (clause, branch)
            for clause in clauses
            if (branch := self.apply(clause, state, args, rest)) is not None
        ]
        price = UNIT if len(fitting) > 1 else 1
        outcomes = (_paid(branch, price * clause.may_loop) for clause, branch in fitting)
        return outcomes if len(fitting) > 1 else next(outcomes, None)


class Property(Relation):
    """A relation that binds nothing and depends on its subject alone, so its answers are kept."""

    def step(self, state: State, args: Args, rest: Agenda, /) -> Outcome:
        subject, search = state.walk(args[self.subject]), state.search
        if type(subject) is not Node or not subject.ground or search.recorder is not None:
            return super().step(state, args, rest)
        known: dict[int, tuple[Node, bool]] = search.caches.setdefault(self, {})
        if id(subject) in known:
            return (state, rest) if known[id(subject)][1] else None

        def holds(*_: object) -> Outcome:
            known[id(subject)] = subject, True
            return Abandon(choice, (state, rest))

        def attempts() -> Iterator[Outcome]:
            cuts = search.cuts
            yield Relation.step(self, state, args, (Primitive("holds", holds), (), None))
            if search.cuts == cuts:
                known[id(subject)] = subject, False

        choice = attempts()
        return choice


def _paid(branch: Branch, price: int) -> Branch | None:
    state = branch[0].search.pay(branch[0], price)
    return None if state is None else (state, branch[1])


def mark_progress(relations: Iterable[Relation]) -> None:
    """Clear `may_loop` on the clauses that cannot be part of an endless run on a known subject.

    A call passes on a smaller part of its subject, the same subject, or something else.
    An endless run goes round a cycle of calls that has a call of the last kind in it, or
    that keeps the same subject all the way.
    """
    calls = {
        (relation, clause): list(_calls(relation, clause))
        for relation in relations
        for clause in relation.clauses
    }
    graphs: dict[str, dict[Relation, set[Relation]]] = {"same": {}, "other": {}}
    for (caller, _), made in calls.items():
        for callee, kind in made:
            graphs["other"].setdefault(caller, set()).add(callee)
            if kind == "same":
                graphs["same"].setdefault(caller, set()).add(callee)
    for (caller, clause), made in calls.items():
        clause.may_loop = any(
            kind != "smaller" and _reaches(graphs[kind], callee, caller) for callee, kind in made
        )


def _calls(relation: Relation, clause: Clause) -> Iterator[tuple[Relation, str]]:
    subject = clause.head[relation.subject]
    for procedure, args in clause.body:
        callee = procedure.procedure if isinstance(procedure, Negation) else procedure
        if isinstance(callee, Relation):
            passed = args[callee.subject]
            if passed == subject:
                yield callee, "same"
            else:
                yield callee, "smaller" if passed in subterms(subject) else "other"


def _reaches(graph: Mapping[Relation, set[Relation]], start: Relation, goal: Relation) -> bool:
    seen, pending = {start}, [start]
    while pending:
        new = graph.get(pending.pop(), set()) - seen
        seen |= new
        pending += new
    return goal in seen
