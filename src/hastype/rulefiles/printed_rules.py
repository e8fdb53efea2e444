"""Reads the rules, equations and conjectures of a file that has a grammar of its own."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from hastype.engine.equality import EQUAL
from hastype.engine.terms import Form, Meta, Node, Span, Term, form_of, fresh_name
from hastype.grammars.chains import Leaves
from hastype.grammars.lexer import CLOSE, OPEN, VARYING, Mode, Token
from hastype.grammars.model import Sort
from hastype.grammars.parser import GrammarParser
from hastype.grammars.words import DOTS, Metavariable, metavariable
from hastype.rulefiles.definitions import Rule
from hastype.rulefiles.expansion import Expansion, Helpers
from hastype.rulefiles.judgements import Claim, Helper, Judgement
from hastype.rulefiles.outline import Phrase, RuleText
from hastype.rulefiles.premises import Each, Premise
from hastype.syntax import forms
from hastype.syntax.source import Misplaced, Source

MOST_TOKENS = 200

_RANGE = r"(?:∈|in)\s*[01]\s*(?:\.{2,3}|…)\s*[a-z]"
_FOR_EACH = re.compile(
    rf"(?:for\s+(?:each|all)\s+|∀\s*(?=\w+\s*{_RANGE}))(?P<index>\w+)\s*(?:{_RANGE})?\s*[:,.]?"
)
_SOME_INDEX = re.compile(rf"(?P<index>[ijk])\s*{_RANGE}")
_GAP = r"\s{2,}|\t"


def claim_of(
    node: Node, claims: Mapping[Form, Judgement], hidden: Term
) -> tuple[Judgement, tuple[Term, ...], bool]:
    """The judgement that was parsed, its arguments, and whether it is negated.

    `hidden` stands for the context of a typing that is written without one.
    """
    negated = False
    while node.form is forms.NEGATED:
        node, negated = node.args[0], not negated
    judgement = claims[node.form]
    args = dict(zip(judgement.places, node.args, strict=True))
    return judgement, tuple(args.get(slot, hidden) for slot in range(len(judgement.slots))), negated


class RuleReader:
    def __init__(
        self,
        source: Source,
        system: str,
        parser: GrammarParser,
        claims: Mapping[Form, Judgement],
        helpers: Helpers,
    ) -> None:
        self.source, self.system = source, system
        self.parser, self.claims, self.helpers = parser, claims, helpers

    def rule(self, text: RuleText) -> Rule:
        premises, conclusion = list(self._premises(text.premises)), self._claim(text.conclusion)
        return self._expanded(text.name, premises, conclusion)

    def _expanded(self, name: Phrase, premises: Sequence[Premise], conclusion: Claim) -> Rule:
        like = Rule(name.text, (), conclusion, self.system, self.source, name.span)
        return Expansion(self.helpers, like).rule(premises, conclusion)

    def _tokens(self, span: Span) -> list[Token]:
        tokens = self.parser.lexers[Mode.RULE].tokens(self.source.text, span)
        if len(tokens) > MOST_TOKENS:
            raise Misplaced(f"this line is past the limit of {MOST_TOKENS} tokens", span)
        return tokens

    def _leaves(self, mentions: dict[Span, Meta]) -> Leaves:
        """Makes the metavariables, and notes in `mentions` where each stands."""

        def leaf(token: Token, sort: Sort) -> Term:
            if token.text == "_":
                return Meta(fresh_name("_"), sort.name)
            stems, base = self.parser.grammar.stems, token.text.removesuffix(VARYING)
            word = self.parser.lexers[Mode.RULE].metavariable(base)
            assert word is not None
            if base != token.text:
                self.helpers.words[token.text] = stems[word.stem], Metavariable(word.stem, base, "")
                return Meta(token.text, sort.name)
            self.helpers.words[word.name] = stems[word.stem], word
            return mentions.setdefault(token.span, Meta(word.name, sort.name))

        return leaf

    def _claim(self, phrase: Phrase, tokens: list[Token] | None = None) -> Claim:
        mentions: dict[Span, Meta] = {}
        node = self.parser.parse_tokens(
            tokens or self._tokens(phrase.span), phrase.span, None, self._leaves(mentions)
        )
        judgement, args, negated = claim_of(
            node, self.claims, Meta("no context", forms.ENVIRONMENT)
        )
        mentioned = tuple((meta, span) for span, meta in mentions.items())
        return Claim(judgement, args, phrase.text, phrase.span, negated, mentioned)

    def _premises(self, phrases: Sequence[Phrase]) -> Iterator[Claim | Each]:
        # `j ∈ 1..n` says what `lj` means anyway.
        phrases = [each for each in phrases if not _SOME_INDEX.fullmatch(each.text)]
        while phrases:
            phrase, before = phrases.pop(0), []
            if (
                phrases
                and _FOR_EACH.fullmatch(phrases[0].text)
                and self._adjoin(phrase, phrases[0])
            ):
                before, phrase = [phrase], phrases.pop(0)  # as in `ti : Ti    for each i`
            if each := _FOR_EACH.match(phrase.text):
                parts = before or phrase.part(each.end()).split(_GAP)
                premises = [self._claim(part) for part in parts]
                if not premises:
                    raise Misplaced(
                        "`for each` governs the rest of its line, which is empty", phrase.span
                    )
                index = metavariable(f"x{each['index']}", ["x"])
                yield Each(
                    index.index if index else each["index"], premises, phrase.text, phrase.span
                )
                continue
            if len(phrases) > 1 and phrases[0].text in DOTS:
                start, end = phrase.start, phrases[1].span[1]
                phrase = Phrase(self.source.text[start:end], start)
                del phrases[:2]
            tokens = self._tokens(phrase.span)
            if OPEN in tokens[0].kinds and [
                i for i, x in enumerate(tokens) if CLOSE in x.kinds
            ] == [len(tokens) - 1]:
                premise = self._claim(phrase, tokens[1:-1])
                yield Each(
                    "", [premise], " ".join(phrase.text.split()), phrase.span, tokens[0].text
                )
            else:
                yield self._claim(phrase, tokens)

    def _adjoin(self, one: Phrase, other: Phrase) -> bool:
        return "\n" not in self.source.text[one.span[1] : other.start]

    def equations(self, function: Form, of: Judgement, lines: Sequence[Phrase]) -> None:
        """Each becomes a rule, with the premises that no earlier one matches."""
        earlier: list[tuple[Judgement, tuple[Term, ...]]] = []
        for line in lines:
            equation, *conditions = self._equation(line)
            claim = self._claim(equation)
            if claim.judgement.primitive is not EQUAL or form_of(claim.args[0]) is not function:
                raise Misplaced(f"expected an equation for {function.name}", equation.span)
            given = claim.args[0].args
            premises = list(self._premises([x for x in conditions if x.text != "otherwise"]))
            guards = [
                replace(claim, judgement=guard, args=given, negated=True)
                for guard, patterns in earlier
                if all(map(self._may_overlap, given, patterns))
            ]
            rule = self._expanded(
                equation,
                [*guards, *premises],
                replace(claim, judgement=of, args=(*given, claim.args[1])),
            )
            assert of.helper is not None
            guard = self.helpers.judgement(
                equation.text, of.slots[:-1], Helper((of.subject,), shrinks=False)
            )
            self.helpers.rules += (
                rule,
                self._expanded(equation, premises, replace(claim, judgement=guard, args=given)),
            )
            earlier.append((guard, given))

    def _equation(self, line: Phrase) -> list[Phrase]:
        """The equation, and then its conditions."""
        return line.split(r"(?:\s{2,}|\t)(?:(?:if|where|when|and)\s+)?")

    def first_pattern(self, lines: Sequence[Phrase]) -> int | None:
        """The first argument that some equation takes apart."""
        sides = (self._claim(self._equation(line)[0]).args[0] for line in lines)
        slots = (
            slot
            for side in sides
            for slot, arg in enumerate(getattr(side, "args", ()))
            if type(arg) is not Meta
        )
        return min(slots, default=None)

    def _may_overlap(self, one: Term, other: Term) -> bool:
        forms_ = {form_of(one), form_of(other)}
        is_plain = all(
            each is not None and each.sort != "raw" and each not in self.helpers.functions
            for each in forms_
        )
        return len(forms_) == 1 or not is_plain
