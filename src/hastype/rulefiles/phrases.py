"""Pieces of a rule file's text that know their place."""

import re
from collections.abc import Iterator, Sized
from typing import NamedTuple

from hastype.engine.terms import Span
from hastype.syntax.lexer import SPACE_PATTERN
from hastype.syntax.source import Misplaced

WIDE_SPACE = "\u2003"
"""In a line, this stands for every space that is as wide as two."""

_WIDE_SPACES = "[\u2000-\u2003\u3000]"
_QUOTED_HASH = r'"[^"\s]*#[^"\s]*"'

MOST_TOKENS = 200


def check_length(tokens: Sized, span: Span, most: int = MOST_TOKENS) -> None:
    """The limit on a line of a rule bounds the depth of every recursion over its patterns."""
    if len(tokens) > most:
        raise Misplaced(f"this line is past the limit of {most} tokens", span)


class Phrase(NamedTuple):
    text: str
    start: int

    @property
    def span(self) -> Span:
        return self.start, self.start + len(self.text)

    def part(self, start: int, end: int | None = None) -> "Phrase":
        """A part of the text, less the spaces at its ends."""
        text = self.text[start:end]
        return Phrase(text.strip(), self.start + start + len(text) - len(text.lstrip()))

    def between(self, first: "Phrase", last: "Phrase") -> "Phrase":
        """All from one of its parts to another, with both."""
        return self.part(first.start - self.start, last.span[1] - self.start)

    def split(self, separator: str) -> list["Phrase"]:
        cuts = [
            0,
            *(cut for match in re.finditer(separator, self.text) for cut in match.span()),
            None,
        ]
        parts = (self.part(cuts[i] or 0, cuts[i + 1]) for i in range(0, len(cuts), 2))
        return [part for part in parts if part.text]


class Line(NamedTuple):
    phrase: Phrase
    indent: int
    follows_blank: bool

    @property
    def text(self) -> str:
        return self.phrase.text


def lines_of(text: str) -> Iterator[Line]:
    """Each line that has more than a comment, less the comment."""
    text = re.sub(_WIDE_SPACES, WIDE_SPACE, text)
    text = re.sub(rf"(?![\n\t{WIDE_SPACE}]){SPACE_PATTERN}", " ", text)
    comment = _comment(text)
    follows_blank = False
    for match in re.finditer(r"^.*", text, re.M):
        phrase = Phrase(comment.split(match[0], maxsplit=1)[0], match.start()).part(0)
        if phrase.text:
            yield Line(phrase, phrase.start - match.start(), follows_blank)
            follows_blank = False
        elif not match[0].strip():
            follows_blank = True


def _comment(text: str) -> re.Pattern[str]:
    """Where a grammar has `"#"` as a token, a comment starts its line or follows two spaces."""
    has_grammar = re.search(r"^[^\S\n]*grammar\b", text, re.M)
    if has_grammar and re.search(rf"^(?:[^#\n]*::=|[^\S\n]*\|)[^#\n]*?{_QUOTED_HASH}", text, re.M):
        return re.compile(r"(?:^\s?|\s\s|\t)#")
    return re.compile("#")
