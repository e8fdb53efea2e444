"""Reads one production, or the heading of a judgement or a function, into its pieces."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from hastype.grammars.model import NOWHERE, Piece, Place, Production, Repeat, Slot, Sort
from hastype.grammars.words import BAD_DOTS, DOTS, WORD, dots_at, metavariable

MAX_PIECES = 60

NOTE = re.compile(r"\(\s*(?:(left|right)\s+(\d+)|bind\s+([^()]+?)\s+in\s+([^()]+))\s*\)\s*$")
_TOKEN = re.compile(rf'"[^"\s]+"|\.\.\.?|{WORD}|\d+|(?:(?!\.\.)[-!#$%&*+./:<=>?@\\^|~])+|\S')
_LETTER = re.compile(r"[^\W\d_₀-₉][\d₀-₉]*['′]*")
_CONSTANT_LETTERS = "ειοω"


class _Word(NamedTuple):
    text: str
    start: int
    is_spaced: bool
    is_quoted: bool


def read_production(
    sort: Sort | None, text: str, stems: Mapping[str, Sort], place: Place = NOWHERE
) -> Production:
    """A word is a slot if it is a stem with digits or primes, and is not in double quotes."""
    level, associativity, scopes = None, "", []
    while note := NOTE.search(text):
        text = text[: note.start()].rstrip()
        if note[1]:
            associativity, level = note[1], int(note[2][:3])
            if not 1 <= level <= 9:
                raise place.error("a precedence is a number from 1 to 9")
        else:
            scopes.append((re.findall(WORD, note[3]), re.findall(WORD, note[4])))
    words = _words(text, stems)
    if not 0 < len(words) <= MAX_PIECES:
        raise place.error(f"a production is from 1 to {MAX_PIECES} words and symbols")
    production = _Reader(words, stems, place).production(sort, text, 0, len(words))
    production.level, production.associativity = level and level * 10, associativity
    production.scopes = scopes[::-1]
    return production


def _words(text: str, stems: Mapping[str, Sort]) -> list[_Word]:
    words = []
    for match in _TOKEN.finditer(text):
        word, start = match[0], match.start()
        is_spaced, is_quoted = text[start - 1 : start].isspace(), len(word) > 2 and word[0] == '"'
        is_glued = not word[0].isascii() and word[0].isalpha() and not metavariable(word, stems)
        if is_glued and (_LETTER.fullmatch(word[1:]) or metavariable(word[1:], stems)):
            words.append(_Word(word[0], start, is_spaced, True))  # the `λ` of `λx`
            word, start, is_spaced = word[1:], start + 1, False
        words.append(_Word(word.strip('"') if is_quoted else word, start, is_spaced, is_quoted))
    return words


class _Reader:
    def __init__(self, words: list[_Word], stems: Mapping[str, Sort], place: Place) -> None:
        self.words, self.stems, self.place = words, stems, place
        texts = [word.text for word in words]
        self.sequences = {}
        for index, word in enumerate(words):
            if word.text in DOTS and not word.is_quoted:
                if (dots := dots_at(texts, index, stems)) is None:
                    raise self.at(word).error(BAD_DOTS)
                self.sequences[dots.start] = dots

    def at(self, word: _Word) -> Place:
        source, span = self.place
        return Place(source, span and (span[0] + word.start, span[0] + word.start + len(word.text)))

    def production(self, sort: Sort | None, text: str, start: int, end: int) -> Production:
        pieces: list[Piece] = []
        spaced, index = [], start
        while index < end:
            spaced.append(self.words[index].is_spaced and index > start)
            if (dots := self.sequences.pop(index, None)) is None:
                pieces.append(self.piece(index, is_judgement=sort is None))
                index += 1
                continue
            item = self.production(sort, text, index, index + dots.length)
            item.sort = None
            between = self.words[index + dots.length :][: dots.gap + 1]
            gap = "".join(" " * word.is_spaced + word.text for word in between[:-1])
            gap += " " * (between[-1].is_spaced or not gap or gap == ",")
            pieces.append(Repeat(item, tuple(word.text for word in between[:-1]), gap))
            index = dots.end
        return Production(sort, pieces, spaced, text, self.place)

    def piece(self, index: int, *, is_judgement: bool) -> Piece:
        word = self.words[index]
        following = self.words[index + 1].text if index + 1 < len(self.words) else ""
        is_article = word.text == "a" and index and following.isalpha() and len(following) > 2
        if word.is_quoted or (is_judgement and is_article and self.words[index - 1].text.isalpha()):
            return word.text
        meta = metavariable(word.text, self.stems)
        if meta is not None and not meta.index.isalpha():
            return Slot(self.stems[meta.stem], word.text)
        # A capital or a Greek letter in front is a keyword, as in `S n` and `π₁ e`.
        is_sign = not word.text.isascii() and (following or word.text in _CONSTANT_LETTERS)
        is_usual = word.text == "s" if following else word.text in "oz"  # a base type, a numeral
        is_call = is_judgement and following == "("  # as in the heading `function f(t) = t`
        is_head = not index and (
            is_sign or is_call or (len(word.text) == 1 and (word.text.isupper() or is_usual))
        )
        if _LETTER.fullmatch(word.text) and not is_head and word.text not in "λΛΠμ":
            raise self.at(word).error(
                f"the stem `{word.text[0]}` has no sort; declare it, as in `{word.text[0]} ∈ "
                f"names` or `{word.text[0]} ::= …`, or put a keyword in double quotes"
            )
        return word.text
