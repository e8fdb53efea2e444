"""Expands each sequence with dots into a helper that relates it to one list for each stem."""

from dataclasses import replace

from hastype.engine.lists import Unzipping
from hastype.engine.relations import Relation
from hastype.engine.terms import (
    Form,
    Meta,
    Node,
    Term,
    form_of,
    fresh_name,
    is_fresh_name,
    subterms,
)
from hastype.grammars.lexer import VARYING
from hastype.rulefiles.definitions import Rule
from hastype.rulefiles.helper_rules import CONS, RUNNING, Helpers, list_of
from hastype.rulefiles.judgements import Claim, Helper
from hastype.rulefiles.premises import arguments, metas_in
from hastype.syntax import forms, sequences
from hastype.syntax.sequences import NIL, SPREAD, SPREAD_CONTEXT


class Dots:
    """Of one rule. `like` has the name and the place that its helper rules get."""

    def __init__(self, helpers: Helpers, like: Rule) -> None:
        self.helpers, self.like = helpers, like

    def expanded(self, claim: Claim, implied: list[Claim]) -> Claim:
        """The claim with no dots. The premises that it then needs are added to `implied`."""
        return replace(claim, args=tuple(self._term(arg, claim, implied) for arg in claim.args))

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
        """A run of items before the `end` of a sequence or, with no `cons`, after a context.

        The result is a call of a helper function, from the lists to the whole. It has one rule
        for empty lists, and one that makes an item of their heads.
        """
        inner: list[Claim] = []
        item = self._term(item, claim, inner)
        own = [meta for meta in metas_in([item, *arguments(inner)]) if meta.name.endswith(VARYING)]
        outer = [
            x
            for x in metas_in([item, *arguments(inner)])
            if x not in own and not is_fresh_name(x.name)
        ]
        lists = [
            *(list_of(self.helpers.word(meta).base, indices) for meta in own),
            list_of("", indices),
        ]
        sort, count = cons.sort if cons else forms.ENVIRONMENT, len(lists)
        last = count + len(outer) + 1
        subjects = (last, *range(count)) if cons else tuple(range(count))
        slots = [*(meta.sort for meta in (*lists, *outer)), sort, sort]
        tests = self.helpers.tests(own, claim)
        is_plain = type(item) is Node and item.args == tuple(own) and not item.form.binds
        kind = Unzipping if cons and is_plain and form_of(end) is NIL and not tests else Relation
        helper = self.helpers.judgement(RUNNING, slots, Helper(subjects, relation=kind))
        run, rest = self.helpers.function(helper), Meta("the rest", sort)
        tails = [list_of(str(index), "tail") for index in range(count)]
        heads = [CONS(*pair) for pair in zip([*own, ""], tails, strict=True)]
        if cons is None:
            longer = run(*tails, *outer, forms.BINDING(rest, *item.args[1:]))
        else:
            longer = cons(item, run(*tails, *outer, rest))
        # If nothing follows the run, the form of the sequence alone picks one of the two rules.
        after = end if form_of(end) is NIL else rest
        self.helpers.add(self.like, helper, [*[NIL()] * count, *outer, after, after], [], claim)
        if after is end:  # to guess that a sequence ends costs nothing
            self.helpers.rules[-1] = replace(self.helpers.rules[-1], size=self.like.size or 0)
        self.helpers.add(self.like, helper, [*heads, *outer, rest, longer], [*tests, *inner], claim)
        return run(*lists, *outer, end)

    def _binding_run(
        self, node: Node, args: list[Term], claim: Claim, implied: list[Claim]
    ) -> Node:
        """A form that binds the names of a sequence, which it keeps in a chain of binders.

        A helper relates the sequence with its names, the same with none, the scope, and the chain.
        """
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
        self.helpers.add(self.like, helper, (NIL(), NIL(), body, body), [], claim)
        shorter = Claim(helper, (named, bare, body, chain), claim.text, claim.span)
        self.helpers.add(self.like, helper, longer, [shorter], claim)
        written, args[sequence] = args[sequence], bare
        scoped = sequences.body_of(of)(*(args[each] for each in scope))
        implied.append(Claim(helper, (written, bare, scoped, chain), claim.text, claim.span))
        return of(*(sequences.ABSENT if i in scope else arg for i, arg in enumerate(args)), chain)
