"""The operations that an `external` of the library can name. OCaml has them in C."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from hastype.engine.terms import Node
from hastype.ocaml.running import values
from hastype.ocaml.running.comparison import compare, is_same
from hastype.ocaml.running.values import Mismatch, boolean, integer, thrown, to_integer
from hastype.ocaml.running.words import CELLS
from hastype.primitives.evaluation import Thrown

if TYPE_CHECKING:
    from hastype.ocaml.running.machine import Machine

Operation = tuple[int, Callable[..., Node]]
"""The number of its arguments, and a function that takes the machine and those arguments."""

_READERS: dict[str, Callable[[Node], Any]] = {
    "int": to_integer,
    "float": values.to_real,
    "string": values.to_string,
    "char": values.to_code,
}
_WRITERS: dict[str, Callable[[Any], Node]] = {
    "int": integer,
    "float": values.real,
    "string": values.string,
    "char": values.character,
}
_INTEGER = re.compile(r"[-+]?(?:0[xX][\da-fA-F][\da-fA-F_]*|0[oO][0-7][0-7_]*|0[bB][01][01_]*)")


def _typed(signature: str, function: Callable[..., Any]) -> Operation:
    """An operation from a Python function.

    `signature` names the argument types, then the result's.
    """
    *parameters, result = signature.split()
    readers, write = [_READERS[each] for each in parameters], _WRITERS[result]
    return len(readers), lambda _, *args: write(function(*map(operator.call, readers, args)))


def _quotient(left: int, right: int) -> int:
    """OCaml's division, which rounds toward zero."""
    if right == 0:
        raise thrown("Division_by_zero")
    return abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)


def _ratio(left: float, right: float) -> float:
    return left / right if right else left * math.copysign(math.inf, right)


def _power(base: float, exponent: float) -> float:
    sign = math.copysign(1, base) if exponent % 2 == 1 else 1
    try:
        return math.pow(base, exponent)
    except (OverflowError, ValueError) as error:
        return math.nan if base and isinstance(error, ValueError) else sign * math.inf


def _total(function: Callable[..., float], at_zero: float = math.nan) -> Callable[..., float]:
    """Make a function return infinity or nan, as C does, where Python raises an exception."""

    def total(*args: float) -> float:
        try:
            return function(*args)
        except OverflowError:
            return math.inf
        except ValueError:
            return math.nan if args[0] else at_zero

    return total


def _rounding(function: Callable[[float], int]) -> Callable[[float], float]:
    return lambda x: math.copysign(function(x), x) if math.isfinite(x) else x


def _integer_of(text: str) -> int:
    is_decimal = re.fullmatch(r"[-+]?[0-9][0-9_]*", text)
    if (is_decimal or _INTEGER.fullmatch(text)) and len(text) < 1000:
        number = values.parse_integer(text)
        if -(2**62) <= number < 2**62 or (not is_decimal and abs(number) < 2**63):
            return number
    raise thrown("Failure", "int_of_string")


def _real_of(text: str) -> float:
    try:
        return values.parse_real(text if text == text.rstrip() else "")
    except ValueError:
        raise thrown("Failure", "float_of_string") from None


def _text_of_real(number: float) -> str:
    text = f"{number:.12g}"
    return f"{text}." if text.lstrip("-").isdigit() else text


def _index(index: int, length: int) -> int:
    if not 0 <= index < length:
        raise thrown("Invalid_argument", "index out of bounds")
    return index


def _extent(machine: Machine, array: Node) -> tuple[int, int]:
    """The address of an array's first cell, and its length."""
    if (addresses := machine.addresses(array)) is None:
        raise Mismatch
    return addresses.start, len(addresses)


def _make(machine: Machine, length: Node, item: Node) -> Node:
    if (count := to_integer(length)) < 0:
        raise thrown("Invalid_argument", "Array.make")
    values.check_length(len(machine.store) + count)
    machine.store += [item] * count
    return values.value(CELLS, str(len(machine.store) - count), str(count))


def _get(machine: Machine, array: Node, index: Node) -> Node:
    start, length = _extent(machine, array)
    return machine.store[start + _index(to_integer(index), length)]  # type: ignore[no-any-return]


def _set(machine: Machine, array: Node, index: Node, item: Node) -> Node:
    start, length = _extent(machine, array)
    machine.store[start + _index(to_integer(index), length)] = item
    return values.UNIT


def _raise(_: Machine, exception: Node) -> Node:
    raise Thrown(exception)


def _comparison(test: Callable[[float, int], bool]) -> Operation:
    return 2, lambda machine, left, right: boolean(test(compare(machine, left, right), 0))


OPERATIONS: dict[str, Operation] = {
    "raise": (1, _raise),
    "and": (2, lambda _, left, right: right if left == values.TRUE else left),
    "or": (2, lambda _, left, right: left if left == values.TRUE else right),
    "same": (2, lambda _, left, right: boolean(is_same(left, right))),
    "compare": (2, lambda run, left, right: integer(int(compare(run, left, right, total=True)))),
    **{name: _comparison(getattr(operator, name)) for name in "eq ne lt gt le ge".split()},
    **{
        f"int_{name}": _typed("int int int", function)
        for name, function in {
            "add": operator.add,
            "sub": operator.sub,
            "mul": operator.mul,
            "div": _quotient,
            "mod": lambda left, right: left - right * _quotient(left, right),
            "and": operator.and_,
            "or": operator.or_,
            "xor": operator.xor,
            "lsl": lambda number, places: number << places % 64,
            "lsr": lambda number, places: number % 2**63 >> places % 64,
            "asr": lambda number, places: number >> places % 64,
        }.items()
    },
    **{
        f"float_{name}": _typed("float float float", function)
        for name, function in {
            "add": operator.add,
            "sub": operator.sub,
            "mul": operator.mul,
            "div": _ratio,
            "pow": _power,
            "mod": _total(math.fmod),
            "atan2": math.atan2,
            "hypot": _total(math.hypot),
            "copysign": math.copysign,
        }.items()
    },
    **{
        f"float_{name}": _typed("float float", _total(getattr(math, name), -math.inf))
        for name in "sqrt exp log log10 cos sin tan acos asin atan tanh fabs".split()
    },
    "float_neg": _typed("float float", operator.neg),
    "float_ceil": _typed("float float", _rounding(math.ceil)),
    "float_floor": _typed("float float", _rounding(math.floor)),
    "float_of_int": _typed("int float", float),
    "int_of_float": _typed("float int", lambda x: int(x) if abs(x) < 2**63 else 0),
    "int_of_char": _typed("char int", int),
    "char_of_int": _typed("int char", int),
    "string_of_int": _typed("int string", str),
    "int_of_string": _typed("string int", _integer_of),
    "string_of_float": _typed("float string", _text_of_real),
    "float_of_string": _typed("string float", _real_of),
    "string_of_char": _typed("char string", chr),
    "string_append": _typed("string string string", operator.add),
    "string_length": _typed("string int", len),
    "string_get": _typed("string int char", lambda text, at: ord(text[_index(at, len(text))])),
    "array_make": (2, _make),
    "array_length": (1, lambda machine, array: integer(_extent(machine, array)[1])),
    "array_get": (2, _get),
    "array_set": (3, _set),
}
