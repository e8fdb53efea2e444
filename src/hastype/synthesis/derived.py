"""Derives simple rules from OCaml's own, so that the search for normal forms can use them.

`Some ?` and `match ? with None -> ? | Some x -> ?` each become one rule, whose types are those that
OCaml's rules for constructors and patterns give. Only the types of one question get rules.
"""

from collections.abc import Sequence

from hastype.backward.normal_forms import Derived
from hastype.engine.agenda import Args, Procedure
from hastype.engine.clauses import Clause
from hastype.engine.terms import Form, Meta, Term, form_of, several
from hastype.engine.traversal import substituted, unknowns
from hastype.ocaml.program import Program
from hastype.ocaml.syntax import forms as ml
from hastype.primitives.environments import environment_of
from hastype.primitives.lookup import EXTEND
from hastype.primitives.quantifiers import NEW_NAME
from hastype.syntax import forms
from hastype.synthesis.sketches import Kind, datatypes_in, sketches_for
from hastype.synthesis.space import module_names, readably_named, values_of
from hastype.synthesis.templates import Template, templates_of
from hastype.systems.roles import Elimination, Roles, roles_of
from hastype.systems.setting import Setting

_SHARED_FORMS = (
    *(forms.VAR, forms.LAM, forms.APP, forms.UNIT, forms.PAIR, forms.FST, forms.SND),
    *(forms.TRUE, forms.FALSE, forms.IF, forms.NUMBER, forms.SUCC, forms.PLUS),
)
"""The forms of the smaller systems that OCaml has too."""

_ONE_OF_MANY = (ml.STRING, ml.CHAR, ml.FLOAT, ml.INT32, ml.INT64, ml.NATIVEINT, ml.ARRAY)
"""Forms for which the search tries one value of many, so that it can give no total."""


def derived_for(
    types: Sequence[Term], setting: Setting, modules: Sequence[str] = ()
) -> Derived | None:
    """The rules and the names with which to search for `types`; None unless the
    system is OCaml's.
    """
    program, library = setting.assumptions, module_names(modules, setting)
    if not isinstance(program, Program):
        return None
    values = [(name, program.find(name)) for name in library]
    values += values_of(setting.environment, setting)
    types = [*types, *(entry for _, entry in values)]
    base = roles_of(setting.system)
    introductions = [each for each in base.introductions if form_of(each.head[1]) in _SHARED_FORMS]
    eliminations = [
        each for each in base.eliminations if form_of(each.clause.head[1]) in _SHARED_FORMS
    ]
    sketches = (
        each for each in sketches_for(types, setting) if each.term.form not in _SHARED_FORMS
    )
    for template in templates_of(sketches, setting.environment, setting):
        clause = _as_rule(template, setting)
        if template.kind in (Kind.CONSTANT, Kind.BUILDER):
            introductions.append(clause)
        else:
            of = template.signature.args[1].form
            eliminations.append(Elimination(clause, 0, of, template.kind is Kind.BRANCH))
    heads = tuple(each for each in base.heads if form_of(each.head[1]) in _SHARED_FORMS)
    roles = Roles(tuple(introductions), heads, tuple(eliminations), base.expanded)
    datatypes = datatypes_in(types, program)
    opaque = [form for form, datatype in datatypes.items() if datatype and not datatype.members]
    opaque += (form for form, datatype in datatypes.items() if datatype is None and _is_named(form))
    names = [name for name, _ in values]
    return Derived(
        roles,
        environment_of(values),
        sorted(form.name for form in opaque),
        frozenset(_ONE_OF_MANY),
        lambda term, hints: readably_named(term, hints, names),
    )


def _is_named(form: Form) -> bool:
    return form.sort == forms.TYPE and form.notation is not None and form not in ml.FEATURES


def _as_rule(template: Template, setting: Setting) -> Clause:
    """The typing rule of a template: one premise for each hole, under the names bound there."""
    sketch = template.sketch
    every = unknowns([several(sketch.term, template.signature)], {})
    metas = {unknown: Meta(str(index), "") for index, unknown in enumerate(every)}
    result, *types = substituted(template.signature, metas).args
    outer = Meta("Γ", forms.ENVIRONMENT)
    body: list[tuple[Procedure, Args]] = []
    for hole, names, type_ in zip(sketch.holes, sketch.binds, types, strict=True):
        environment = outer
        for name in map(metas.get, names):
            inner = Meta(f"Γ{len(body)}", forms.ENVIRONMENT)
            body += [(NEW_NAME, (name,)), (EXTEND, (environment, name, type_.args[0], inner))]
            environment, type_ = inner, type_.args[1]
        body.append((setting.system.typing, (environment, metas[hole], type_)))
    return Clause(
        sketch.term.form.name, (outer, substituted(sketch.term, metas), result), tuple(body)
    )
