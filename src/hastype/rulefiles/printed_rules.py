"""Reads the rules, equations and conjectures of a file that has a grammar of its own."""

from collections.abc import Mapping

from hastype.engine.terms import Form, Meta, Node, Span, Term, fresh_name
from hastype.grammars.chains import Leaves
from hastype.grammars.lexer import CLOSE, OPEN, VARYING, Mode, Token
from hastype.grammars.model import Sort
from hastype.grammars.parser import GrammarParser
from hastype.grammars.words import DOTS, Metavariable
from hastype.rulefiles.helper_rules import Helpers
from hastype.rulefiles.judgements import Claim, Judgement
from hastype.rulefiles.phrases import Phrase, check_length
from hastype.rulefiles.premises import Each
from hastype.rulefiles.text_reader import TextReader
from hastype.syntax import forms
from hastype.syntax.source import Source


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


class RuleReader(TextReader):
    def __init__(
        self,
        source: Source,
        system: str,
        parser: GrammarParser,
        claims: Mapping[Form, Judgement],
        helpers: Helpers,
    ) -> None:
        super().__init__(source, system, helpers)
        self.parser, self.claims = parser, claims

    def _tokens(self, span: Span) -> list[Token]:
        tokens = self.parser.lexers[Mode.RULE].tokens(self.source.text, span)
        check_length(tokens, span)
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

    def _premise(self, phrase: Phrase, following: list[Phrase]) -> Claim | Each:
        """Dots between two premises make a `for each` of them."""
        if len(following) > 1 and following[0].text in DOTS:
            start, end = phrase.start, following[1].span[1]
            phrase = Phrase(self.source.text[start:end], start)
            del following[:2]
        tokens = self._tokens(phrase.span)
        closing = [index for index, token in enumerate(tokens) if CLOSE in token.kinds]
        if OPEN in tokens[0].kinds and closing == [len(tokens) - 1]:
            premise = self._claim(phrase, tokens[1:-1])
            return Each("", [premise], " ".join(phrase.text.split()), phrase.span, tokens[0].text)
        return self._claim(phrase, tokens)
