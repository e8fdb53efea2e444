"""Reads one premise or conclusion, by finding the judgement whose pieces it has."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice

from hastype.engine.terms import Form, Node, Span, Term, subterms
from hastype.rulefiles.judgements import APPEND, Claim, Judgement
from hastype.rulefiles.patterns import PatternResolver
from hastype.rulefiles.phrases import MOST_TOKENS, Phrase, check_length
from hastype.syntax import forms
from hastype.syntax.forms import ENVIRONMENT, TERM, TYPE
from hastype.syntax.lalr import Unexpected
from hastype.syntax.lexer import (
    SPACE_PATTERN,
    SPELLINGS,
    WORD_PATTERN,
    Token,
    any_of,
    distance,
    normal_spelling,
)
from hastype.syntax.parsers import parser_for
from hastype.syntax.sequences import SEQUENCE, listed_sort
from hastype.syntax.source import Misplaced
from hastype.syntax.vocabulary import Vocabulary

_MAX_SPLITS = 2000
_DOTS = re.compile(r"(,\s*)(\.\.\.|…)(?=\s*,)")

Slots = list[tuple[list[Token], Span]]
"""The tokens and the span of each slot of a judgement."""


class ClaimReader:
    """For the built-in notation. `text` is the whole file, and `judgements` are tried in order."""

    most_tokens = MOST_TOKENS

    def __init__(
        self,
        text: str,
        vocabulary: Vocabulary,
        roots: Mapping[str, str],
        judgements: Sequence[Judgement],
        functions: Iterable[Form],
    ) -> None:
        self.text = text
        self.judgements = judgements
        self.parser = parser_for("lambda", vocabulary)
        self.resolver = PatternResolver(vocabulary, roots, functions)
        if any(map(listed_sort, vocabulary.declared)):
            # The lexer has no token for dots, so each is masked as a word of the same length.
            self.resolver.dots = {match.span(2) for match in _DOTS.finditer(text)}
            self.text = _DOTS.sub(lambda match: match[1] + "_" * len(match[2]), text)
        symbols = {piece for each in judgements for piece in each.pieces if isinstance(piece, str)}
        symbols |= {*self.parser.literals, *SPELLINGS}
        self.splitter = re.compile(rf"{WORD_PATTERN}|\d+|{any_of(symbols)}|(?!{SPACE_PATTERN}).")

    def has_dots(self, span: Span) -> bool:
        return any(span[0] <= start < span[1] for start, _ in self.resolver.dots)

    def claim(self, phrase: Phrase, negated: bool = False) -> Claim:
        tokens = [
            Token((), normal_spelling(match[0]), match.span())
            for match in self.splitter.finditer(self.text, *phrase.span)
        ]
        check_length(tokens, phrase.span, self.most_tokens)
        if not negated and (inner := re.fullmatch(r"(?:not|¬)\s*\((.*)\)", phrase.text)):
            claim = self.claim(phrase.part(*inner.span(1)), negated=True)
            return replace(claim, text=phrase.text, span=phrase.span)
        mistakes: list[tuple[tuple[int, ...], Misplaced]] = []
        for judgement, slots in self.readings(tokens, phrase.start):
            self.resolver.mentions.clear()
            args = []
            try:
                for slot, sort in zip(slots, judgement.slots, strict=True):
                    args.append(self.slot(*slot, sort))
            except Misplaced as mistake:
                literals = len(judgement.pieces) - len(slots)
                parsed = not isinstance(mistake, Unexpected)
                rank = (literals, len(args), parsed, (mistake.span or (0, 0))[0])
                mistakes.append((rank, mistake))
                continue
            self.check_no_twin(judgement, tokens, slots, phrase)
            mentions = tuple(self.resolver.mentions)
            return Claim(judgement, tuple(args), phrase.text, phrase.span, negated, mentions)
        raise self.best_mistake(phrase, tokens, mistakes)

    def readings(self, tokens: list[Token], start: int) -> Iterator[tuple[Judgement, Slots]]:
        """Each judgement with each way to fill it, first those whose own symbols are written."""
        later = []
        for judgement in self.judgements:
            for slots in islice(_splits(judgement.pieces, tokens, start), _MAX_SPLITS):
                if misfit := self.misfit(judgement, tokens, slots):
                    later.append((misfit, judgement, slots))
                else:
                    yield judgement, slots
        for _, judgement, slots in sorted(later, key=lambda reading: reading[0]):
            yield judgement, slots

    def misfit(self, judgement: Judgement, tokens: list[Token], slots: Slots) -> int:
        """How far the symbols around the slots are from those that the judgement declares."""
        if not judgement.symbols:
            return 0
        inside = {token.span for filling, _ in slots for token in filling}
        written = (self.text[slice(*token.span)] for token in tokens if token.span not in inside)
        return sum(map(distance, written, judgement.symbols))

    def check_no_twin(
        self, judgement: Judgement, tokens: list[Token], slots: Slots, phrase: Phrase
    ) -> None:
        """A symbol that is none of the declared ones must be nearer to one than to the rest."""
        misfit = self.misfit(judgement, tokens, slots)
        for other in self.judgements if misfit else ():
            is_twin = other != judgement and other.is_like(judgement)
            if is_twin and self.misfit(other, tokens, slots) == misfit:
                message = f"this may be `{other.text}` or `{judgement.text}`; write its symbol"
                raise Misplaced(message, phrase.span)

    def best_mistake(
        self, phrase: Phrase, tokens: list[Token], mistakes: list[tuple[tuple[int, ...], Misplaced]]
    ) -> Misplaced:
        """The error of the reading that got furthest."""
        if sum(token.text == "|-" for token in tokens) > 1:
            return Misplaced(
                "premises are set apart by two or more spaces, or by lines", phrase.span
            )
        if mistakes:
            return max(mistakes, key=lambda ranked: ranked[0])[1]
        known = ", ".join(f"`{each.text}`" for each in self.judgements if not each.primitive)
        return Misplaced(
            f"unknown judgement `{phrase.text}`; this system has {known}, "
            "and a `judgement` line declares another",
            phrase.span,
        )

    def slot(self, tokens: list[Token], span: Span, sort: str) -> Term:
        return self.environment(tokens, span) if sort == ENVIRONMENT else self.pattern(span, sort)

    def pattern(self, span: Span, sort: str) -> Term:
        if sort == TYPE and self.text[span[0] : span[1]] in ("*", "★"):
            return forms.STAR()
        start = TYPE if sort in (TYPE, forms.TYPE_NAME) else TERM
        return self.resolver.resolve(self.parser.parse(self.text, start, span), sort)

    def environment(self, tokens: list[Token], span: Span) -> Term:
        """`Γ, x : τ, Δ` or `Γ[x ↦ τ]`. It may start with `∅` or a binding, or be left out."""
        result: Term = None
        for item in _bindings(tokens) if tokens else ():
            if not item:
                raise Unexpected("syntax error: a comma has nothing beside it", span)
            whole = (item[0].span[0], item[-1].span[1])
            if len(item) > 2 and item[1].text == ":":
                name = self.pattern(item[0].span, forms.NAME)
                type_ = self.pattern((item[2].span[0], whole[1]), TYPE)
                result = forms.BINDING(result or forms.NO_BINDINGS(), name, type_)
            elif len(item) > 2 and item[1].text == "::":
                name = self.pattern(item[0].span, forms.TYPE_NAME)
                kind = forms.KINDED(self.pattern((item[2].span[0], whole[1]), TYPE))
                result = forms.BINDING(result or forms.NO_BINDINGS(), name, kind)
            elif [token.text for token in item] in (["∅"], ["·"], ["[]"]):
                result = result or forms.NO_BINDINGS()
            else:
                part = self.pattern(whole, ENVIRONMENT)
                result = part if result is None else APPEND(result, part)
        return result or forms.NO_BINDINGS()

    def form(self, phrase: Phrase, sort: str = TERM) -> Form:
        """The form of which `phrase` is a pattern with only metavariables under it."""
        pattern = self.pattern(phrase.span, sort)
        inner = [part for part in subterms(pattern) if type(part) is Node][1:]
        inner = [x for x in inner if x.form is not forms.STAR and SEQUENCE not in x.form.sort]
        if type(pattern) is not Node or inner:
            raise Misplaced("expected one form, with a metavariable for each argument", phrase.span)
        return pattern.form


def _bindings(tokens: list[Token]) -> list[list[Token]]:
    """The items of an environment, with `Γ[x ↦ τ]` and `Γ[x : τ]` spelled as `Γ, x : τ`."""
    items = []
    for item in _listed(tokens):
        added: list[list[Token]] = []
        while (start := _last_bracket(item)) is not None:
            inner = _listed(item[start + 1 : -1])
            if not all(len(each) > 2 and each[1].text in ("|->", ":", "::") for each in inner):
                break
            added[:0] = [
                [name, sign._replace(text=sign.text.replace("|->", ":")), *rest]
                for name, sign, *rest in inner
            ]
            item = item[:start]
        items += [item, *added] if item or not added else added
    return items


def _last_bracket(item: list[Token]) -> int | None:
    """Where the `[…]` that ends an item starts. At the end of a binding, it is the type's."""
    if len(item) < 2 or item[-1].text != "]" or item[1].text in (":", "::"):
        return None
    depth = 0
    for index in reversed(range(len(item))):
        depth += (item[index].text == "]") - (item[index].text == "[")
        if not depth:
            return index
    return None


def _listed(tokens: list[Token]) -> list[list[Token]]:
    """The tokens, split at each comma that is outside all brackets."""
    items: list[list[Token]] = [[]]
    depth = 0
    for token in tokens:
        depth += (token.text in "([{") - (token.text in ")]}")
        if token.text == "," and not depth:
            items.append([])
        else:
            items[-1].append(token)
    return items


def _splits(pieces: Sequence[str | int], tokens: list[Token], start: int) -> Iterator[Slots]:
    """Each way to give the slots their tokens. Recursion is as deep as a judgement is long."""
    if not pieces:
        if not tokens:
            yield []
    elif isinstance(pieces[0], str):
        if tokens and tokens[0].text == pieces[0]:
            yield from _splits(pieces[1:], tokens[1:], tokens[0].span[1])
    elif all(
        any(token.text == piece for token in tokens) for piece in pieces if isinstance(piece, str)
    ):
        for length in range(len(tokens) + 1) if len(pieces) > 1 else [len(tokens)]:
            span = (tokens[0].span[0], tokens[length - 1].span[1]) if length else (start, start)
            for rest in _splits(pieces[1:], tokens[length:], span[1]):
                yield [(tokens[:length], span), *rest]
