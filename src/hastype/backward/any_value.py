"""For each sort, a procedure that gives an unknown the outermost form of each of its values."""

from collections.abc import Mapping
from functools import lru_cache

from toolz import groupby, valmap

from hastype.engine.agenda import Procedure
from hastype.engine.clauses import Clause
from hastype.engine.relations import Relation
from hastype.engine.terms import Form, Meta, form_of
from hastype.primitives.arithmetic import ANY_INTEGER
from hastype.primitives.labelling import each_name
from hastype.syntax import forms
from hastype.systems.system import CompiledSystem

_NEVER_WRITTEN = (
    forms.LOCATION,
    forms.HOLE,
    forms.TYPE_HOLE,
    forms.SCHEME,
    forms.KINDED,
    forms.STAR,
)
_LETTERS = {forms.NAME: "xyzw", forms.LABEL: "abcd", forms.TYPE_NAME: "abcd"}


@lru_cache(maxsize=64)
def values_of(system: CompiledSystem) -> Mapping[str, Procedure]:
    """By sort. In the built-in notation, a value can have any form that the rules mention."""
    if system.grammar is not None:
        return valmap(system.procedure, system.grammar.values)  # type: ignore[no-any-return]
    known = {*(system.vocabulary.supported or ()), forms.TYPE_VAR, forms.NO_BINDINGS, forms.BINDING}
    usable = (
        form
        for form in sorted(known, key=lambda form: (form.name, form.slots))
        if form not in (*_NEVER_WRITTEN, *system.definition.functions)
        and not (form.sort == forms.TYPE and (form.binds or form is forms.OPERATOR_APP))
    )
    trees = valmap(_any_of, groupby(lambda form: form.sort, usable))
    names = {sort: each_name(letters, ()) for sort, letters in _LETTERS.items()}
    return {**trees, **names, forms.NUMERAL: ANY_INTEGER}


def forms_of_values(system: CompiledSystem) -> list[Form]:
    """Each form that a value of some sort can have."""
    clauses = (x for each in values_of(system).values() for x in getattr(each, "clauses", ()))
    return [form for clause in clauses if (form := form_of(clause.head[0]))]


def _any_of(some: list[Form]) -> Relation:
    relation = Relation(f"any {some[0].sort}", 0)
    nodes = (form(*(Meta(str(i), sort) for i, sort in enumerate(form.slots))) for form in some)
    relation.define(
        Clause(node.form.name, (node,), (), 3 if node.form.occurrence else 1 + len(node.args))
        for node in nodes
    )
    return relation
