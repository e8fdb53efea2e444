"""What the indices of a rule range over, and the helper that picks some one element."""

from collections.abc import Iterable, Sequence

from toolz import groupby

from hastype.engine.equality import EQUAL
from hastype.engine.lists import Elements
from hastype.engine.relations import Relation
from hastype.engine.terms import Meta, Span, Term, fresh_name
from hastype.rulefiles.definitions import Rule
from hastype.rulefiles.helper_rules import CONS, SUM, Helpers, list_of
from hastype.rulefiles.judgements import Claim, Helper
from hastype.rulefiles.premises import (
    Each,
    Premise,
    arguments,
    metas_in,
    nested,
    runs_in,
    varying_in,
)
from hastype.syntax import forms
from hastype.syntax.sequences import NIL
from hastype.syntax.source import Misplaced


class Indices:
    """Of one rule. `ranges` has, for each stem, those of its sequences, such as `1..n`."""

    def __init__(self, helpers: Helpers, like: Rule, claims: Sequence[Premise]) -> None:
        self.helpers, self.like = helpers, like
        self.ranges: dict[str, list[str]] = {}
        for written, item in runs_in(arguments(claims)):
            self._note(varying_in([item]), written)
        loops = [each for each in nested(claims) if isinstance(each, Each)]
        for each in loops * 2:  # twice, since a later `for each` may give an earlier its range
            if indices := self.range_of(each):
                own = self.own(each)
                unplaced = [x for x in own if helpers.word(x).base not in self.ranges]
                self._note(own if each.range else unplaced, indices)

    def _note(self, metas: Iterable[Meta], indices: str) -> None:
        for meta in metas:
            known = self.ranges.setdefault(self.helpers.word(meta).base, [])
            if indices not in known:
                known.append(indices)

    def own(self, each: Each) -> list[Meta]:
        """The metavariables that differ from one run of the premises to the next."""
        if each.range is not None:
            return varying_in(each.premises)
        return [
            x
            for x in metas_in(arguments(each.premises))
            if self.helpers.word(x).index == each.index
        ]

    def range_of(self, each: Each) -> str | None:
        known = (self.ranges.get(self.helpers.word(meta).base, []) for meta in self.own(each))
        return each.range or next((ranges[0] for ranges in known if len(ranges) == 1), None)

    def list_for(self, meta: Meta, span: Span) -> Meta:
        base = self.helpers.word(meta).base
        if len(self.ranges[base]) > 1:
            ranges = " and ".join(self.ranges[base])
            raise Misplaced(
                f"`{meta.name}` could be of two sequences, over {ranges}; give one other letters",
                span,
            )
        return list_of(base, self.ranges[base][0])

    def elements(
        self, metas: Iterable[Meta], premises: Sequence[Claim], like: Claim
    ) -> list[Claim]:
        """For each lone index, as in `lj` and `Tj`, that these are at one place in their lists.

        An equation such as `li = kj` among the `premises` is put in front as well, so that the
        element can be found by its label.
        """
        claims, metas, word = list[Claim](), list(metas), self.helpers.word
        indexed = (x for x in metas if word(x).index and word(x).base in self.ranges)
        for index, together in groupby(lambda meta: word(meta).index, indexed).items():
            ranges = self.ranges[word(together[0]).base]
            if all(f"{index}-1" in each or f"{index}+1" in each for each in ranges):
                continue  # `ti` stands between its neighbours, and is none of them
            if index[-2:] in ("-1", "+1"):
                message = f"`{together[0].name}` can only be the end of a sequence with dots"
                raise Misplaced(message, like.span)
            ends = ranges[0].split("..")
            if index.isdigit() and index != ends[0]:
                continue
            # The index may be a term too, as in `t.j`. Then it counts the places.
            counted = [x for x in metas if x == Meta(index, forms.NUMERAL) and ends[0].isdigit()]
            claims += (each for each in premises if _names_one_of(together, each))
            claims.append(self._element(index, ends, together, counted, like))
        return claims

    def _element(
        self, index: str, ends: list[str], together: list[Meta], counted: list[Meta], like: Claim
    ) -> Claim:
        """One rule takes the head of each list, and another looks in their tails."""
        lists = [self.list_for(meta, like.span) for meta in together]
        slots = [meta.sort for meta in (*lists, *together, *counted)]
        kind = Relation if index in ends or counted else Elements
        of = self.helpers.judgement(
            "an element", slots, Helper(tuple(range(len(lists))), relation=kind)
        )
        tails: list[Term] = [list_of(str(place), "tail") for place in range(len(lists))]
        text = f"{' and '.join(meta.name for meta in together)} are in their sequences"
        here = map(CONS, together, [NIL()] * len(lists) if index == ends[1] else tails)
        self.helpers.add(self.like, of, [*here, *together, *ends[: len(counted)]], [], like)
        if index != ends[0]:
            later = [CONS(Meta(fresh_name("_"), ""), tail) for tail in tails]
            before = [Meta("the place before", forms.NUMERAL) for _ in counted]
            body = [
                Claim(of, (*tails, *together, *before), text, like.span),
                *(Claim(SUM, (*before, "1", x), text, like.span) for x in counted),
            ]
            self.helpers.add(self.like, of, [*later, *together, *counted], body, like)
        return Claim(of, (*lists, *together, *counted), text, like.span)


def _names_one_of(metas: Sequence[Meta], claim: Claim) -> bool:
    """Whether the claim equates one of the metavariables with another name."""
    are_names = all(type(x) is Meta and x.sort.startswith(forms.NAME) for x in claim.args)
    is_equation = claim.judgement.primitive is EQUAL and not claim.negated
    return is_equation and are_names and any(arg in metas for arg in claim.args)
