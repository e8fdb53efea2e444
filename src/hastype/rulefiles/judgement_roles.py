"""Which judgement each command uses: by its tag, or else by its shape."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from hastype.engine.terms import Form, Term
from hastype.rulefiles.judgements import Judgement
from hastype.rulefiles.phrases import Phrase
from hastype.syntax import forms
from hastype.syntax.source import Misplaced

_TAG = re.compile(r"\s*\((property|typing|checking|step|evaluation)\)$")
STEPS = ("→", "⟶", "↦", "⇝", "->", "-->", "|->", "~>", "⟼", "↝")
_CLOSURES = ("*", "∗", "⋆", "+", "⁺", "^*", "^+")  # `t →* t` is many steps
_TURNSTILES = ("⊢", "|-", "⊩")
_BIG_STEPS = ("⇓", "↓", "==>", "⤋")


class Reduction(NamedTuple):
    """A step or an evaluation. Its first `inputs` slots stand left of the arrow.

    `term` is the slot of the term. `sides` print the two sides, where one has several parts.
    """

    judgement: Judgement
    inputs: int
    term: int
    sides: tuple[Form | None, Form | None] = (None, None)
    is_tagged: bool = False


class Typing(NamedTuple):
    """A typing judgement, by the stems of the sorts of its term and its type."""

    term: str
    type: str


@dataclass(frozen=True)
class JudgementRoles:
    """In a grammar, a typing's slots begin with a context, a term and a type, in any case.

    `extras` has the value of each further slot: an empty context, or None for an unknown.
    `outputs` prints the type with those that are written after it, which come first.
    `choices` has each typing of an Ott file, the one that has the role by default first.
    """

    typing: Judgement | None = None
    checking: Judgement | None = None
    extras: tuple[Term, ...] = ()
    outputs: Form | None = None
    steps: tuple[Reduction, ...] = ()
    evaluations: tuple[Reduction, ...] = ()
    values: Judgement | None = None
    choices: tuple[Typing, ...] = ()


def tag_of(line: Phrase) -> tuple[str, str | None]:
    match = _TAG.search(line.text)
    return (line.text[: match.start()], match[1]) if match else (line.text, None)


class Shape(NamedTuple):
    """A judgement as words: each a literal, or for a slot its number. `trees` may be terms.

    `names` may be types, as the names of classes are.
    """

    pieces: Sequence[str | int]
    sorts: Sequence[object]
    trees: Sequence[int]
    names: Sequence[int] = ()

    @property
    def subject(self) -> int:
        """The slot of the term: the first tree, or the first after a turnstile."""
        pieces = list(self.pieces)
        start = next((i for i, each in enumerate(pieces) if each in _TURNSTILES), 0)
        return next((x for x in self.trees if x in pieces[start:]), self.trees[0])

    def typing(self, tag: str | None) -> tuple[str, int, int] | None:
        """The role, and the slots of the term and of the type, if it is a typing."""
        if tag not in (None, "typing", "checking") or not self.trees:
            return None
        pieces = list(self.pieces)
        term, has_turnstile = self.subject, any(each in pieces for each in _TURNSTILES)
        for left, sign, right in zip(pieces, pieces[1:], pieces[2:], strict=False):
            is_judged = left in self.trees and right in (*self.trees, *self.names)
            if is_judged and sign == ":":
                return tag or "typing", term, int(right)
            if is_judged and sign in ("⇒", "⇐") and has_turnstile and len(self.trees) == 2:
                is_step = self.sorts[term] == self.sorts[int(right)] and tag is None
                return (
                    None
                    if is_step
                    else (tag or ("typing" if sign == "⇒" else "checking"), term, int(right))
                )
        later = [each for each in (*self.trees, *self.names) if each > term]
        return (tag, term, later[0]) if tag and later else None

    def reduction(self, tag: str | None) -> tuple[str, int] | None:
        """The role, and which piece is the arrow, if it is a step or an evaluation."""
        if tag not in (None, "step", "evaluation") or not self.trees:
            return None
        after_term = range(list(self.pieces).index(self.subject) + 1, len(self.pieces) - 1)
        arrows = [i for i in after_term if self.pieces[i] in (*STEPS, *_BIG_STEPS)]
        if arrows and not tag and self.pieces[arrows[0] + 1] in _CLOSURES:
            return None
        if not arrows and tag:
            words = ((i, self.pieces[i]) for i in after_term)
            signs = [i for i, word in words if isinstance(word, str) and word not in ",;|)⟩>]"]
            arrows = signs[:1]
        if not arrows:
            return None
        inputs = sum(isinstance(piece, int) for piece in self.pieces[: arrows[0]])
        left, right = list(self.sorts[:inputs]), list(self.sorts[inputs:])
        repeats = (
            bool(right) and left[-len(right) :] == right and inputs - len(right) <= self.subject
        )
        if (tag == "step" and not repeats) or not right:
            return None
        return tag or (
            "step" if repeats and self.pieces[arrows[0]] in STEPS else "evaluation"
        ), arrows[0]


def with_role(
    roles: JudgementRoles, new: Judgement, tag: str | None, line: Phrase
) -> JudgementRoles:
    """For a judgement in the built-in notation."""
    trees = [i for i, sort in enumerate(new.slots) if sort in (forms.TERM, forms.TYPE)]
    shape = Shape(new.pieces, new.slots, trees)
    if (typing := shape.typing(tag)) and (new.slots[typing[1]], new.slots[typing[2]]) == (
        forms.TERM,
        forms.TYPE,
    ):
        return replace(roles, typing=new) if tag or roles.typing is None else roles
    if new.slots == (forms.TERM, forms.TERM) and (reduction := shape.reduction(tag)):
        return with_reduction(roles, reduction[0], Reduction(new, 1, 0), is_tagged=bool(tag))
    if tag not in (None, "property"):
        raise misfit(tag, line)
    is_values = new.slots == (forms.TERM,) and {"value", "val"} & set(new.pieces)
    return replace(roles, values=new) if is_values else roles


def with_reduction(
    roles: JudgementRoles, role: str, new: Reduction, *, is_tagged: bool
) -> JudgementRoles:
    """One with a tag comes before those that only have the shape."""
    known = roles.steps if role == "step" else roles.evaluations
    both = (new._replace(is_tagged=True), *known) if is_tagged else (*known, new)
    return replace(roles, steps=both) if role == "step" else replace(roles, evaluations=both)


def misfit(tag: str | None, line: Phrase) -> Misplaced:
    needs = {
        "step": "a symbol between two sides with the same sorts, as in `t ⟶ t`",
        "evaluation": "a term, a symbol and a result, as in `t ⇓ v`",
    }.get(str(tag), "a term and then its type, as in `Γ ⊢ t : T`")
    return Misplaced(f"a judgement with the role `{tag}` needs {needs}", line.span)
