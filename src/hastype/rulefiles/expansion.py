"""Turns the notation of a rule into plain premises, with helper rules of their own.

A sub-grammar's metavariable gets a premise that tests it. The metavariables of a sequence with
dots become lists, one for each stem. A helper relates those lists to the sequence; another runs
the premises of a `for each` along them; a third picks some one element of each.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from toolz import groupby

from hastype.engine.relations import Patience
from hastype.engine.terms import (
    Form,
    Meta,
    Node,
    Span,
    Term,
    form,
    form_of,
    fresh_name,
    is_fresh_name,
    subterms,
)
from hastype.grammars.lexer import VARYING
from hastype.grammars.model import Sort
from hastype.grammars.words import Metavariable
from hastype.primitives.arithmetic import OPERATIONS
from hastype.rulefiles.definitions import Rule
from hastype.rulefiles.judgements import Claim, Function, Helper, Judgement
from hastype.rulefiles.premises import (
    Each,
    Either,
    Premise,
    arguments,
    metas_in,
    nested,
    runs_in,
    varying_in,
)
from hastype.rulefiles.shared_binders import with_binders_apart
from hastype.syntax import forms, sequences
from hastype.syntax.names import forms_in
from hastype.syntax.sequences import NIL, SEQUENCE, SPREAD, SPREAD_CONTEXT
from hastype.syntax.source import Misplaced

CONS = form("a list", SEQUENCE, ("", SEQUENCE))
PLUGGING = "a plugged context"
"""The text of the judgement that relates a context, what is in its hole, and the whole."""

RUNNING = "a sequence"
"""The text of the judgement that relates a run of items to the lists of their stems."""

_SUM = Judgement((0, "+", 1, "=", 2), (forms.NUMERAL,) * 3, "m + n = k", OPERATIONS[0])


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


def list_of(base: str, indices: str) -> Meta:
    """The list of one stem. That of no stem has blanks, and ties the lengths of the others."""
    return Meta(f"{base}[{indices}]", SEQUENCE)


class Expansion:
    """Of one rule. `like` has the name and the place that its helper rules get."""

    def __init__(self, helpers: Helpers, like: Rule) -> None:
        self.helpers, self.like = helpers, like
        self.ranges: dict[str, list[str]] = {}

    def rule(self, premises: Sequence[Premise], conclusion: Claim) -> Rule:
        self._find_ranges([*premises, conclusion])
        implied: list[Claim] = []
        shared = metas_in(
            arguments([*(x for x in premises if not isinstance(x, Each)), conclusion])
        )
        written = self._premises(premises, shared, implied)
        conclusion = self._claim(conclusion, implied)
        args = tuple(with_binders_apart(arg, conclusion, implied) for arg in conclusion.args)
        conclusion = replace(conclusion, args=args)
        metas = metas_in(arguments([*implied, *written, conclusion]))
        implied = [*self._tests(metas, conclusion), *implied, *self._elements(metas, conclusion)]
        return replace(
            self.like, premises=tuple(written), conclusion=conclusion, implied=tuple(implied)
        )

    def _word(self, meta: Meta) -> Metavariable:
        known = self.helpers.words.get(meta.name)
        return known[1] if known else Metavariable("", meta.name, "")

    def _own(self, each: Each) -> list[Meta]:
        """The metavariables that differ from one run of the premises to the next."""
        if each.range is not None:
            return varying_in(each.premises)
        return [x for x in metas_in(arguments(each.premises)) if self._word(x).index == each.index]

    def _find_ranges(self, claims: Sequence[Premise]) -> None:
        def note(metas: Iterable[Meta], indices: str) -> None:
            for meta in metas:
                known = self.ranges.setdefault(self._word(meta).base, [])
                known += [indices] * (indices not in known)

        for written, item in runs_in(arguments(claims)):
            note(varying_in([item]), written)
        for each in [x for x in nested(claims) if isinstance(x, Each)] * 2:
            if indices := self._range_of(each):
                note(
                    (
                        x
                        for x in self._own(each)
                        if each.range or self._word(x).base not in self.ranges
                    ),
                    indices,
                )

    def _range_of(self, each: Each) -> str | None:
        known = (self.ranges.get(self._word(meta).base, []) for meta in self._own(each))
        return each.range or next((ranges[0] for ranges in known if len(ranges) == 1), None)

    def _list_of(self, meta: Meta, span: Span) -> Meta:
        base = self._word(meta).base
        if len(self.ranges[base]) > 1:
            ranges = " and ".join(self.ranges[base])
            raise Misplaced(
                f"`{meta.name}` could be of two sequences, over {ranges}; give one other letters",
                span,
            )
        return list_of(base, self.ranges[base][0])

    def _tests(self, metas: Iterable[Meta], like: Claim) -> list[Claim]:
        sorts = ((meta, self.helpers.words.get(meta.name, [None])[0]) for meta in metas)
        return [
            Claim(
                self.helpers.cases[sort],
                (meta,),
                f"{meta.name.removesuffix(VARYING)} is a {sort}",
                like.span,
            )
            for meta, sort in sorts
            if sort and sort in self.helpers.cases
        ]

    def _add(
        self, of: Judgement, args: Sequence[Term], premises: Sequence[Claim], like: Claim
    ) -> None:
        conclusion = Claim(of, tuple(args), like.text, like.span)
        self.helpers.rules.append(
            replace(self.like, premises=tuple(premises), conclusion=conclusion, implied=())
        )

    def _claim(self, claim: Claim, implied: list[Claim]) -> Claim:
        return replace(claim, args=tuple(self._term(arg, claim, implied) for arg in claim.args))

    def _premises(
        self, premises: Iterable[Premise], shared: list[Meta], implied: list[Claim]
    ) -> list[Claim]:
        """The `shared` metavariables have one value throughout the premises."""
        return [
            self._for_each(each, shared)
            if isinstance(each, Each)
            else self._either(each, shared)
            if isinstance(each, Either)
            else self._premise(each, implied)
            for each in premises
        ]

    def _either(self, either: Either, shared: list[Meta]) -> Claim:
        """A helper with one rule for each option."""
        names = {meta.name for meta in either.own}
        like = replace(self.like.conclusion, text=either.text, span=either.span)
        bodies, outer = [], list[Meta]()
        for option in either.options:
            inner: list[Claim] = []
            premises = self._premises(option, shared, inner)
            metas = metas_in(arguments([*inner, *premises]))
            own = [x for x in metas if names & {x.name, self._word(x).index}]
            bodies.append([*self._tests(own, like), *self._elements(own, like), *inner, *premises])
            outer += (x for x in metas_in(arguments(bodies[-1])) if x not in (*own, *outer))
        return replace(self._helper(outer, bodies, like), negated=either.negated)

    def _helper(self, metas: list[Meta], bodies: list[list[Claim]], like: Claim) -> Claim:
        """A claim about the metavariables, which holds if one of the bodies does."""
        metas = [meta for meta in metas if not is_fresh_name(meta.name)]
        args: list[Term] = [*metas] or [NIL()]
        slots = [meta.sort for meta in metas] or [SEQUENCE]
        of = self.helpers.judgement(like.text, slots, Helper((0,), Patience.NONE, False))
        for body in bodies:
            self._add(of, args, body, like)
        return replace(like, judgement=of, args=tuple(args))

    def _premise(self, claim: Claim, implied: list[Claim]) -> Claim:
        """A call under `not` is denied too: `not (f(x) = y)` holds if f has no value there."""
        claim = self._claim(claim, implied)
        if not claim.negated or claim.judgement.helper is not None:
            return claim
        metas, calls = metas_in(claim.args), forms_in(claim.args) & self.helpers.functions.keys()
        if not calls:
            return claim
        return self._helper(metas, [[replace(claim, negated=False)]], claim)

    def _term(self, term: Term, claim: Claim, implied: list[Claim]) -> Term:
        """Recursion is bounded here, as the reader of rules limits the length of a line."""
        if type(term) is not Node or (term.ground and term.form not in (SPREAD, SPREAD_CONTEXT)):
            return term
        if term.form is SPREAD:
            (item, rest), cons = term.args[0].args, term.args[0].form
            return self._run(item, self._term(rest, claim, implied), term.args[1], cons, claim)
        if term.form is SPREAD_CONTEXT:
            context, binding, indices = term.args
            return self._run(binding, self._term(context, claim, implied), indices, None, claim)
        args = [self._term(arg, claim, implied) for arg in term.args]
        if len(args) < len(term.form.slots) and term.form.notation and term.form.notation.bound_run:
            return self._binding_run(term, args, claim, implied)
        return term.with_args(tuple(args))

    def _run(self, item: Node, end: Term, indices: str, cons: Form | None, claim: Claim) -> Term:
        """A run of items before the `end` of a sequence or, with no `cons`, after a context."""
        inner: list[Claim] = []
        item = self._term(item, claim, inner)
        own = [meta for meta in metas_in([item, *arguments(inner)]) if meta.name.endswith(VARYING)]
        outer = [
            x
            for x in metas_in([item, *arguments(inner)])
            if x not in own and not is_fresh_name(x.name)
        ]
        lists = [*(list_of(self._word(meta).base, indices) for meta in own), list_of("", indices)]
        sort, count = cons.sort if cons else forms.ENVIRONMENT, len(lists)
        last = count + len(outer) + 1
        subjects = (last, *range(count)) if cons else tuple(range(count))
        slots = [*(meta.sort for meta in (*lists, *outer)), sort, sort]
        helper = self.helpers.judgement(RUNNING, slots, Helper(subjects))
        run, rest = self.helpers.function(helper), Meta("the rest", sort)
        tails = [list_of(str(index), "tail") for index in range(count)]
        heads = [CONS(*pair) for pair in zip([*own, ""], tails, strict=True)]
        if cons is None:
            longer = run(*tails, *outer, forms.BINDING(rest, *item.args[1:]))
        else:
            longer = cons(item, run(*tails, *outer, rest))
        # If nothing follows the run, the form of the sequence alone picks one of the two rules.
        after = end if form_of(end) is NIL else rest
        self._add(helper, [*[NIL()] * count, *outer, after, after], [], claim)
        if after is end:  # to guess that a sequence ends costs nothing
            self.helpers.rules[-1] = replace(self.helpers.rules[-1], size=self.like.size or 0)
        self._add(helper, [*heads, *outer, rest, longer], [*self._tests(own, claim), *inner], claim)
        return run(*lists, *outer, end)

    def _binding_run(
        self, node: Node, args: list[Term], claim: Claim, implied: list[Claim]
    ) -> Node:
        """A form that binds the names of a sequence, which it keeps in a chain of binders."""
        of = node.form
        assert of.notation is not None and of.notation.bound_run is not None
        sequence, slot, scope = of.notation.bound_run
        cons = next(
            x.form
            for x in subterms(node.args[sequence])
            if type(x) is Node and x.form.sort == of.slots[sequence]
        )
        item = next(
            x.form
            for x in subterms(node.args[sequence])
            if type(x) is Node and x.form.sort == cons.slots[0]
        )
        slots = (cons.sort, cons.sort, sequences.SCOPE, sequences.SCOPE)
        helper = self.helpers.judgement("bound names", slots, Helper((1, 0, 3)))
        named, bare, body, chain = (Meta(fresh_name("_"), sort) for sort in slots)
        parts: list[Term] = [Meta(str(index), sort) for index, sort in enumerate(item.slots)]
        without = item(*parts[:slot], sequences.ABSENT, *parts[slot + 1 :])
        longer = (
            cons(item(*parts), named),
            cons(without, bare),
            body,
            sequences.binder_of(item.slots[slot])(parts[slot], chain),
        )
        self._add(helper, (NIL(), NIL(), body, body), [], claim)
        self._add(
            helper,
            longer,
            [Claim(helper, (named, bare, body, chain), claim.text, claim.span)],
            claim,
        )
        written, args[sequence] = args[sequence], bare
        scoped = sequences.body_of(of)(*(args[each] for each in scope))
        implied.append(Claim(helper, (written, bare, scoped, chain), claim.text, claim.span))
        return of(*(sequences.ABSENT if i in scope else arg for i, arg in enumerate(args)), chain)

    def _for_each(self, each: Each, shared: list[Meta]) -> Claim:
        indices, own = self._range_of(each), self._own(each)
        if indices is None:
            message = (
                f"no sequence with dots in this rule has an element with the index `{each.index}`"
            )
            raise Misplaced(message, each.span)
        like = replace(self.like.conclusion, text=each.text, span=each.span)
        inner: list[Claim] = []
        premises = self._premises(each.premises, [*shared, *own], inner)
        others = [meta for meta in metas_in(arguments([*inner, *premises])) if meta not in own]
        # An index that stands only here, as `j` may, picks an element anew each time.
        taken = {self._word(meta).index for meta in shared}
        local = [
            x for x in others if (index := self._word(x).index).isalpha() and index not in taken
        ]
        inner = [*self._tests([*own, *local], like), *inner, *self._elements(local, like)]
        # The index may be a term too, as in `i ≠ j`. Then it counts the places.
        first = indices.split("..")[0]
        counted = [x for x in others if x == Meta(each.index, forms.NUMERAL) and first.isdigit()]
        following = [Meta("the next place", forms.NUMERAL) for _ in counted]
        inner += (Claim(_SUM, (x, "1", *following), each.text, each.span) for x in counted)
        outer = [
            x
            for x in metas_in(arguments([*inner, *premises]))
            if x not in (*own, *local, *counted, *following) and not is_fresh_name(x.name)
        ]
        lists = [
            *(
                list_of(self._word(x).base, indices) if each.range else self._list_of(x, each.span)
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
        self._add(helper, [*[NIL()] * len(lists), *outer, *counted], [], like)
        self._add(helper, [*heads, *outer, *counted], [*inner, *premises, again], like)
        return Claim(helper, (*lists, *outer, *[first] * len(counted)), each.text, each.span)

    def _elements(self, metas: Iterable[Meta], like: Claim) -> list[Claim]:
        """For each lone index, that its metavariables are at one place in their lists."""
        claims, metas = [], list(metas)
        indexed = (x for x in metas if self._word(x).index and self._word(x).base in self.ranges)
        for index, together in groupby(lambda meta: self._word(meta).index, indexed).items():
            ranges = self.ranges[self._word(together[0]).base]
            ends = ranges[0].split("..")
            around = [each for each in ranges if f"{index}-1" in each or f"{index}+1" in each]
            if around == ranges:  # `ti` stands between its neighbours, and is none of them
                continue
            if index[-2:] in ("-1", "+1"):
                message = f"`{together[0].name}` can only be the end of a sequence with dots"
                raise Misplaced(message, like.span)
            if index.isdigit() and index != ends[0]:
                continue
            lists = [self._list_of(meta, like.span) for meta in together]
            # The index may be a term too, as in `t.j`. Then it counts the places.
            counted = [x for x in metas if x == Meta(index, forms.NUMERAL) and ends[0].isdigit()]
            before = [Meta("the place before", forms.NUMERAL) for _ in counted]
            slots = [meta.sort for meta in (*lists, *together, *counted)]
            helper = self.helpers.judgement("an element", slots, Helper(tuple(range(len(lists)))))
            tails: list[Term] = [list_of(str(place), "tail") for place in range(len(lists))]
            text = f"{' and '.join(meta.name for meta in together)} are in their sequences"
            here = map(CONS, together, [NIL()] * len(lists) if index == ends[1] else tails)
            self._add(helper, [*here, *together, *ends[: len(counted)]], [], like)
            if index != ends[0]:
                later = [CONS(Meta(fresh_name("_"), ""), tail) for tail in tails]
                self._add(
                    helper,
                    [*later, *together, *counted],
                    [
                        Claim(helper, (*tails, *together, *before), text, like.span),
                        *(Claim(_SUM, (*before, "1", x), text, like.span) for x in counted),
                    ],
                    like,
                )
            claims.append(Claim(helper, (*lists, *together, *counted), text, like.span))
        return claims
