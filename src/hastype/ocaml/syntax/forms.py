"""The forms of OCaml that the other notations lack, each as `ocaml.rules` writes it.

A pattern is a term: `x :: xs` is the same node on either side of an arrow.
"""

from collections.abc import Iterable, Iterator
from functools import reduce

from hastype.engine.terms import Form, Node
from hastype.syntax import productions
from hastype.syntax.forms import LABEL, TERM, TYPE

ROOTS = {
    **productions.ROOTS,
    **dict.fromkeys(("p", "cs", "bs", "fs"), TERM),
    **dict.fromkeys(("C", "M", "c"), LABEL),
}
"""Patterns, cases, bindings and fields; constructors, modules and the text of literals."""

FEATURES: dict[Form, str] = {}
"""Each form, with the feature that it belongs to."""


def _form(feature: str, text: str, level: int | None = None, sort: str = TERM) -> Form:
    form = productions.declare(sort, text, ROOTS, level=level, associativity="right", scopes=())
    FEATURES[form] = feature
    return form


STRING = _form("strings", "string(c)")
CHAR = _form("characters", "char(c)")
FLOAT = _form("floats", "float(c)")
INT32 = _form("int32 literals", "int32(c)")
INT64 = _form("int64 literals", "int64(c)")
NATIVEINT = _form("nativeint literals", "nativeint(c)")
PREPEND = _form("tuples", "prepend(e, e)")
ARRAY = _form("arrays", "array(e)")
CONSTANT = _form("constructors", "constant(C)")
CONSTRUCT = _form("constructors", "construct(C, e)")
RECORD = _form("records", "{ fs }")
UPDATE = _form("records", "{ e with fs }")
FIELD = _form("records", "field(l, e)")
GET = _form("records", "e . l")
SET = _form("records", "set(e, l, e)")
FUNCTION = _form("pattern matching", "function cs end")
MATCH = _form("pattern matching", "match e with cs")
TRY = _form("exceptions", "try e with cs")
OR = _form("pattern matching", "e | e", 1)
ARM = _form("pattern matching", "p -> e", 2)
WHEN = _form("pattern matching", "e when e", 3)
WILDCARD = _form("pattern matching", "wildcard")
ALIAS = _form("pattern matching", "p as x", 3)
RANGE = _form("pattern matching", "p .. p", 5)
RAISED = _form("exceptions", "raised(p)")
LET_ALL = _form("`let` with patterns or `and`", "let bs in e")
LET_REC_ALL = _form("`let rec` with `and`", "let rec bs in e")
AND = _form("`and`", "bs and bs", 1)
EQUALS = _form("`let` with patterns", "p = e", 2)
POLYMORPHIC = _form("polymorphic annotations", "polymorphic x : σ = e end")
IF_THEN = _form("`if` without `else`", "only(e, e)")
WHILE = _form("loops", "while e do e done")
FOR_UP = _form("loops", "for x = e to e do e done")
FOR_DOWN = _form("loops", "for x = e downto e do e done")
ASSERT = _form("`assert`", "assert e")
LAZY = _form("`lazy`", "lazy e")
OPEN = _form("modules", "let open M in e")
OPEN_PATTERN = _form("modules", "within(M, p)")
LET_EXCEPTION = _form("exceptions", "let exception C : σ in e")
LET_OPERATOR = _form("binding operators", "let_operator(e)")
SCOPED = _form("type annotations", "scoped(σ, e)")
NEWTYPE = _form("locally abstract types", "newtype(τ, e)")
CONVERSIONS = {
    letters: _form("format strings", f"percent_{letters}")
    for letters in "d ld Ld nd f s c b a t r".split()
}

PREPEND_TYPE = _form("tuples", "prepend(τ, τ)", sort=TYPE)
NULLARY = _form("constructors", "nullary(τ)", sort=TYPE)
UNARY = _form("constructors", "unary(τ, τ)", sort=TYPE)
NARY = _form("constructors", "nary(τ, τ)", sort=TYPE)


def with_and(parts: Iterable[Node]) -> Node:
    """Fields or bindings, with `and` between them."""
    return reduce(lambda rest, part: AND(part, rest), reversed(list(parts)))


def and_parts(chain: Node) -> Iterator[Node]:
    """The fields or bindings of a chain of `and`. This undoes `with_and`."""
    while chain.form is AND:
        part, chain = chain.args
        yield part
    yield chain
