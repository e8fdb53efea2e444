"""Finds the conversions of a format string. The rules give them their types."""

import re

from hastype.engine.terms import Node
from hastype.ocaml.syntax.forms import CONVERSIONS
from hastype.ocaml.syntax.literals import contents
from hastype.syntax import forms

_CONVERSION = re.compile(
    r"%(?P<skipped>_)?[-0+ #]*(?P<width>\*|\d+)?(?:\.[-+]?(?P<precision>\*|\d*))?"
    r"(?P<letters>[lnL][diuxXo]|\[\^?\]?[^\]]*\]|.?)",
    re.DOTALL,
)
_LIKE = {
    **dict.fromkeys("diuxXonlLN", "d"),
    **dict.fromkeys("fFeEgGhH", "f"),
    **dict.fromkeys("sS[", "s"),
    **dict.fromkeys("cC", "c"),
    **dict.fromkeys("bB", "b"),
    **{letter: letter for letter in "atr"},
}


class BadConversion(Exception):
    """The text of a conversion that no rule types."""


def conversions(literal: str) -> Node:
    """A list with one element for each argument. A `*` takes an integer, as `%d` does."""
    found = []
    for match in _CONVERSION.finditer(contents(literal)):
        letters = match["letters"]
        if letters == "[" or (letters in ("r", "(", "{") and match["skipped"]):
            raise BadConversion(match[0])
        if letters in ("%", "!", "@", ",") or match["skipped"]:
            continue
        if letters[:1] not in _LIKE:
            raise BadConversion(match[0])
        found += ["d" for part in ("width", "precision") if match[part] == "*"]
        found.append(
            f"{letters[0]}d" if len(letters) == 2 and letters[0] != "[" else _LIKE[letters[0]]
        )
    listed = forms.NIL()
    for key in reversed(found):
        listed = forms.CONS(CONVERSIONS[key](), listed)
    return listed
