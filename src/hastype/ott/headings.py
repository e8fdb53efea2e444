"""Puts an Ott file's judgements in the shapes and the order by which they get their roles."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from hastype.grammars.model import Production, Slot, Sort
from hastype.ott.language import Language, is_turnstile
from hastype.rulefiles.outline import Phrase
from hastype.rulefiles.printed import Heading, shape_of

_BIG_STEPS = ("||", "\\||/", "!!", "=>", "===>", "\\\\//", "evalsto")
_DIRECTIONS = {("=>",), ("⇒",), ("<=",), ("⇐",)}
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
                place = sum(not isinstance(x, str) for x in general.pieces[:at])
                for flag in flags:
                    pieces = [*general.pieces[:at], *flag.pieces, *general.pieces[at + 1 :]]
                    words = general.text.split()
                    text = " ".join([*words[:at], flag.text, *words[at + 1 :]])
                    fixed = replace(general, pieces=pieces, text=text, cost=_NEVER_READ, mark="")
                    yield Direction(fixed, general, place, flag)


def headings_for(language: Language, judgements: Sequence[Production]) -> list[Heading]:
    """Of several typings, the one for the largest sort that also takes steps has the role."""
    headings = []
    for production in judgements:
        shape = shape_of(production)
        signs = ["⊢" if isinstance(x, str) and is_turnstile(x) else x for x in shape.pieces]
        usual = {"=>": "⇒", "<=": "⇐"} if "⊢" in signs else {}
        usual = dict.fromkeys(_BIG_STEPS, "⇓") | usual
        shape = shape._replace(pieces=[usual.get(x, x) if isinstance(x, str) else x for x in signs])
        headings.append(Heading(production, None, Phrase(production.text, 0), shape))
    running = {x.shape.sorts[x.shape.subject] for x in headings if x.shape.reduction(None)}

    def rank(heading: Heading) -> tuple[bool, bool, int]:
        shape = heading.shape
        sort = shape.sorts[shape.subject] if shape.trees else None
        size = len(language.grammar.inside(sort)) if isinstance(sort, Sort) else 0
        return "⊢" not in shape.pieces, sort not in running, -size

    return _with_bidirectional_tags(sorted(_less_labelled_steps(headings), key=rank))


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
    """Beside the step `e --> e'`, `e --> A e'` has a label on its arrow, and is no evaluation."""
    found = [
        (x, each, x.shape.pieces[each[1]]) for x in headings if (each := x.shape.reduction(None))
    ]
    steps = {arrow for _, (role, _), arrow in found if role == "step"}
    labelled = {id(x): at for x, (role, at), arrow in found if role != "step" and arrow in steps}

    def without_arrow(heading: Heading, at: int) -> Heading:
        pieces = [f"{x} label" if i == at else x for i, x in enumerate(heading.shape.pieces)]
        return heading._replace(shape=heading.shape._replace(pieces=pieces))

    return [without_arrow(x, labelled[id(x)]) if id(x) in labelled else x for x in headings]
