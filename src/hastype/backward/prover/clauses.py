"""Turns a formula into clauses. Each subformula is a variable, so each clause is one step of proof.

Variable v has the literals 2v, that it holds, and 2v + 1, that it does not.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from hastype.engine.terms import Form, Node
from hastype.syntax import forms

CONNECTIVES = (forms.ARROW, forms.PRODUCT, forms.SUM, forms.UNIT_TYPE, forms.EMPTY)


class Derivation(NamedTuple):
    """Unit steps that end in a conflict. `supposed` is assumed and then discharged."""

    steps: list[tuple[int, Clause]]
    conflict: Clause
    supposed: int | None = None
    goal: int | None = None


class Clause:
    """All of `body` imply one of `heads`. `why` is the name of a step, or a derivation."""

    __slots__ = ("body", "heads", "literals", "why")

    def __init__(self, body: Sequence[int], heads: Sequence[int], why: str | Derivation) -> None:
        self.body, self.heads, self.why = body, heads, why
        self.literals = list(dict.fromkeys([*(2 * v for v in heads), *(2 * v + 1 for v in body)]))


class Problem:
    """The leading implications of the goal are moved into `hypotheses`, in order.

    A subformula gets its elimination clauses only if it can be assumed, and its introduction
    clauses only if it can be asked for.
    """

    def __init__(self, hypotheses: Iterable[Node], goal: Node) -> None:
        self.formulas: list[Node] = []
        self.shapes: list[tuple[Form | None, int, int]] = []
        self._numbers: dict[object, int] = {}
        self._by_identity: dict[int, int] = {}
        given = list(hypotheses)
        while goal.form is forms.ARROW:
            given.append(goal.args[0])
            goal = goal.args[1]
        self.hypotheses = [self._number(each) for each in given]
        self.goal = self._number(goal)
        self.clauses = [
            Clause((), (each,), "hypothesis") for each in dict.fromkeys(self.hypotheses)
        ]
        self.assumable: set[int] = set()
        self._add_clauses()

    def _number(self, formula: Node) -> int:
        known, pending = self._by_identity, [formula]
        while id(formula) not in known:
            node = pending[-1]
            parts = node.args if node.form in CONNECTIVES else ()
            if waiting := [part for part in parts if id(part) not in known]:
                pending += waiting
                continue
            left, right = [known[id(part)] for part in parts] or (0, 0)
            shape = (node.form if node.form in CONNECTIVES else None, left, right)
            number = self._numbers.setdefault(shape if shape[0] else node, len(self.shapes))
            if number == len(self.shapes):
                self.shapes.append(shape)
                self.formulas.append(node)
            known[id(pending.pop())] = number
        return known[id(formula)]

    def _add_clauses(self) -> None:
        pending = [(self.goal, False), *((each, True) for each in self.hypotheses)]
        seen = set()
        while pending:
            if (entry := pending.pop()) in seen:
                continue
            seen.add(entry)
            p, assumed = entry
            form, a, b = self.shapes[p]
            if assumed:
                self.assumable.add(p)
            if form in (forms.ARROW, forms.PRODUCT, forms.SUM):
                pending += [(a, assumed != (form is forms.ARROW)), (b, assumed)]
            steps = _eliminations(form, p, a, b) if assumed else _introductions(form, p, a, b)
            self.clauses += [step for step in steps if set(step.body).isdisjoint(step.heads)]


def _eliminations(form: Form | None, p: int, a: int, b: int) -> list[Clause]:
    match form:
        case forms.PRODUCT:
            return [Clause((p,), (a,), "fst"), Clause((p,), (b,), "snd")]
        case forms.SUM:
            return [Clause((p,), (a,), "either") if a == b else Clause((p,), (a, b), "itself")]
        case forms.ARROW:
            return [Clause((p, a), (b,), "apply")]
        case forms.EMPTY:
            return [Clause((p,), (), "itself")]
    return []


def _introductions(form: Form | None, p: int, a: int, b: int) -> list[Clause]:
    match form:
        case forms.PRODUCT:
            return [Clause((a, b), (p,), "pair")]
        case forms.SUM:
            return [Clause((a,), (p,), "inl"), Clause((b,), (p,), "inr")]
        case forms.ARROW:
            return [Clause((), (p,), "identity") if a == b else Clause((b,), (p,), "constant")]
        case forms.UNIT_TYPE:
            return [Clause((), (p,), "unit")]
    return []
