"""OCaml's structural order and its physical equality."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from hastype.engine.terms import Form, Node
from hastype.ocaml.running import values
from hastype.ocaml.running.words import CELLS, CLOSURE, MUTABLE, PRIMITIVE
from hastype.ocaml.syntax import forms as ml
from hastype.syntax import forms

if TYPE_CHECKING:
    from hastype.ocaml.running.machine import Machine

_KEYS: dict[Form, Callable[[Node], Any]] = {
    **dict.fromkeys(values.SUFFIXES, lambda node: int(node.args[0].rstrip("lLn"))),
    ml.FLOAT: values.to_real,
    ml.STRING: values.to_string,
    ml.CHAR: values.to_code,
}
_RANKS = {forms.FALSE: 0, forms.TRUE: 1, forms.NIL: 0, ml.CONSTANT: 0}
"""Of two constructors of one type, one without an argument comes first."""

_FUNCTIONS = (CLOSURE, PRIMITIVE)


def compare(machine: Machine, one: Node, other: Node, *, total: bool = False) -> float:
    """-1, 0 or 1; or nan if a nan was met, unless the order is the `total` one of `compare`."""
    pending = [(one, other)]
    while pending:
        left, right = pending.pop()
        form = left.form
        if total and left is right:
            continue
        if form in _FUNCTIONS or right.form in _FUNCTIONS:
            raise values.thrown("Invalid_argument", "compare: functional value")
        if form is not right.form:
            ranks = ((_RANKS.get(each, 2), each.name) for each in (form, right.form))
            return _sign(*ranks)
        if form in _KEYS:
            first, second = _KEYS[form](left), _KEYS[form](right)
            if first != first or second != second:
                order = _sign(first == first, second == second) if total else math.nan
            else:
                order = _sign(first, second)
            if order:
                return order
            continue
        machine.spend(0.25)
        lefts, rights = _parts(machine, left), _parts(machine, right)
        if len(lefts) != len(rights):
            return _sign(len(lefts), len(rights))
        if form in (ml.CONSTANT, ml.CONSTRUCT, ml.FIELD) and left.args[0] != right.args[0]:
            return -1 if machine.definitions.precedes(left.args[0], right.args[0]) else 1
        pending += zip(reversed(lefts), reversed(rights), strict=True)
    return 0


def _sign(left: Any, right: Any) -> int:
    return int(left > right) - int(left < right)


def _parts(machine: Machine, node: Node) -> list[Node]:
    if node.form is CELLS:
        return [machine.store[address] for address in machine.addresses(node) or ()]
    if node.form is forms.LOCATION:
        return list(filter(None, [machine.read(node)]))
    return [arg for arg in node.args if type(arg) is Node]


def is_same(left: Node, right: Node) -> bool:
    """OCaml's `==`. Integers, characters and constant constructors are the same if they are equal.

    Two records are the same if they share the cell of a mutable field.
    """
    if left.form is ml.RECORD and right.form is ml.RECORD:
        pairs = zip(ml.and_parts(left.args[0]), ml.and_parts(right.args[0]), strict=False)
        return left is right or any(a.args[1].form is MUTABLE and a == b for a, b in pairs)
    is_immediate = left.form in (forms.NUMBER, ml.CHAR, ml.CONSTANT, CELLS) or not left.args
    return left is right or (is_immediate and left == right)
