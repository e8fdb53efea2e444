"""Puts an Ott file's judgements in the shapes and the order by which they get their roles."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from hastype.grammars.model import Production, Slot, Sort
from hastype.ott.language import Language, is_turnstile
from hastype.ott.shapes import operands_before
from hastype.rulefiles.headings import Heading, shape_of
from hastype.rulefiles.judgement_roles import STEPS, Shape, Typing
from hastype.rulefiles.phrases import Phrase

_BIG_STEPS = ("||", "\\||/", "!!", "=>", "===>", "\\\\//", "evalsto")
_DIRECTIONS = {("=>",), ("⇒",), ("<=",), ("⇐",)}
_HAS_TYPE = re.compile(r":(?![=>]).*|has_?type|of_?type", re.I)
_TYPING = re.compile(r"(?<!sub)(?<!sub_)typing|has_?type|type_?of", re.I)
_NEVER_READ = 50
"""A cost that leaves every text to the judgement as the file has it."""


class Direction(NamedTuple):
    """`fixed` is the `general` judgement with the constant `flag` for the operand at `place`."""

    fixed: Production
    general: Production
    place: int
    flag: Production


def directions(language: Language) -> Iterator[Direction]:
    """`G |- e dir T`, where `dir ::= => | <=`, is a typing and a checking in one."""
    for general in language.judgements:
        for at, slot in enumerate(general.pieces):
            flags = slot.sort.alternatives if isinstance(slot, Slot) else []
            if len(flags) == 2 and all(each.shape() in _DIRECTIONS for each in flags):
                place = operands_before(general, at)
                for flag in flags:
                    pieces = [*general.pieces[:at], *flag.pieces, *general.pieces[at + 1 :]]
                    words = general.text.split()
                    text = " ".join([*words[:at], flag.text, *words[at + 1 :]])
                    fixed = replace(general, pieces=pieces, text=text, cost=_NEVER_READ, mark="")
                    yield Direction(fixed, general, place, flag)


def headings_for(language: Language, judgements: Sequence[Production]) -> list[Heading]:
    """Of several typings, the first is that for the largest sort that also takes steps."""
    headings = [
        Heading(each, None, Phrase(each.text, 0), _usual_shape(each, language))
        for each in judgements
    ]
    running = {x.shape.sorts[x.shape.subject] for x in headings if x.shape.reduction(None)}

    def rank(heading: Heading) -> tuple[bool, bool, int]:
        shape = heading.shape
        sort = shape.sorts[shape.subject] if shape.trees else None
        size = len(language.grammar.inside(sort)) if isinstance(sort, Sort) else 0
        return "⊢" not in shape.pieces, sort not in running, -size

    headings = _with_bidirectional_tags(sorted(_less_labelled_steps(headings), key=rank))
    if not typings_of(headings):
        headings = [_with_tag_by_name(each) for each in headings]
    return headings


def typing_of(heading: Heading) -> Typing | None:
    """The sorts of its term and its type, if it is a typing or a checking."""
    found, sorts = heading.shape.typing(heading.tag), heading.shape.sorts
    return Typing(str(sorts[found[1]]), str(sorts[found[2]])) if found else None


def typings_of(headings: Sequence[Heading]) -> list[Typing]:
    return list(dict.fromkeys(filter(None, map(typing_of, headings))))


def with_one_typing(headings: Sequence[Heading], wanted: Typing) -> list[Heading]:
    """A typing or a checking of other sorts loses its shape, and so its role."""
    return [
        x
        if typing_of(x) in (None, wanted)
        else x._replace(tag=None, shape=x.shape._replace(trees=()))
        for x in headings
    ]


def _usual_shape(judgement: Production, language: Language) -> Shape:
    """With the signs that a `grammar` block would have. A set is no term and no type."""
    shape = shape_of(judgement)
    signs = ["⊢" if isinstance(x, str) and is_turnstile(x) else x for x in shape.pieces]
    usual = dict.fromkeys(_BIG_STEPS, "⇓") | ({"=>": "⇒", "<=": "⇐"} if "⊢" in signs else {})
    return shape._replace(
        pieces=[usual.get(x, x) if isinstance(x, str) else x for x in signs],
        trees=[slot for slot in shape.trees if shape.sorts[slot] not in language.sets],
    )


def _with_tag_by_name(heading: Heading) -> Heading:
    """A typing of no usual shape has a sign such as `:_m` after its term, or a name that tells."""
    shape = heading.shape
    if not shape.typing("typing"):
        return heading
    sign = str(shape.pieces[list(shape.pieces).index(shape.subject) + 1])
    has_sign = _HAS_TYPE.fullmatch(sign) and not shape.reduction(None)
    has_name = _TYPING.search(heading.production.mark) and "⊢" in shape.pieces
    is_typing = has_sign or has_name
    return heading._replace(tag="typing") if is_typing else heading


def _with_bidirectional_tags(headings: list[Heading]) -> list[Heading]:
    """Where types are terms, `G |- a => A` is no step if `G |- a <= A` is beside it."""
    roles = {"⇒": "typing", "⇐": "checking"}
    found = {
        sign: next(
            (x for x in headings if sign in x.shape.pieces and len(x.shape.trees) == 2), None
        )
        for sign in roles
    }
    if not all(found.values()) or any(each.shape.typing(None) for each in headings):
        return headings
    tags = {id(found[sign]): role for sign, role in roles.items()}
    return [each._replace(tag=tags.get(id(each))) for each in headings]


def _less_labelled_steps(headings: list[Heading]) -> list[Heading]:
    """Beside the step `e --> e'`, `e -> A e'` has a label on its arrow, and is no evaluation."""
    stepping = [x.shape for x in headings if (x.shape.reduction(None) or [""])[0] == "step"]
    sorts = {shape.sorts[shape.subject] for shape in stepping}

    def less_label(heading: Heading) -> Heading:
        shape = heading.shape
        role, at = shape.reduction(None) or ("", 0)
        if role != "evaluation" or shape.pieces[at] not in STEPS:
            return heading
        pieces = [f"{x} label" if i == at else x for i, x in enumerate(shape.pieces)]
        has_steps = shape.sorts[shape.subject] in sorts
        return heading._replace(shape=shape._replace(pieces=pieces)) if has_steps else heading

    return list(map(less_label, headings))
