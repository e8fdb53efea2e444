"""Trees with logic variables in them.

A term is a `Node`, a `LogicVar`, or an atom. Atoms are strings (names and the text of
literals), so that no two of them are equal by accident, as `1` and `True` are.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, TypeAlias

from toolz import count, take
from unification import Var

Term: TypeAlias = Any
Span: TypeAlias = tuple[int, int]
"""Offsets into a source text; the end is exclusive."""

clock = itertools.count(1).__next__
"""A number larger than every one that it gave before."""


class LogicVar(Var):  # type: ignore[misc]
    """A kanren variable that is hashed by identity and is not interned.

    `age` starts as the time `born` and only falls: binding a variable makes all that
    it then reaches at least as old as itself. So a term built at time t reaches, in any
    state, only variables whose age is at most t.
    """

    __slots__ = ("age", "born")
    __new__ = object.__new__
    __hash__ = object.__hash__
    __eq__ = object.__eq__

    def __init__(self) -> None:
        self.age = self.born = clock()

    @property
    def token(self) -> str:
        return f"_{id(self):x}"

    def __repr__(self) -> str:
        return Node.display(self)

    __str__ = __repr__

    def __reduce__(self) -> tuple[type[LogicVar], tuple[()]]:
        return LogicVar, ()


class Operand(NamedTuple):
    """The lowest level that may stand bare in a slot, and the stem of its metavariables.

    For a sequence, `gap` is what stands between its items. For a context, `empty` is how one
    with no entry is written, and `key` is the stem of the names in its first kind of entry.
    """

    level: int
    stem: str = ""
    gap: str | None = None
    empty: str | None = None
    key: str = ""


class Notation(NamedTuple):
    """How a declared form is written. A piece is a literal token or the index of a slot.

    The other fields are for a form from a `grammar` block. One that `is_open` reaches as far
    right as it can. `bound_run` is for one that binds the names in a sequence. `uses` are
    the slots whose name refers to a binder, as the `x` of `x := e` does. `marked` has a word
    to print in front, a slot, and the lengths or numbers there that make it read as another form.
    """

    pieces: tuple[str | int, ...]
    layout: str
    level: int
    associativity: str
    operands: tuple[Operand, ...] = ()
    is_open: bool = False
    bound_run: tuple[int, int, tuple[int, ...]] | None = None
    uses: tuple[int, ...] = ()
    marked: tuple[str, int, tuple[str, ...]] | None = None
    keywords: frozenset[str] = frozenset()  # of the grammar, if a made-up name could be one


@dataclass(frozen=True, eq=False, repr=False)
class Form:
    """The head of a node. Make one with `form`, so that equal forms are the same object.

    `slots` gives the sort of each argument. `binds` pairs each slot that holds a bound name
    with the slots that are its scope. An `occurrence` has one slot, a name that refers to
    the nearest binder whose slot has the same sort.
    """

    name: str
    sort: str
    slots: tuple[str, ...]
    binds: tuple[tuple[int, tuple[int, ...]], ...]
    occurrence: bool
    notation: Notation | None

    def __call__(self, *args: Term, span: Span | None = None) -> Node:
        node = Node(self, args)
        for arg in args:
            if type(arg) is not str and not (type(arg) is Node and arg.ground):
                break
        else:
            node.ground = True
        if span is not None:
            node.span = span
        return node

    def __repr__(self) -> str:
        return f"<{self.sort} form {self.name}>"

    def __reduce__(self) -> tuple[Callable[..., Form], tuple[object, ...]]:
        return form, (self.name, self.sort, self.slots, self.binds, self.occurrence, self.notation)


_FORMS: dict[tuple[object, ...], Form] = {}


def form(
    name: str,
    sort: str,
    slots: tuple[str, ...] = (),
    binds: tuple[tuple[int, tuple[int, ...]], ...] = (),
    occurrence: bool = False,
    notation: Notation | None = None,
) -> Form:
    """The one form with these properties."""
    key = (name, sort, slots, binds, occurrence, notation)
    return _FORMS.get(key) or _FORMS.setdefault(key, Form(*key))


class Node:
    """A form applied to arguments. Nodes are never changed once they are shared.

    `span` (where it was written) and `alias` (a shorter way to print it) play no part in
    equality or unification. `ground` promises that there is no variable inside, bound or not.
    An answer that is handed to a user has a `key`, by which it equals its own renamings.
    """

    span: Span | None = None
    alias: Node | None = None
    key: Node | None = None
    ground = False
    is_value = False  # set on what a run has computed, so that no run evaluates it again
    free: frozenset[tuple[str, str]] | None = None  # filled in by `binders.free_set`
    _hash: int | None = None
    display: ClassVar[Callable[[Term], str]] = object.__repr__

    def __init__(self, form: Form, args: tuple[Term, ...]) -> None:
        self.form = form
        self.args = args

    def with_args(self, args: tuple[Term, ...]) -> Node:
        """This node, written in the same place, over other arguments."""
        return self.form(*args, span=self.span)

    def __eq__(self, other: object) -> bool:
        if type(other) is not Node:
            return NotImplemented
        if self.form is not other.form:
            return False
        pending: list[tuple[Term, Term]] = [(self.key or self, other.key or other)]
        compared = set()
        while pending:
            left, right = pending.pop()
            if left is right:
                continue
            if type(left) is not Node or type(right) is not Node:
                if left != right:
                    return False
            elif left.form is not right.form or len(left.args) != len(right.args):
                return False
            elif (pair := (id(left), id(right))) not in compared:
                compared.add(pair)
                pending += zip(left.args, right.args, strict=True)
        return True

    def __hash__(self) -> int:
        if self.key is not None:
            return hash(self.key)
        pending = [self]
        while self._hash is None:
            node = pending[-1]
            for arg in node.args:
                if type(arg) is Node and arg._hash is None and arg.key is None:
                    pending.append(arg)  # noqa: PERF401 - kanren hashes each term that it binds
            if pending[-1] is node:
                pending.pop()._hash = hash((node.form, node.args))
        return self._hash

    def __repr__(self) -> str:
        return Node.display(self)

    def _repr_html_(self) -> str:
        """How Jupyter shows it."""
        from html import escape

        return f"<code>{escape(repr(self))}</code>"

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_hash"}


@dataclass(frozen=True)
class Meta:
    """A metavariable in the pattern of a rule: a new unknown each time the rule is used."""

    name: str
    sort: str


several = form("several", "several")
"""Holds any number of terms, so that they can be walked or copied as one."""


def form_of(term: Term) -> Form | None:
    return term.form if type(term) is Node else None


def subterms(term: Term) -> Iterator[Term]:
    """Every part of `term`, parents first and from left to right. Follows no binding."""
    pending = [term]
    while pending:
        part = pending.pop()
        yield part
        if type(part) is Node:
            pending += part.args[::-1]


def written_size(term: Term, most: int) -> int:
    """How many parts `term` has, up to `most`. Sharing can make them exponentially many."""
    return int(count(take(most, subterms(term))))


def fresh_name(hint: str = "") -> str:
    """A name that no source text can hold. Printers give it a readable one, after `hint`."""
    return f"{hint.partition('#')[0]}#{clock()}"


def is_fresh_name(name: Term) -> bool:
    """Whether `name`, which stands where a name does, came from `fresh_name`."""
    return type(name) is str and "#" in name and name[-1].isdigit()
