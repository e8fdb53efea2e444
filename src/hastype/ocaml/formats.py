"""Finds the conversions of a format string. The rules give them their types."""

import re
from collections.abc import Iterator

from hastype.engine.terms import Node
from hastype.ocaml.syntax.forms import CONVERSIONS
from hastype.ocaml.syntax.literals import contents
from hastype.syntax import forms

# In a set of characters, `%` must be followed by `%` or `@`, unless it is last or begins a range.
_RANGE = r"-(?:%[%@]|[^\]%]|(?=\]))"
_MEMBER = rf"(?:.{_RANGE}|%[%@]|%(?=\])|[^%](?!-))"
_SET = rf"\[\^?+(?>{_MEMBER})(?>-|(?!\]){_MEMBER})*+\]"
_PIECE = re.compile(
    r"@@|@%%|@[\[{](?P<tag><[^>]*>)|"
    r"%(?P<skipped>_)?[-0+ #]*(?P<width>\*|\d+)?(?:\.(?P<precision>\*|[-+]?\d*))?"
    rf"(?P<letters>[lnL][diuxXo]|{_SET}|.?)",
    re.DOTALL | re.ASCII,
)
_LIKE = {
    **dict.fromkeys("diuxXonlLN", "d"),
    **dict.fromkeys("fFeEgGhH", "f"),
    **dict.fromkeys("sS[", "s"),
    **dict.fromkeys("cC", "c"),
    **dict.fromkeys("bB", "b"),
    **{letter: letter for letter in "atr"},
}
_LONGEST_STRING = 2**57 - 9


class BadConversion(Exception):
    """The text of a conversion that no rule types."""


def conversions(literal: str) -> Node:
    """A list with one element for each argument. A `*` takes an integer, as `%d` does."""
    listed = forms.NIL()
    for key in reversed(list(_arguments(contents(literal)))):
        listed = forms.CONS(CONVERSIONS[key](), listed)
    return listed


def _arguments(text: str) -> Iterator[str]:
    for piece in _PIECE.finditer(text):
        letters = piece["letters"]
        if piece["tag"]:  # a format of its own, which no conversion reaches out of
            yield from _arguments(piece["tag"])
        if letters is None:
            continue
        if any(_is_too_large(piece[part] or "") for part in ("width", "precision")):
            raise BadConversion(piece[0][: -len(letters) or None])
        if letters in ("%", "!", "@", ","):
            continue
        is_unskippable = piece["skipped"] and letters in ("a", "t", "r")
        if letters == "[" or letters[:1] not in _LIKE or is_unskippable:
            raise BadConversion(piece[0])
        is_sized = len(letters) == 2 and letters[0] != "["
        stars = _stars(piece)
        if stars and (piece["skipped"] or letters[0] in "c["):
            raise BadConversion(piece[0])
        if not piece["skipped"]:
            yield from "d" * stars
            yield f"{letters[0]}d" if is_sized else _LIKE[letters[0]]


def _is_too_large(number: str) -> bool:
    digits = number.lstrip("*+-0")
    return len(digits) > 18 or int(digits or 0) > _LONGEST_STRING


def _stars(piece: re.Match[str]) -> int:
    """How many `*` a conversion heeds. OCaml passes over a width or a precision with no use."""
    letters, width, precision = piece["letters"], piece["width"], piece["precision"]
    if letters[0] in "c[":
        return int(width == "*")
    if letters in "sSbB":  # a precision stands in for a missing width
        has_width = width is not None or re.match(r"%_?[0+ #]*0[0+ #]*\.", piece[0])
        return int((width if has_width else precision) == "*")
    if letters[-1] in "diuxXo" and piece["skipped"]:
        return int(width == "*")
    return [width, precision].count("*") if letters[-1] in "diuxXofFeEgGhH" else 0
