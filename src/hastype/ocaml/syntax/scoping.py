"""Which names OCaml's patterns and definitions bind, and which a term uses."""

from collections import Counter
from collections.abc import Iterator, Sequence

from hastype.engine.binders import bound_in
from hastype.engine.terms import Node, Term
from hastype.ocaml.syntax import forms as ml
from hastype.ocaml.syntax import module_forms as mf
from hastype.syntax import forms


def bound_by(binder: Term) -> list[str]:
    """The names of a pattern, or of the left sides of bindings, from left to right."""
    names = []
    pending = [binder]
    while pending:
        if type(part := pending.pop()) is not Node or part.form.sort == mf.PHRASE:
            continue
        if part.form in (forms.VAR, ml.POLYMORPHIC):
            names.append(part.args[0])
        elif part.form is ml.ALIAS:
            pending += [forms.VAR(part.args[1]), part.args[0]]
        elif part.form in (ml.EQUALS, ml.OR, forms.ANNOTATED):
            pending.append(part.args[0])
        else:
            pending += part.args[::-1]
    return names


def alternatives(tree: Node) -> list[Node]:
    """The cases of a `match`, or the sides of an or-pattern, from left to right."""
    found, pending = [], [tree]
    while pending:
        part = pending.pop()
        is_bracket = type(part) is Node and part.form is forms.PARENTHESES and len(part.args) == 1
        if is_bracket or (type(part) is Node and part.form is ml.OR):
            pending += part.args[::-1]
        else:
            found.append(part)
    return found


def scopes_of(node: Node) -> list[tuple[Term, Sequence[str]]]:
    """Each subterm that is no pattern, with the names that `node` binds in it."""
    form, args = node.form, node.args
    if form is ml.ARM:
        return [(args[1], bound_by(args[0]))]
    if form is ml.EQUALS:
        return [(args[1], ())]
    if form in (ml.LET_ALL, ml.LET_REC_ALL):
        names = bound_by(args[0])
        return [(args[0], names if form is ml.LET_REC_ALL else ()), (args[1], names)]
    if form in (mf.FOLLOWED, mf.LET_ITEM):
        return [(args[0], ()), (args[1], _brought_by(args[0]))]
    if form in (ml.FOR_UP, ml.FOR_DOWN):
        return [(args[1], ()), (args[2], ()), (args[3], args[:1])]
    return [(arg, [name for _, name in bound_in(node, slot)]) for slot, arg in enumerate(args)]


def _brought_by(item: Node) -> list[str]:
    """The values that an item plainly brings into scope: by `let`, or by `open struct … end`."""
    if item.form in (mf.OPEN, mf.INCLUDE) and item.args[0].form is mf.STRUCTURE:
        return [name for each in mf.items_of(item.args[0].args[0]) for name in mf.defined_by(each)]
    return mf.defined_by(item)


def free_variables(term: Term) -> Iterator[Node]:
    """Each free occurrence of a variable, from left to right."""
    bound: Counter[str] = Counter()
    pending: list[Term] = [term]
    while pending:
        part = pending.pop()
        if type(part) is tuple:
            for name in part[0]:
                bound[name] += part[1]
        elif type(part) is not Node or part.form.sort not in (forms.TERM, mf.PHRASE):
            continue
        elif part.form is forms.VAR:
            if not bound[part.args[0]]:
                yield part
        else:
            for inner, names in reversed(scopes_of(part)):
                pending += [(names, -1), inner, (names, 1)] if names else [inner]
