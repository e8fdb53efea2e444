"""Sketches of tuples, lists, constructors and records, as expressions or as patterns."""

from collections.abc import Sequence
from functools import reduce

from hastype.engine.agenda import unify
from hastype.engine.terms import Form, LogicVar, Term, form_of
from hastype.ocaml import members
from hastype.ocaml.datatypes import Datatype, field_key
from hastype.ocaml.generation import stock
from hastype.ocaml.generation.holes import Site
from hastype.ocaml.syntax import forms as ml
from hastype.ocaml.syntax.symbols import is_constructor, split_path
from hastype.primitives.schemes import instantiate
from hastype.syntax import forms

EXCEPTION = forms.named_type("exn", 0)()


def chained(form: Form, items: Sequence[Term]) -> Term:
    """The items, nested to the right by a binary form."""
    return reduce(lambda rest, item: form(item, rest), reversed(items))


def _width(type_: Term, site: Site) -> int:
    """How many parts a tuple of this type has."""
    width = 2
    while form_of(type_ := site.state.walk(type_)) is ml.PREPEND_TYPE:
        width, type_ = width + 1, type_.args[1]
    return width


def _tuple_of(width: int, site: Site) -> Term:
    *front, left, right = (site.part() for _ in range(width))
    return chained(ml.PREPEND, [*front, forms.PAIR(left, right)])


def wide_tuple(_: Form, site: Site) -> Term:
    return _tuple_of(_width(site.wanted, site) if site.head else site.rng.choice((3, 3, 4)), site)


def written_list(site: Site, least: int) -> Term:
    length = site.rng.randint(least, max(least, min(3, site.hole.room // 2)))
    return chained(forms.CONS, [*(site.part() for _ in range(length)), forms.NIL()])


def nonempty_list(form: Form, site: Site) -> Term:
    return written_list(site, 1) if site.rng.random() < 0.5 else form(site.part(), site.part())


def _qualified(datatype: Datatype) -> list[str]:
    """The constructors or fields of a type, each with its module, so that it is found anywhere."""
    path = split_path(datatype.form.name)[0]
    return [path + name for name in datatype.members]


def constructed(form: Form, site: Site) -> Term:
    datatype = members.datatype_of(site.wanted, site.environment, site.state)
    if datatype is not None and datatype.members and not datatype.is_record:
        names = [name for name in _qualified(datatype) if name[0].isupper()]
    elif site.may_be(EXCEPTION.form):
        own = [name for name, _ in site.bindings if is_constructor(name)]
        names = [*stock.CONSTRUCTORS, *own * 4]
    else:
        return None
    for name in site.rng.sample(names, len(names)):
        signature = members.signature_of(name, site.wanted, site.environment, site.state)
        if signature is None or not site.may_be(form_of(signature.args[-1])):
            continue
        if form is ml.CONSTANT:
            if signature.form is ml.NULLARY:
                return form(name)
        elif site.hole.is_pattern and site.rng.random() < 0.15:
            return form(name, ml.WILDCARD())
        elif signature.form is ml.NARY:
            return form(name, _tuple_of(_width(signature.args[0], site), site))
        elif signature.form is ml.UNARY:
            return form(name, site.part())
    return None


def _some_label(site: Site) -> str:
    own = [name[1:] for name, _ in site.bindings if name[0] == "."]
    return site.rng.choice([*stock.FIELDS, *own * 3])


def record_of(form: Form, site: Site) -> Term:
    known = [site.wanted] if site.head else []
    labels = [] if known else [_some_label(site)]
    record = members.record_for(labels, site.environment, site.state, *known)
    if record is None:
        return None
    labels = _qualified(record)
    if form is ml.UPDATE or site.hole.is_pattern:
        labels = site.rng.sample(labels, site.rng.randint(1, len(labels)))
    old = [site.part(expected=site.wanted)] if form is ml.UPDATE else []
    if old:
        instance = record.applied([LogicVar() for _ in record.parameters])
        if not _assumed(site.wanted, instance, site):
            return None
    fields = []
    for label in labels:
        type_ = record.members[split_path(label)[1]].signature.args[1]
        is_general = form_of(type_) is forms.SCHEME and not site.hole.is_pattern
        fields.append(ml.FIELD(label, site.part(is_general=is_general)))
    return form(*old, chained(ml.AND, fields))


def _assumed(one: Term, other: Term, site: Site) -> bool:
    """Unify two types in the state of the site, and tell whether that succeeded."""
    if (state := unify(one, other, site.state)) is not False:
        site.state = state
    return state is not False


def field_access(form: Form, site: Site) -> Term:
    label = _some_label(site)
    scheme = next(members.in_scope(field_key(label), site.environment, site.state))
    record, type_ = instantiate(scheme, site.state).args
    if form is ml.GET:
        fits = _assumed(site.wanted, instantiate(type_, site.state), site)
        return form(site.part(expected=record), label) if fits else None
    if members.mutable(site.state, (site.environment, label, record), None) is None:
        return None
    is_general = form_of(type_) is forms.SCHEME
    return form(site.part(expected=record), label, site.part(is_general=is_general))
