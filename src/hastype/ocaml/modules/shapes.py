"""Declarations as plain terms, so that rules can compare two of them by unification."""

from hastype.engine.terms import LogicVar, Node, Term, form_of, several
from hastype.engine.traversal import rewrite
from hastype.ocaml.datatypes import Datatype, inline_record
from hastype.syntax import forms


def equation(datatype: Datatype) -> Term:
    """Some fixed arguments, and the type at those arguments with its abbreviations expanded."""
    fixed = _fixed(datatype)
    return several(several(*fixed.values()), datatype.applied(list(fixed.values())))


def members(datatype: Datatype) -> Term:
    """Each constructor or field with its type. None if the type shows none."""
    if datatype.is_abstract:
        return None
    return _plain(_listed(datatype), _fixed(datatype))


def arguments(exception: Term) -> Term:
    """An exception's signature, with an inline record written out."""
    return _plain(exception, {})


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
        return _listed(record) if (record := inline_record(part)) else part

    return rewrite(term, opened, into_ground=True)
