"""The hidden judgements and rules that the notation of a system's rules is expanded into."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from hastype.engine.terms import Form, Meta, Term, form
from hastype.grammars.lexer import VARYING
from hastype.grammars.model import Sort
from hastype.grammars.words import Metavariable
from hastype.primitives.arithmetic import OPERATIONS
from hastype.rulefiles.definitions import Rule
from hastype.rulefiles.judgements import Claim, Function, Helper, Judgement
from hastype.syntax import forms
from hastype.syntax.sequences import SEQUENCE

CONS = form("a list", SEQUENCE, ("", SEQUENCE))
"""Joins the values of one stem, where a sequence joins whole items."""

PLUGGING = "a plugged context"
"""The text of the judgement that relates a context, what is in its hole, and the whole."""

RUNNING = "a sequence"
"""The text of the judgement that relates a run of items to the lists of their stems."""

SUM = Judgement((0, "+", 1, "=", 2), (forms.NUMERAL,) * 3, "m + n = k", OPERATIONS[0])


@dataclass
class Helpers:
    """What the rules of one system have been expanded into so far.

    `words` has the sort and the parts of each metavariable that was read, by its name.
    """

    words: dict[str, tuple[Sort | None, Metavariable]] = field(default_factory=dict)
    cases: dict[Sort, Judgement] = field(default_factory=dict)
    judgements: list[Judgement] = field(default_factory=list)
    functions: dict[Form, Function] = field(default_factory=dict)
    rules: list[Rule] = field(default_factory=list)

    def judgement(self, text: str, slots: Iterable[str], helper: Helper) -> Judgement:
        new = Judgement((text, str(len(self.judgements))), tuple(slots), text, helper=helper)
        self.judgements.append(new)
        return new

    def function(self, of: Judgement) -> Form:
        """The form that stands, in a pattern, for the last slot of a judgement."""
        new = form(" ".join(map(str, of.pieces)), of.slots[-1], of.slots[:-1])
        self.functions[new] = Function(of, is_pattern=True)
        return new

    def add(
        self, within: Rule, of: Judgement, args: Sequence[Term], body: Sequence[Claim], like: Claim
    ) -> None:
        """A helper rule. It has the name and place of `within`, and the text of `like`."""
        conclusion = Claim(of, tuple(args), like.text, like.span)
        self.rules.append(replace(within, premises=tuple(body), conclusion=conclusion, implied=()))

    def word(self, meta: Meta) -> Metavariable:
        known = self.words.get(meta.name)
        return known[1] if known else Metavariable("", meta.name.removesuffix(VARYING), "")

    def tests(self, metas: Iterable[Meta], like: Claim) -> list[Claim]:
        """For each metavariable of a sub-grammar, the claim that its value is in that."""
        sorts = ((meta, self.words.get(meta.name, [None])[0]) for meta in metas)
        return [
            Claim(
                self.cases[sort],
                (meta,),
                f"{meta.name.removesuffix(VARYING)} is a {sort}",
                like.span,
            )
            for meta, sort in sorts
            if sort and sort in self.cases
        ]


def list_of(base: str, indices: str) -> Meta:
    """The list of all the values of one stem, such as `t1, ..., tn`.

    With no `base` it is a list of blanks, which every sequence over these indices shares. That
    gives them one length. Inside another sequence, the list varies if its stem or its range does.
    """
    varying = VARYING * (base or indices).count(VARYING)
    return Meta(f"{base}[{indices}]".replace(VARYING, "") + varying, SEQUENCE)
