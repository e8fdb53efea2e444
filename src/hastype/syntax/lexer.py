"""Tokens, and the lexer of the `lambda` and `tiny` notations and of types."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple, TypeAlias

from hastype.engine.terms import Span
from hastype.syntax.source import Misplaced

WORD_PATTERN = r"[^\W\dλΛ](?:[^\WλΛ]|['′″])*"
SPACE_PATTERN = r"[\s\u200b-\u200d\u2060\ufeff]"

Kinds: TypeAlias = tuple[str, ...]
"""The terminals that a token may be. The parser takes the first that it can shift."""


DECLARED = "DECLARED"
"""A kind that no grammar has. It marks the tokens of a system's own forms."""


class Token(NamedTuple):
    kinds: Kinds
    text: str
    span: Span


SPELLINGS = {
    **dict.fromkeys(("→", "⇒", "=>", "⟶", "⟹", "➔", "⊃"), "->"),
    **dict.fromkeys(("λ", "𝜆"), "\\"),
    **dict.fromkeys(("×", "∧", "∗"), "*"),
    **dict.fromkeys(("∨", "\\/"), "+"),
    **dict.fromkeys(("↔", "⇔", "<->"), "<=>"),
    "{}": "∅",
    "Λ": "/\\",
    "∩": "&",
    "¬": "~",
    "∀": "forall",
    "∃": "exists",
    "µ": "μ",
    "↦": "|->",
    "∷": "::",
    "≔": ":=",
    "★": "*",
    "⊢": "|-",
    "⊩": "||-",
    "⇓": "==>",
    "≡": "==",
    "≢": "=/=",
    "⊣": "-|",
    "∈": "in",
    "∉": "notin",
    "≠": "!=",
}


def normal_spelling(text: str) -> str:
    """One spelling for a symbol and its Unicode or ASCII twins."""
    return SPELLINGS.get(text, text)


class Lexer:
    """Splits text into words, numbers and the longest of the known symbols."""

    def __init__(self, literals: Mapping[str, Kinds]) -> None:
        self.literals = literals
        sign = "" if "-" in literals else "-?"
        self.pattern = re.compile(
            rf"(?P<skip>{SPACE_PATTERN}+|\(\*(?!\s*(?:\)|⇒|[=-]>)).*?\*\)|#[^\n]*)"
            rf"|(?P<MU>[μµ](?=\s*'?{WORD_PATTERN}\s*\.))"
            rf"|(?P<NAME>['’]?{WORD_PATTERN}|[⊥⊤])|(?P<NUMBER>{sign}[0-9]+)"
            rf"|(?P<symbol>{any_of([*literals, *SPELLINGS])}|.)",
            re.DOTALL,
        )

    def tokens(self, text: str, span: Span) -> Iterator[Token]:
        for match in self.pattern.finditer(text, *span):
            kind, word = match.lastgroup, match.group()
            if kind == "skip":
                continue
            word = "mu" if kind == "MU" else normal_spelling(word).replace("’", "'")
            kinds = self.literals.get(word)
            if kinds is None:
                if kind == "symbol":
                    raise unexpected_character(match.group(), match.span())
                kinds = (str(kind),)
            elif kind == "NUMBER":
                kinds = (*kinds, "NUMBER")
            yield Token(kinds, word, match.span())


def any_of(symbols: Iterable[str]) -> str:
    """A regular expression for the longest of `symbols`."""
    return "|".join(map(re.escape, sorted(symbols, key=len, reverse=True)))


def unexpected_character(character: str, span: Span) -> Misplaced:
    shown = f"`{character}`" if character.isprintable() else f"U+{ord(character[0]):04X}"
    return Misplaced(f"syntax error: unexpected character {shown}", span)
