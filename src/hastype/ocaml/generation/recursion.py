"""The uses of `let rec` that a stored copy of older rules accepts and `ocamlc` may not.

OCaml also asks how a value is laid out in memory, which those rules do not. Under them, a random
program with such a definition is drawn again. The test errs on the safe side.
"""

from collections.abc import Iterator

from hastype.engine.terms import Node, Term, form_of, subterms
from hastype.ocaml.generation.sketches import FUNCTIONS
from hastype.ocaml.syntax import forms as ml
from hastype.ocaml.syntax.scoping import bound_by, free_variables
from hastype.syntax import forms

_BLOCKS = {*FUNCTIONS, forms.CONS, forms.PAIR, ml.PREPEND, ml.CONSTRUCT, ml.RECORD, ml.UPDATE}
_CONSTANTS = {forms.NUMBER, forms.UNIT, forms.TRUE, forms.FALSE, forms.NIL, ml.CONSTANT, ml.STRING}
_LETS = (forms.LET, forms.LET_REC, ml.LET_ALL, ml.LET_REC_ALL)
_WRAPPERS = (*_LETS, forms.SEQUENCE, ml.OPEN, ml.SCOPED, ml.NEWTYPE)


def has_doubtful_recursion(term: Term) -> bool:
    for node in subterms(term):
        if form_of(node) is forms.LET_REC:
            names, values = {node.args[0]}, [node.args[1]]
        elif form_of(node) is ml.LET_REC_ALL:
            names = set(bound_by(node.args[0]))
            values = [each.args[-1] for each in _bindings(node.args[0])]
        else:
            continue
        if any(is_doubtful(value, names) for value in values):
            return True
    return False


def is_doubtful(value: Node, names: set[str]) -> bool:
    """For the right side of a `let rec` that defines these names."""
    return _uses(value, names) and (not _has_known_size(value) or _may_look(value, names))


def _bindings(chain: Node) -> Iterator[Node]:
    while chain.form is ml.AND:
        yield chain.args[0]
        chain = chain.args[1]
    yield chain


def _uses(term: Term, names: set[str]) -> bool:
    return any(each.args[0] in names for each in free_variables(term))


def _result(term: Node) -> Node:
    """The part of a term that gives its value."""
    while term.form in _WRAPPERS or term.form is forms.ANNOTATED:
        term = term.args[0 if term.form is forms.ANNOTATED else -1]
    return term


def _has_known_size(term: Node) -> bool:
    result = _result(term)
    is_cell = result.form is forms.APP and result.args[0] == forms.VAR("ref")
    return is_cell or result.form in (*_BLOCKS, *_CONSTANTS, ml.LAZY, ml.ARRAY)


def _may_look(term: Node, names: set[str]) -> bool:
    """Whether OCaml may have to look at a value that holds one of the names."""
    if term.form in FUNCTIONS or not _uses(term, names):
        return False
    parts = [arg for arg in term.args if type(arg) is Node and arg.form.sort == forms.TERM]
    if term.form is ml.LAZY:  # `lazy x` is not put off
        return _result(parts[0]).form is forms.VAR
    if term.form is ml.ARRAY and _result(parts[0].args[0]).form not in _BLOCKS | _CONSTANTS:
        return True  # it may be an array of floats, which are stored unboxed
    if term.form is ml.FIELD and term.args[0].startswith("Complex."):
        return True  # so are the fields of a record of floats
    if term.form in (ml.LET_ALL, ml.LET_REC_ALL) and _uses(term.args[0], names):
        is_taken_apart = any(
            each.form is ml.EQUALS and each.args[0].form is not forms.VAR
            for each in _bindings(term.args[0])
        )
        is_chained = term.form is ml.LET_REC_ALL and term.args[0].form is ml.AND
        if is_taken_apart or is_chained or _uses(term.args[1], set(bound_by(term.args[0]))):
            return True
    if term.form in (forms.LET, forms.LET_REC) and _uses(term.args[1], names):
        names = names | {term.args[0]}
    return any(_may_look(part, names) for part in parts)
