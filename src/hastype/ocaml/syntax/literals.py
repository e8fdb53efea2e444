"""What the text of a literal stands for. Terms keep the text as it was written."""

import re

from hastype.syntax.lexer import plain_numeral

_ESCAPE = re.compile(
    r"\\(?:(?P<decimal>[0-9]{3})|x(?P<hex>[0-9a-fA-F]{2})|o(?P<octal>[0-7]{3})"
    r"|u\{(?P<unicode>[0-9a-fA-F]+)\}|(?P<break>\r?\n[ \t]*)|(?P<letter>.))",
    re.DOTALL,
)
_BASES = {"decimal": 10, "hex": 16, "octal": 8, "unicode": 16}
_LETTERS = {"n": "\n", "t": "\t", "b": "\b", "r": "\r", **{each: each for each in "\\'\" "}}
_BITS = {"l": 32, "L": 64, "n": 64}


def contents(literal: str) -> str:
    """The characters of a string or a char. Raises `ValueError` for a code that is too large."""
    if literal[0] == "{":
        return literal[literal.index("|") + 1 : literal.rindex("|")]
    return _ESCAPE.sub(_unescaped, literal[1:-1])


def _unescaped(escape: re.Match[str]) -> str:
    kind = str(escape.lastgroup)
    if kind not in _BASES:
        return "" if kind == "break" else _LETTERS.get(escape[kind], escape[0])
    code = int(escape[kind], _BASES[kind])
    if code > (0x10FFFF if kind == "unicode" else 0xFF) or 0xD800 <= code <= 0xDFFF:
        raise ValueError(escape[0])
    return chr(code)


def in_decimal(integer: str) -> str:
    """An `int` literal as the core systems write it: `0x10` and `0_16` are both `16`."""
    digits = integer.replace("_", "")
    return plain_numeral(digits) if digits.lstrip("-").isdigit() else str(int(digits, 0))


def fits_its_type(integer: str) -> bool:
    """Only a literal that is not decimal may use the sign bit, as on a 64-bit machine."""
    bits = _BITS.get(integer[-1], 63)
    digits = integer.rstrip("lLn").replace("_", "")
    if not digits.isdigit():
        return int(digits, 0) < 1 << bits
    return len(digits.lstrip("0")) <= 20 and int(digits[-21:]) <= 1 << (bits - 1)
