"""Turns the notation of a rule into plain premises, with helper rules of their own.

A sub-grammar's metavariable gets a premise that tests it. The metavariables of a sequence with
dots become lists, one for each stem (`dots.py`). One helper runs the premises of a `for each`
along those lists, and another picks some one element of each (`indices.py`).
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from hastype.engine.relations import Patience
from hastype.engine.terms import Meta, Term, is_fresh_name
from hastype.rulefiles.definitions import Rule
from hastype.rulefiles.dots import Dots
from hastype.rulefiles.helper_rules import CONS, SUM, Helpers, list_of
from hastype.rulefiles.indices import Indices
from hastype.rulefiles.judgements import Claim, Helper
from hastype.rulefiles.premises import Each, Either, Premise, arguments, metas_in, varying_in
from hastype.rulefiles.shared_binders import with_binders_apart
from hastype.syntax import forms
from hastype.syntax.names import forms_in
from hastype.syntax.sequences import NIL, SEQUENCE
from hastype.syntax.source import Misplaced


class Expansion:
    """Of one rule. `like` has the name and the place that its helper rules get."""

    indices: Indices

    def __init__(self, helpers: Helpers, like: Rule) -> None:
        self.helpers, self.like = helpers, like
        self.dots = Dots(helpers, like)

    def rule(self, premises: Sequence[Premise], conclusion: Claim) -> Rule:
        self.indices = Indices(self.helpers, self.like, [*premises, conclusion])
        implied: list[Claim] = []
        shared = metas_in(
            arguments([*(x for x in premises if not isinstance(x, Each)), conclusion])
        )
        written = self._premises(premises, shared, implied)
        conclusion = self.dots.expanded(conclusion, implied)
        args = tuple(with_binders_apart(arg, conclusion, implied) for arg in conclusion.args)
        conclusion = replace(conclusion, args=args)
        metas = metas_in(arguments([*implied, *written, conclusion]))
        elements = self.indices.elements(metas, written, conclusion)
        implied = [*self.helpers.tests(metas, conclusion), *implied, *elements]
        return replace(
            self.like, premises=tuple(written), conclusion=conclusion, implied=tuple(implied)
        )

    def _premises(
        self, premises: Iterable[Premise], shared: list[Meta], implied: list[Claim]
    ) -> list[Claim]:
        """The `shared` metavariables have one value throughout the premises."""
        claims = []
        for each in premises:
            if isinstance(each, Each):
                claims.append(self._for_each(each, shared))
            elif isinstance(each, Either):
                claims.append(self._either(each, shared))
            else:
                claims.append(self._premise(each, implied))
        return claims

    def _either(self, either: Either, shared: list[Meta]) -> Claim:
        """A helper with one rule for each option."""
        names = {meta.name for meta in either.own}
        like = replace(self.like.conclusion, text=either.text, span=either.span)
        bodies, outer = [], list[Meta]()
        for option in either.options:
            inner: list[Claim] = []
            premises = self._premises(option, shared, inner)
            metas = metas_in(arguments([*inner, *premises]))
            own = [x for x in metas if names & {x.name, self.helpers.word(x).index}]
            elements = self.indices.elements(own, premises, like)
            bodies.append([*self.helpers.tests(own, like), *elements, *inner, *premises])
            outer += (x for x in metas_in(arguments(bodies[-1])) if x not in (*own, *outer))
        return replace(self._helper(outer, bodies, like), negated=either.negated)

    def _helper(self, metas: list[Meta], bodies: list[list[Claim]], like: Claim) -> Claim:
        """A claim about the metavariables, which holds if one of the bodies does."""
        metas = [meta for meta in metas if not is_fresh_name(meta.name)]
        args: list[Term] = [*metas] or [NIL()]
        slots = [meta.sort for meta in metas] or [SEQUENCE]
        of = self.helpers.judgement(like.text, slots, Helper((0,), Patience.NONE, False))
        for body in bodies:
            self.helpers.add(self.like, of, args, body, like)
        return replace(like, judgement=of, args=tuple(args))

    def _premise(self, claim: Claim, implied: list[Claim]) -> Claim:
        """A call under `not` is denied too: `not (f(x) = y)` holds if f has no value there."""
        claim = self.dots.expanded(claim, implied)
        if not claim.negated or claim.judgement.helper is not None:
            return claim
        metas, calls = metas_in(claim.args), forms_in(claim.args) & self.helpers.functions.keys()
        if not calls:
            return claim
        return self._helper(metas, [[replace(claim, negated=False)]], claim)

    def _for_each(self, each: Each, shared: list[Meta]) -> Claim:
        """A helper with one rule for empty lists, and one that runs the premises on their heads.

        A metavariable is its `own` if it has the index, `local` if each run picks it anew, and
        otherwise `outer`: the same in every run.
        """
        indices, own = self.indices.range_of(each), self.indices.own(each)
        if indices is None:
            message = (
                f"no sequence with dots in this rule has an element with the index `{each.index}`"
            )
            raise Misplaced(message, each.span)
        like = replace(self.like.conclusion, text=each.text, span=each.span)
        inner: list[Claim] = []
        premises = self._premises(each.premises, [*shared, *own], inner)
        if each.range:  # the lists of a sequence inside this one may vary too
            own = varying_in([*own, *inner, *premises])
        others = [meta for meta in metas_in(arguments([*inner, *premises])) if meta not in own]
        # An index that stands only here, as `j` may, picks an element anew each time.
        taken = {self.helpers.word(meta).index for meta in shared}
        local = [
            x
            for x in others
            if (index := self.helpers.word(x).index).isalpha() and index not in taken
        ]
        elements = self.indices.elements(local, premises, like)
        inner = [*self.helpers.tests([*own, *local], like), *inner, *elements]
        # The index may be a term too, as in `i ≠ j`. Then it counts the places.
        first = indices.split("..")[0]
        counted = [x for x in others if x == Meta(each.index, forms.NUMERAL) and first.isdigit()]
        following = [Meta("the next place", forms.NUMERAL) for _ in counted]
        inner += (Claim(SUM, (x, "1", *following), each.text, each.span) for x in counted)
        outer = [
            x
            for x in metas_in(arguments([*inner, *premises]))
            if x not in (*own, *local, *counted, *following) and not is_fresh_name(x.name)
        ]
        lists = [
            *(
                list_of(self.helpers.word(x).base, indices)
                if each.range
                else self.indices.list_for(x, each.span)
                for x in own
            ),
            list_of("", indices),
        ]
        slots = [meta.sort for meta in (*lists, *outer, *counted)]
        helper = self.helpers.judgement(
            "for each", slots, Helper(tuple(range(len(lists))), Patience.NONE)
        )
        tails = [list_of(str(index), "tail") for index in range(len(lists))]
        heads = [CONS(*pair) for pair in zip([*own, ""], tails, strict=True)]
        again = Claim(helper, (*tails, *outer, *following), each.text, each.span)
        self.helpers.add(self.like, helper, [*[NIL()] * len(lists), *outer, *counted], [], like)
        self.helpers.add(
            self.like, helper, [*heads, *outer, *counted], [*inner, *premises, again], like
        )
        return Claim(helper, (*lists, *outer, *[first] * len(counted)), each.text, each.span)
