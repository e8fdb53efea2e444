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


RARER_SYMBOLS = frozenset("⇒⟶⟹➔⊃∧★∨↔")
"""Each is read as a commoner symbol, unless a system declares both."""

_TYPED_AS = {"->": "→", "=>": "⇒", "\\/": "∨", "<->": "↔"}
_LOOKALIKES = ({"→", "⟶", "➔"}, {"⇒", "⟹"})


def own_symbol(text: str) -> str:
    """One spelling for a symbol and its ASCII twin, but not for other symbols like it."""
    text = _TYPED_AS.get(text, text)
    return text if text in RARER_SYMBOLS or text == "→" else normal_spelling(text)


def distance(one: str, other: str) -> int:
    """0 for two spellings of one symbol, 1 for symbols that look alike, and otherwise 2."""
    pair = {own_symbol(one), own_symbol(other)}
    return 0 if len(pair) == 1 else 1 if any(pair <= each for each in _LOOKALIKES) else 2


_COMMENT = r"\(\*(?!\s*(?:\)|⇒|[=-]>)).*?\*\)"


class Lexer:
    """Splits text into words, numbers and the longest of the known symbols."""

    def __init__(self, literals: Mapping[str, Kinds]) -> None:
        self.literals = literals
        self.apart = _kept_apart(literals)
        sign = "" if "-" in literals else "-?"
        self.pattern = re.compile(
            rf"(?P<skip>{SPACE_PATTERN}+|{_COMMENT}|#[^\n]*)"
            rf"|(?P<MU>[μµ](?=\s*'?{WORD_PATTERN}\s*\.))"
            rf"|(?P<NAME>['’]?{WORD_PATTERN}|[⊥⊤])|(?P<NUMBER>{sign}[0-9]+)"
            rf"|(?P<symbol>{any_of([*literals, *SPELLINGS])}|.)",
            re.DOTALL,
        )

    def _matches(self, text: str, start: int, end: int) -> Iterator[re.Match[str]]:
        """Stop looking for comments after the first `(*` that nothing closes.

        Otherwise each later `(*` would scan to the end of the text, which is quadratic.
        """
        last = text.rfind("*)", start, end)
        for match in self.pattern.finditer(text, start, end):
            yield match
            if match.start() > last and text.startswith("(*", match.start()):
                plain = re.compile(self.pattern.pattern.replace(f"|{_COMMENT}", ""), re.DOTALL)
                yield from plain.finditer(text, match.end(), end)
                return

    def tokens(self, text: str, span: Span) -> Iterator[Token]:
        for match in self._matches(text, *span):
            kind, word = match.lastgroup, match.group()
            if kind == "skip":
                continue
            if word in self.apart:
                yield Token(*self.apart[word], match.span())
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


def _kept_apart(literals: Mapping[str, Kinds]) -> dict[str, tuple[Kinds, str]]:
    """The tokens for rarer symbols to which a system gives a form of their own, by spelling.

    If a system declares `⇒`, it is no longer read as `→`, except where only `→` would fit.
    An operator on terms also takes its lookalikes, such as `⟹`, unless another form has them.
    """
    found = {}
    for symbol in sorted(RARER_SYMBOLS.intersection(literals)):
        common = normal_spelling(symbol)
        kinds = (*literals[symbol], *literals.get(common, ()))
        is_operator = literals[symbol] == ("INFIX",) and "INFIX" not in literals.get(common, ())
        for text in (common, *SPELLINGS):
            is_free = is_operator and own_symbol(text) not in literals
            if distance(text, symbol) <= (1 if is_free else 0):
                found[text] = kinds, symbol
    return found


def plain_numeral(text: str) -> str:
    """A decimal numeral with no leading zeros and no `-0`, since rules compare them as text."""
    digits = text.lstrip("-0")
    return f"-{digits}" if digits and text[0] == "-" else digits or "0"


def any_of(symbols: Iterable[str]) -> str:
    """A regular expression for the longest of `symbols`."""
    return "|".join(map(re.escape, sorted(symbols, key=len, reverse=True)))


def unexpected_character(character: str, span: Span) -> Misplaced:
    shown = f"`{character}`" if character.isprintable() else f"U+{ord(character[0]):04X}"
    return Misplaced(f"syntax error: unexpected character {shown}", span)
