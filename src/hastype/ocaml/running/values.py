"""Converts between OCaml's values and Python's. A value is a term, with only one spelling."""

import math
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache, reduce

from hastype.engine.budget import OutOfBudget
from hastype.engine.terms import Form, Node, Term
from hastype.ocaml.syntax import forms as ml
from hastype.ocaml.syntax.literals import contents
from hastype.primitives.evaluation import Thrown
from hastype.syntax import forms

MAX_LENGTH = 1_000_000
"""The most bytes in one string, and the most cells in all arrays together."""

SUFFIXES = {forms.NUMBER: "", ml.INT32: "l", ml.INT64: "L", ml.NATIVEINT: "n"}
_BITS = {forms.NUMBER: 63, ml.INT32: 32, ml.INT64: 64, ml.NATIVEINT: 64}
_NAMED_FLOATS = {"inf": "infinity", "-inf": "neg_infinity"}
_ESCAPES = {"\n": "\\n", "\t": "\\t", "\r": "\\r", "\b": "\\b"}


class Mismatch(Exception):
    """An operation got a value of the wrong type, so the run is stuck."""


def value(form: Form, *args: Term) -> Node:
    """A node that is marked as a value, so that no run evaluates it again."""
    node = Node(form, args)
    node.ground = node.is_value = True
    return node


TRUE, FALSE, UNIT, NIL = map(value, (forms.TRUE, forms.FALSE, forms.UNIT, forms.NIL))


def text_of(node: Node, form: Form) -> str:
    if node.form is not form:
        raise Mismatch
    return node.args[0]  # type: ignore[no-any-return]


def integer(number: int, form: Form = forms.NUMBER) -> Node:
    """An integer value, which wraps around as it does on a 64-bit machine."""
    half = 1 << (_BITS[form] - 1)
    return value(form, f"{(number + half) % (2 * half) - half}{SUFFIXES[form]}")


def to_integer(node: Node) -> int:
    return int(text_of(node, forms.NUMBER))


def parse_integer(text: str) -> int:
    digits = text.replace("_", "")
    return int(digits, 10 if digits.lstrip("+-").isdigit() else 0)


def real(number: float) -> Node:
    text = repr(number)
    return value(ml.FLOAT, _NAMED_FLOATS.get(text) or re.sub(r"\.0$", ".", text))


def to_real(node: Node) -> float:
    return float(text_of(node, ml.FLOAT).replace("neg_", "-"))


def parse_real(text: str) -> float:
    text = text.replace("neg_", "-").replace("_", "")
    try:
        return float.fromhex(text) if "x" in text.lower() else float(text)
    except OverflowError:
        return -math.inf if text[0] == "-" else math.inf


def escaped(characters: str, quote: str) -> str:
    def escape(found: re.Match[str]) -> str:
        if found[0] in ("\\", quote):
            return f"\\{found[0]}"
        return _ESCAPES.get(found[0]) or f"\\{ord(found[0]):03}"

    return re.sub(rf"[^ -~]|[\\{quote}]", escape, characters)


def string(characters: str) -> Node:
    """A string value. Each of the `characters` stands for one byte."""
    check_length(len(characters))
    return value(ml.STRING, '"' + escaped(characters, '"') + '"')


def check_length(length: int) -> None:
    if length > MAX_LENGTH:
        raise OutOfBudget(f"a string or the arrays grew past the limit of {MAX_LENGTH:,} items")


def to_string(node: Node) -> str:
    return _bytes_of(text_of(node, ml.STRING))


@lru_cache(maxsize=64)
def _bytes_of(literal: str) -> str:
    """The bytes of a string literal in UTF-8, one character for each."""

    def encoded(escape: re.Match[str]) -> str:
        if escape[1] is None:
            return escape[0]
        return "".join(f"\\{byte:03}" for byte in chr(int(escape[1], 16)).encode())

    if literal[0] == '"':
        literal = re.sub(r"\\(?:u\{([0-9a-fA-F]+)\}|.)", encoded, literal)
    return contents(literal.encode(errors="replace").decode("latin-1"))


def character(code: int) -> Node:
    return value(ml.CHAR, "'" + escaped(chr(code % 256), "'") + "'")


def to_code(node: Node) -> int:
    return ord(contents(text_of(node, ml.CHAR))[0])


def boolean(truth: bool) -> Node:
    return TRUE if truth else FALSE


@lru_cache(maxsize=4096)
def literal(form: Form, text: str) -> Node | None:
    """The value of a literal, or None if the form is no literal's."""
    if form in SUFFIXES:
        return integer(parse_integer(text.removesuffix(SUFFIXES[form])), form)
    if form is ml.FLOAT:
        return real(parse_real(text))
    if form is ml.CHAR:
        return character(to_code(form(text)))
    return string(_bytes_of(text)) if form is ml.STRING else None


def list_of(items: Sequence[Node]) -> Node:
    return reduce(lambda rest, item: value(forms.CONS, item, rest), reversed(items), NIL)


def items_of(chain: Node) -> Iterator[Node]:
    while chain.form is forms.CONS:
        item, chain = chain.args
        yield item


def thrown(name: str, message: str | None = None) -> Thrown:
    """The Python exception that raises one of OCaml's."""
    if message is None:
        return Thrown(value(ml.CONSTANT, name))
    return Thrown(value(ml.CONSTRUCT, name, string(message)))
