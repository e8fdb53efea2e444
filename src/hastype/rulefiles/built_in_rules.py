"""Reads the rules, conjectures and equations of a file in the built-in notation."""

import re
from collections.abc import Sequence
from dataclasses import replace

from toolz import valfilter

from hastype.engine.equality import EQUAL
from hastype.engine.terms import Form, Meta, Node, Span, Term, subterms
from hastype.engine.traversal import rewrite
from hastype.grammars.lexer import VARYING
from hastype.grammars.words import BAD_DOTS, Metavariable, metavariable
from hastype.rulefiles.claims import ClaimReader
from hastype.rulefiles.definitions import Definition, Rule, concluded, with_rules
from hastype.rulefiles.helper_rules import Helpers
from hastype.rulefiles.judgements import Claim, Judgement, judgement
from hastype.rulefiles.outline import RuleText
from hastype.rulefiles.patterns import RUN
from hastype.rulefiles.phrases import Phrase
from hastype.rulefiles.premises import Premise, arguments, metas_in
from hastype.rulefiles.text_reader import TextReader
from hastype.syntax import forms, sequences
from hastype.syntax.source import Misplaced

_EQUATION = judgement("e = e", EQUAL)


def with_own_rules(system: Definition, claims: ClaimReader) -> Definition:
    """The system with the rules of its own file, and the helper rules that they stand for."""
    outline = system.own
    assert outline is not None
    inherited = [each for each in system.judgements if each.helper]
    defined = valfilter(lambda each: isinstance(each.procedure, Judgement), system.functions)
    helpers = Helpers(judgements=inherited[:], functions=defined)
    reader = _BuiltInReader(system, claims, helpers)
    for function in outline.functions:
        name, _, result = re.split(r"[\s(]+(.*)=\s*", function.header.text)
        sort = system.roots[metavariable(result, system.roots).stem]  # type: ignore[union-attr]
        reader.define_function(claims.resolver.functions[sort, name], function.equations)
    conjectures = {each.name.text: reader.rule(each) for each in outline.conjectures}
    rules = with_rules(system.rules, outline, lambda text: concluded(reader.rule(text)))
    return replace(
        system,
        rules=rules,
        conjectures={**system.conjectures, **conjectures},
        judgements=(*system.judgements, *helpers.judgements[len(inherited) :]),
        functions={**system.functions, **helpers.functions},
        helpers=(*system.helpers, *helpers.rules),
    )


class _BuiltInReader(TextReader):
    def __init__(self, system: Definition, claims: ClaimReader, helpers: Helpers) -> None:
        assert system.source is not None
        super().__init__(system.source, system.name, helpers)
        self.claims, self.roots = claims, system.roots

    def rule(self, text: RuleText) -> Rule:
        """Only in a rule with dots is a word such as `ei` a metavariable with an index."""
        self.claims.resolver.has_indices = any(
            self.claims.has_dots(each.span) for each in (*text.premises, text.conclusion)
        )
        return super().rule(text)

    def _sides(self, equation: Phrase, function: Form) -> Claim:
        self.claims.resolver.has_indices = self.claims.has_dots(equation.span)
        cut = re.search(r"(?<=\))\s*=", equation.text)
        if cut is None:
            raise Misplaced(f"expected an equation for {function.name}", equation.span)
        sides = equation.part(0, cut.start()), equation.part(cut.end())
        args = tuple(self.claims.pattern(side.span, function.sort) for side in sides)
        return self._with_runs(Claim(_EQUATION, args, equation.text, equation.span))

    def _claim(self, phrase: Phrase) -> Claim:
        return self._with_runs(self.claims.claim(phrase))

    def _expanded(self, name: Phrase, premises: Sequence[Premise], conclusion: Claim) -> Rule:
        claims = [each for each in (*premises, conclusion) if isinstance(each, Claim)]
        if len(claims) > len(premises):
            *premises, conclusion = _with_type_unknowns(claims)
        return super()._expanded(name, premises, conclusion)

    def _with_runs(self, claim: Claim) -> Claim:
        """Note the index of each metavariable, and make one item of the two ends of each run."""
        if not self.claims.resolver.has_indices:
            return claim
        for meta in metas_in(arguments([claim])):
            if word := metavariable(meta.name, self.roots):
                self.helpers.words[meta.name] = None, word

        def spread(part: Term) -> Term:
            if type(part) is not Node or part.form.name != RUN:
                return part
            first, last, rest = part.args
            ranges: set[str] = set()
            item = self._varying(first, last, ranges, claim.span)
            if len(ranges) != 1:
                raise Misplaced(BAD_DOTS, claim.span)
            cons = sequences.cons_of_sort(part.form.slots[0])
            return sequences.SPREAD(cons(item, rest), ranges.pop())

        args = tuple(rewrite(arg, spread) for arg in claim.args)
        return replace(claim, args=args, mentions=())

    def _varying(self, first: Term, last: Term, ranges: set[str], span: Span) -> Term:
        """What two items share, with a varying metavariable where they differ in an index."""
        if first == last:
            return first
        if type(first) is Node and type(last) is Node and first.form is last.form:
            pairs = zip(first.args, last.args, strict=True)
            return first.with_args(tuple(self._varying(*pair, ranges, span) for pair in pairs))
        one, other = (type(x) is Meta and metavariable(x.name, self.roots) for x in (first, last))
        if not (one and other and one.base == other.base and one.index and other.index):
            raise Misplaced(BAD_DOTS, span)
        ranges.add(f"{one.index}..{other.index}")
        self.helpers.words[one.base + VARYING] = None, Metavariable(one.stem, one.base, "")
        return Meta(one.base + VARYING, first.sort)


def _with_type_unknowns(claims: list[Claim]) -> list[Claim]:
    """An `α` that the rule never binds or looks up means any type, as `τ` does."""
    parts = [part for claim in claims for arg in claim.args for part in subterms(arg)]
    as_types = [
        part.args[0] for part in parts if type(part) is Node and part.form is forms.TYPE_VAR
    ]
    loose = {meta for meta in as_types if as_types.count(meta) == parts.count(meta)}
    if not loose:
        return claims

    def loosen(part: Term) -> Term:
        if type(part) is Node and part.form is forms.TYPE_VAR and part.args[0] in loose:
            return Meta(part.args[0].name, forms.TYPE)
        return part

    return [replace(c, args=tuple(rewrite(arg, loosen) for arg in c.args)) for c in claims]
