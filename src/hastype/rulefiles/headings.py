"""The `judgement` lines of a system with a grammar, and the judgements that they declare."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from hastype.engine.terms import Form, Term
from hastype.grammars.building import give_form
from hastype.grammars.model import Grammar, Kind, Place, Production, Slot, Sort
from hastype.grammars.pieces import read_production
from hastype.rulefiles.judgement_roles import (
    JudgementRoles,
    Reduction,
    Shape,
    misfit,
    tag_of,
    with_reduction,
)
from hastype.rulefiles.judgements import Judgement
from hastype.rulefiles.outline import Outline
from hastype.rulefiles.phrases import Phrase
from hastype.syntax import forms
from hastype.syntax.reading import located
from hastype.syntax.source import Problem, Source


class Heading(NamedTuple):
    production: Production
    tag: str | None
    line: Phrase
    shape: Shape


def shape_of(judgement: Production) -> Shape:
    operands = judgement.operands
    numbers = iter(range(len(operands)))
    pieces = [x if isinstance(x, str) else next(numbers) for x in judgement.pieces]
    sorts = [x.sort.root if isinstance(x, Slot) else None for x in operands]
    trees = [i for i, sort in enumerate(sorts) if sort and sort.kind is Kind.TREE]
    names = [i for i, sort in enumerate(sorts) if sort and sort.kind is Kind.NAMES]
    return Shape(pieces, sorts, trees, names)


def headings_of(files: Sequence[tuple[Source, Outline]], grammar: Grammar) -> list[Heading]:
    headings: list[Heading] = []
    for source, own in files:
        for line in own.directives.get("judgement", ()):
            text, tag = tag_of(line)
            production = read_production(None, text, grammar.stems, Place(source, line.span))
            operands = production.operands
            if not operands or len(operands) == len(production.pieces):
                raise production.place.error("a judgement needs a metavariable and a symbol")
            twin = next(
                (x.production for x in headings if x.production.shape() == production.shape()), None
            )
            if twin is not None and twin.place.source is source:
                message = f"no text could tell this from the judgement `{twin.text}`"
                raise production.place.error(message, Problem("it is declared here", *twin.place))
            if twin is None:
                headings.append(Heading(production, tag, line, shape_of(production)))
                grammar.productions.append(production)
    return headings


def _typings(headings: Sequence[Heading]) -> dict[str, tuple[Heading, int, int]]:
    """The heading of each role, and the slots of its term and type. A tag comes before a shape."""
    found: dict[str, tuple[Heading, int, int]] = {}
    for heading in sorted(headings, key=lambda each: each.tag is None):
        if typing := heading.shape.typing(heading.tag):
            found.setdefault(typing[0], (heading, *typing[1:]))
    if "typing" not in found and "checking" in found:
        found["typing"] = found.pop("checking")
    return found


def term_and_type(headings: Sequence[Heading], grammar: Grammar) -> tuple[Sort | None, Sort | None]:
    """The sorts of terms and of types. With no typing judgement, terms are what is run."""
    if typing := _typings(headings).get("typing"):
        heading, term, type_ = typing
        return heading.shape.sorts[term], heading.shape.sorts[type_]  # type: ignore[return-value]
    running = [each.shape for each in headings if each.shape.reduction(each.tag)]
    trees = [sort for sort in grammar.roots if sort.kind is Kind.TREE]
    return (running[-1].sorts[running[-1].subject] if running else next(iter(trees), None)), None  # type: ignore[return-value]


def judgements_of(
    headings: Sequence[Heading], grammar: Grammar, empty: Mapping[str, Term]
) -> tuple[dict[Form, Judgement], JudgementRoles]:
    """The judgement of each heading's form, and their roles. `empty` has each sort's start.

    The slots of a typing are put in the order context, term, type, whatever the written one.
    """
    claims, roles = {}, JudgementRoles()
    typings = {id(found[0]): (role, *found[1:]) for role, found in _typings(headings).items()}
    for heading in headings:
        production, of = heading.production, heading.production.form
        order: list[int | None] = list(range(len(of.slots)))
        role, term, type_ = typings.get(id(heading), (None, 0, 0))
        if role is not None:
            context = next((i for i in range(term) if of.slots[i] == forms.ENVIRONMENT), None)
            later, others = (
                range(type_ + 1, len(of.slots)),
                [i for i in range(type_) if i not in (context, term)],
            )
            order = [context, term, type_, *later, *others]
        slots = tuple(forms.ENVIRONMENT if i is None else of.slots[i] for i in order)
        places = tuple(order.index(i) for i in range(len(of.slots)))
        # The heading's own shape may spell two signs alike, as it does `|-S` and `|-C`.
        pieces = tuple(x if isinstance(x, str) else places[x] for x in shape_of(production).pieces)
        new = claims[of] = Judgement(
            (*pieces, *map(str, heading.shape.sorts)),
            slots or (forms.ENVIRONMENT,),
            production.text,
            is_property=heading.tag == "property",
            form=of,
            places=places,
        )
        if role == "checking":
            roles = replace(roles, checking=new)
        elif role == "typing":
            extras = tuple(
                empty.get(of.slots[i]) if i is not None and i < term else None for i in order[3:]
            )
            outputs = (
                _part(production, heading.shape.pieces.index(type_), None, grammar)
                if order[3:4] == [type_ + 1]
                else None
            )
            roles = replace(roles, typing=new, extras=extras, outputs=outputs)
        elif reduction := heading.shape.reduction(heading.tag):
            name, arrow = reduction
            inputs = sum(isinstance(piece, int) for piece in heading.shape.pieces[:arrow])
            sides = (
                _part(production, 0, arrow, grammar),
                _part(production, arrow + 1, None, grammar),
            )
            found = Reduction(new, inputs, heading.shape.subject, sides)
            roles = with_reduction(roles, name, found, is_tagged=heading.tag is not None)
        elif heading.tag not in (None, "property"):
            with located(production.place.source or Source("")):
                raise misfit(heading.tag, heading.line)
    return claims, roles


def _part(production: Production, start: int, end: int | None, grammar: Grammar) -> Form | None:
    """A form that prints some pieces of a judgement. None if they hold just one operand."""
    pieces, spaced = production.pieces[start:end], production.spaced[start:end]
    part = replace(
        production,
        pieces=pieces,
        spaced=[False, *spaced[1:]],
        text=f"{production.text} {start}",
        mark="",
        is_part=True,
    )
    if len(part.operands) == 1:
        return None
    grammar.productions.append(part)
    return give_form(part, grammar)
