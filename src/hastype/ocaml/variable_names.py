"""Lets the type of `let f (x : 'k) = x` print as `'k -> 'k`.

A type scheme has variables of its own. Each takes the name of the variable that stands in the same
place of an annotation on the definition, its parameters or its result. This decides no type.
"""

from collections.abc import Iterator, Mapping

from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term, form_of
from hastype.ocaml.syntax import forms as ml
from hastype.syntax import forms


def written_as(state: State) -> dict[LogicVar, LogicVar]:
    """For a variable of a scheme, the one in an annotation whose name it takes."""
    return state.search.caches.setdefault(written_as, {})  # type: ignore[no-any-return]


def note_names(let: Node, schemes: Mapping[str, Term], state: State) -> None:
    """`schemes` are those of the names that `let` defines."""
    for name, value in _definitions(let):
        scheme: Term = schemes.get(name)
        if form_of(value) is ml.SCOPED and form_of(scheme) is forms.SCHEME:
            named = set(_variables(value.args[0]))
            for annotation, type_ in _annotations(value.args[1], scheme.args[1]):
                for written, own in _facing(annotation, type_):
                    if written in named:
                        written_as(state).setdefault(own, written)
                        named.remove(written)


def _variables(product: Term) -> Iterator[Term]:
    while form_of(product) is forms.PRODUCT:
        product, last = product.args
        yield last
    yield product


def _definitions(let: Node) -> Iterator[tuple[str, Term]]:
    if let.form in (forms.LET, forms.LET_REC):
        yield let.args[0], let.args[1]
        return
    pending = [let.args[0]]
    for each in pending:
        if each.form is ml.AND:
            pending += each.args
        elif each.form is ml.EQUALS and each.args[0].form is forms.VAR:
            yield each.args[0].args[0], each.args[1]


def _annotations(term: Term, type_: Term) -> Iterator[tuple[Term, Term]]:
    """Each annotation on a function, a parameter or the result, with that part of `type_`."""
    pending = [(term, type_)]
    for term, type_ in pending:
        form = form_of(term)
        if form is forms.ANNOTATED:
            yield term.args[1], type_
            pending.append((term.args[0], type_))
        elif form in (forms.PAIR, ml.PREPEND):
            if form_of(type_) in (forms.PRODUCT, ml.PREPEND_TYPE):
                pending += zip(term.args, type_.args, strict=True)
        elif form_of(type_) is forms.ARROW:
            if form is forms.LAM_TYPED:
                yield term.args[1], type_.args[0]
            if form in (forms.LAM, forms.LAM_TYPED):
                pending.append((term.args[-1], type_.args[1]))
            elif form is ml.FUNCTION and term.args[0].form is ml.ARM:
                pending += zip(term.args[0].args, type_.args, strict=True)


def _facing(annotation: Term, type_: Term) -> Iterator[tuple[LogicVar, LogicVar]]:
    """The variables that stand in the same places of two types, as those are written."""
    pending = [(annotation, type_)]
    for left, right in pending:
        if type(left) is LogicVar and type(right) is LogicVar:
            yield left, right
        elif type(left) is Node and type(right) is Node and not right.ground:
            left, right = left.alias or left, right.alias or right
            if _bare_name(left) == _bare_name(right):
                pending += zip(left.args, right.args, strict=False)


def _bare_name(type_: Node) -> str:
    return type_.form.name.rpartition(".")[2]
