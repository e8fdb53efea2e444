"""Supplies the `end` that a `let` of the `tiny` notation may leave out."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from hastype.syntax.lexer import Token

_CLOSERS = {"(": ")", "[": "]", "let": "in", "if": "fi"}
_SEPARATORS = (",", "then", "else")


@dataclass
class _Stretch:
    """The text between two brackets or keywords, which no `fun` or `let` can reach out of."""

    closer: str
    marks: list[tuple[str, int]] = field(default_factory=list)
    """Each `fun`, `in` and `end`, with its place among the tokens."""

    def missing_ends(self, stop: int) -> Iterator[int]:
        """The places where an `end` must be added.

        Each `fun` needs its `end`, so a `let` takes a written one only while some are spare.
        """
        spare = sum((word == "end") - (word == "fun") for word, _ in self.marks)
        opened: list[str] = []
        for word, place in self.marks:
            if word != "end":
                opened.append(word)
                continue
            while opened[-1:] == ["in"] and spare <= 0:
                opened.pop()
                yield place
            if opened and opened.pop() == "in":
                spare -= 1
        while opened and opened.pop() == "in":
            yield stop


def with_ends(tokens: list[Token], end: Token) -> Iterator[Token]:
    """The `tiny` notation, with an `end` for each `let` that has none."""
    stretches, missing = [_Stretch("")], [0] * (len(tokens) + 1)

    def finish(stop: int) -> _Stretch:
        for place in stretches[-1].missing_ends(stop):
            missing[place] += 1
        return stretches.pop()

    for place, token in enumerate(tokens):
        if token.text in _CLOSERS:
            stretches.append(_Stretch(_CLOSERS[token.text]))
        elif token.text in _SEPARATORS:
            stretches.append(_Stretch(finish(place).closer))
        elif token.text == stretches[-1].closer:
            finish(place)
            stretches[-1].marks += [("in", place)] * (token.text == "in")
        elif token.text in ("fun", "end"):
            stretches[-1].marks.append((token.text, place))
    finish(len(tokens))
    for place, token in enumerate(tokens):
        yield token
        yield from [end._replace(span=(token.span[1],) * 2)] * missing[place + 1]
