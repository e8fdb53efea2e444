"""Declarations as plain terms, so that rules can compare two of them by unification."""

from hastype.engine.terms import LogicVar, Node, Term, form_of, several
from hastype.engine.traversal import rewrite
from hastype.ocaml.datatypes import Datatype, declared_type
from hastype.ocaml.modules.signatures import components, plain
from hastype.ocaml.syntax import module_forms as mf
from hastype.syntax import forms


def equation(datatype: Datatype) -> Term:
    """The type, with its abbreviations expanded, after the arguments that it is taken at."""
    fixed = _fixed(datatype)
    return several(several(*fixed.values()), datatype.applied(list(fixed.values())))


def members(datatype: Datatype) -> Term:
    """Each constructor or field with its type. None if the type shows none."""
    if datatype.is_abstract:
        return None
    return _plain(_listed(datatype), _fixed(datatype))


def arguments(exception: Term) -> Term:
    return _plain(exception, {})


def order(signature: Node) -> Term:
    """The names of what a module of this signature holds when it runs, at every depth."""
    if signature.form is mf.FUNCTOR:
        return several(order(signature.args[0].args[0].signature), order(signature.args[1]))
    if signature.form is mf.GENERATIVE:
        return order(signature.args[0])
    held: list[Term] = []
    for each in (plain(x) for x in components(signature) if x.form is not mf.RECENT):
        if each.form in (mf.VAL, mf.EXCEPTION):
            held.append(each.args[0])
        elif each.form is mf.SUBMODULE:
            held.append(several(each.args[0], order(each.args[1].args[0].signature)))
    return several(*held)


def _fixed(datatype: Datatype) -> dict[LogicVar, Term]:
    return {each: forms.TYPE_VAR(str(index)) for index, each in enumerate(datatype.parameters)}


def _listed(datatype: Datatype) -> Node:
    """The record's own type is left out of a field's: an inline record has no name to compare."""
    return several(
        *(
            several(name, str(mutable), signature.args[1] if datatype.is_record else signature)
            for name, (signature, _, mutable) in datatype.members.items()
        )
    )


def _plain(term: Term, fixed: dict[LogicVar, Term]) -> Term:
    """Quantified variables are numbered as they are met, and inline records are written out."""

    def opened(part: Term) -> Term:
        if type(part) is LogicVar:
            return fixed.get(part, part)
        if form_of(part) is forms.SCHEME:
            for each in part.args[0].args:
                fixed.setdefault(each, forms.TYPE_VAR(str(len(fixed))))
            return several(part.args[1])
        record = declared_type(part.form) if type(part) is Node else None
        return _listed(record) if record and record.is_inline else part

    return rewrite(term, opened, into_ground=True)
