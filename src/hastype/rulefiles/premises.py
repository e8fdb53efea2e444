"""Premises that are made of others, as they are before they are expanded into helper rules."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from toolz import unique

from hastype.engine.terms import Meta, Node, Span, Term, subterms
from hastype.grammars.lexer import VARYING
from hastype.rulefiles.judgements import Claim
from hastype.syntax.sequences import SPREAD, SPREAD_CONTEXT


@dataclass(frozen=True)
class Each:
    """Premises that hold for each `index`. With dots between premises, the `range` is written."""

    index: str
    premises: Sequence[Premise]
    text: str
    span: Span
    range: str | None = None


@dataclass(frozen=True)
class Either:
    """Holds if all the premises of some option do. Its `own` metavariables stay inside it."""

    options: Sequence[Sequence[Premise]]
    text: str
    span: Span
    own: Sequence[Meta] = ()
    negated: bool = False

    @property
    def premises(self) -> list[Premise]:
        return [premise for option in self.options for premise in option]


Premise: TypeAlias = Claim | Each | Either


def nested(premises: Iterable[Premise]) -> Iterator[Premise]:
    """Each premise, followed by all those inside it."""
    for premise in premises:
        yield premise
        if not isinstance(premise, Claim):
            yield from nested(premise.premises)


def arguments(premises: Iterable[Premise]) -> list[Term]:
    return [arg for each in nested(premises) if isinstance(each, Claim) for arg in each.args]


def metas_in(terms: Iterable[Term]) -> list[Meta]:
    return list(unique(part for term in terms for part in subterms(term) if type(part) is Meta))


def runs_in(terms: Iterable[Term]) -> Iterator[tuple[str, Term]]:
    """The range and the item of each sequence with dots."""
    for node in (part for term in terms for part in subterms(term) if type(part) is Node):
        if node.form is SPREAD:
            yield node.args[-1], node.args[0].args[0]
        elif node.form is SPREAD_CONTEXT:
            yield node.args[-1], node.args[1]


def varying_in(parts: Iterable[Premise | Term]) -> list[Meta]:
    """The metavariables that vary with a sequence around the parts, and not with one inside."""
    reached = list(parts)
    for part in reached:
        if isinstance(part, Each | Either):
            reached += part.premises if isinstance(part, Either) or part.range is None else ()
        elif type(part) is Node and part.form is SPREAD:
            reached.append(part.args[0].args[1])
        elif type(part) is Node and part.form is SPREAD_CONTEXT:
            reached.append(part.args[0])
        elif isinstance(part, Claim | Node):
            reached += part.args
    return list(unique(x for x in reached if type(x) is Meta and x.name.endswith(VARYING)))
