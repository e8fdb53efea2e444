"""For the form in a rule's conclusion, a piece of OCaml syntax with holes.

The rules leave open what OCaml's grammar settles: that an array is written out, that a `match`
holds cases, which names there are. A sketch settles that, and the rules then type it or refuse it.
Types are looked at only to pass over names that could not fit.
"""

from collections.abc import Callable, Collection

from hastype.engine.terms import Form, LogicVar, Node, Term
from hastype.ocaml.datatypes import FIELD_TYPE
from hastype.ocaml.generation import stock
from hastype.ocaml.generation.call_sketches import call, call_or_raise
from hastype.ocaml.generation.data_sketches import (
    EXCEPTION,
    chained,
    constructed,
    field_access,
    nonempty_list,
    record_of,
    wide_tuple,
    written_list,
)
from hastype.ocaml.generation.holes import Site
from hastype.ocaml.generation.recursion_sketches import handing_around
from hastype.ocaml.syntax import forms as ml
from hastype.ocaml.syntax.symbols import is_constructor
from hastype.primitives.schemes import closed_scheme, instantiate, with_unknowns
from hastype.syntax import forms
from hastype.syntax.source import Source

FUNCTIONS = frozenset((forms.LAM, forms.LAM_TYPED, ml.FUNCTION))
_IRREFUTABLE = frozenset(
    (forms.VAR, forms.UNIT, forms.PAIR, ml.PREPEND, ml.RECORD, ml.ALIAS, ml.LAZY, forms.ANNOTATED)
)
_FORMAT = forms.named_type("format6", 6)
_PASSES = "e passes p on"
_COUNTER = "turns"
"""The cell that ends a `while` loop. No other part of a program names it."""


def sketch(form: Form, site: Site) -> Term:
    """A piece of syntax of this form, with holes; or None if the form cannot be used
    at the site.
    """
    if form is ml.STRING and site.head is _FORMAT:  # OCaml must see the type right at the string
        return forms.ANNOTATED(form(f'"{site.rng.choice(stock.CONVERSIONS)}"'), LogicVar())
    if form in stock.LITERALS:
        return form(site.rng.choice(stock.LITERALS[form]))
    special = (_PATTERNS if site.hole.is_pattern else _EXPRESSIONS).get(form) or _EITHER.get(form)
    if special is not None:
        return special(form, site)
    among = None if form in FUNCTIONS else site.hole.among
    makers: dict[str, Callable[[], Term]] = {
        forms.TERM: lambda: site.part(among=among),
        forms.NAME: lambda: site.names.new("xyzuvw"),
        forms.LABEL: lambda: site.rng.choice(stock.MODULES),
    }
    return form(*(makers.get(sort, LogicVar)() for sort in form.slots))


# ---- Control ----


def _matched(site: Site) -> Term:
    """A hole for the scrutinee of a `match`, most often of a type that the program declares."""
    own = [type_ for name, type_ in site.bindings if is_constructor(name) or name[0] == "."]
    if own and site.rng.random() < 0.6:
        signature = instantiate(site.rng.choice(own), site.state)
        expected = signature.args[0 if signature.form is FIELD_TYPE else -1]
    else:
        expected = instantiate(_read(site.rng.choice(stock.MATCHED_TYPES), site), site.state)
    return site.part(share=0.7, expected=expected)


def _cases(form: Form, site: Site) -> Term:
    """A `match`, `function` or `try`.

    Most end in a wildcard, so that they seldom fail at run time.
    """
    rng, among = site.rng, None if form is ml.FUNCTION else site.hole.among
    subject = [site.part(share=2)] if form is ml.TRY else []
    if form is ml.MATCH:
        subject = [_matched(site) if rng.random() < 0.6 else site.part(share=0.7)]
    if form is ml.FUNCTION and rng.random() < 0.25:
        return form(ml.ARM(site.pattern(_IRREFUTABLE), site.part(among=None)))
    arms = []
    for _ in range(rng.randint(1, max(1, min(3, site.hole.room // 6)))):
        pattern, body = site.pattern(), site.part(among=among)
        guarded = ml.WHEN(body, site.part(share=0.5)) if rng.random() < 0.2 else body
        arms.append(ml.ARM(pattern, guarded))
    if rng.random() < (0.5 if form is ml.TRY else 0.93):
        arms.append(ml.ARM(ml.WILDCARD(), site.part(share=0.4, among=among)))
    if form is ml.MATCH and rng.random() < 0.15:
        arms.append(ml.ARM(ml.RAISED(site.pattern()), site.part(share=0.4)))
    return form(*subject, chained(ml.OR, arms))


def _while(form: Form, site: Site) -> Term:
    """A loop that counts its turns, and so ends."""
    counter = forms.VAR(_COUNTER)
    test = call("&&", call("<", call("!", counter), forms.NUMBER("3")), site.part(share=0.5))
    loop = form(test, forms.SEQUENCE(call("incr", counter), site.part()))
    return forms.LET(_COUNTER, call("ref", forms.NUMBER("0")), loop)


def _for(form: Form, site: Site) -> Term:
    return form(site.names.new("ijk"), site.part(share=0.1), site.part(share=0.1), site.part())


def _assertion(form: Form, site: Site) -> Term:
    return form(site.part()) if site.head is forms.UNIT_TYPE or site.rng.random() < 0.1 else None


def _read(text: str, site: Site) -> Term:
    return closed_scheme(with_unknowns(site.program.read_type(Source(text))))


def _local_exception(form: Form, site: Site) -> Term:
    count = site.rng.randrange(4)
    types = " * ".join(stock.written_type(site.rng, []) for _ in range(count))
    carried = [_read(types, site)] if count else []
    signature = (ml.NULLARY, ml.UNARY, ml.NARY)[min(count, 2)](*carried, EXCEPTION)
    return form(site.names.new("E"), signature, site.part())


def _abstract_type(form: Form, site: Site) -> Term:
    """`fun (type a) (x : a) -> e`."""
    if not site.may_be(forms.ARROW):
        return None
    own = LogicVar()
    body = site.part(among=None, is_general=True)
    return form(own, forms.LAM_TYPED(site.names.new("xyzuvw"), own, body))


# ---- Definitions ----


def _forms_of(judgement: str, site: Site) -> frozenset[Form] | None:
    """The forms for which a judgement has a rule."""
    relations = site.program.system.relations.values()
    return next((frozenset(each.by_form) for each in relations if each.name == judgement), None)


def _recursive_forms(site: Site) -> Collection[Form]:
    """The forms to draw the right side of a `let rec` from, by the rules that check it."""
    passing = (_forms_of(_PASSES, site) or frozenset()) - {ml.MATCH, ml.TRY, forms.IF, ml.IF_THEN}
    return FUNCTIONS | passing | (_forms_of("e delays p", site) or frozenset())


def _defined(site: Site, recursive: str | None = None, *, is_general: bool = False) -> Term:
    """The right side of a definition. Functions and values are likelier here than elsewhere."""
    chance = site.rng.random()
    among: Collection[Form] | None
    if recursive:
        among = FUNCTIONS if chance < 0.2 else _recursive_forms(site)
    else:
        values = _forms_of("Γ ⊢ e is a value", site)
        among = FUNCTIONS if chance < 0.25 else values if chance < 0.75 else site.hole.among
    among = FUNCTIONS if is_general else among
    return site.part(among=among, recursive=recursive, is_general=is_general)


def _binding(name: str, site: Site, recursive: str | None) -> Node:
    if site.rng.random() < 0.25:
        scheme = _read(site.rng.choice(stock.SCHEMES), site)
        return ml.POLYMORPHIC(name, scheme, _defined(site, recursive, is_general=True))
    is_named = recursive or site.rng.random() < 0.4
    pattern = forms.VAR(name) if is_named else site.pattern(_IRREFUTABLE)
    return ml.EQUALS(pattern, _defined(site, recursive))


def _definition(form: Form, site: Site) -> Term:
    rng, is_recursive = site.rng, form in (forms.LET_REC, ml.LET_REC_ALL)
    count = 1 if form in (forms.LET, forms.LET_REC) else rng.randint(1, 2)
    names = [site.names.new("fgh" if is_recursive else "abcd") for _ in range(count)]
    used = [rng.choice(names) if is_recursive else None for _ in names]
    is_roomy = site.hole.room > 15 and not site.hole.definitions
    if form is forms.LET_REC and is_roomy:
        bound = [names[0], handing_around(names[0], site)]
    elif form in (forms.LET, forms.LET_REC):
        bound = [names[0], _defined(site, used[0])]
    else:
        pairs = zip(names, used, strict=True)
        bound = [chained(ml.AND, [_binding(name, site, other) for name, other in pairs])]
    if not (left := site.hole.definitions):
        return form(*bound, site.part(share=1.3))
    share = sum(each.share for each in site.parts.values()) * (left - 1)
    return form(*bound, site.part(share=share, definitions=left - 1) if left > 1 else forms.UNIT())


# ---- Patterns ----


def _naming(form: Form, site: Site) -> Term:
    """A pattern that binds a name: a variable, or `p as x`."""
    if site.hole.is_nameless:
        return None
    if form is ml.ALIAS and site.hole.is_aliased and site.rng.random() < 0.8:
        return None
    inner = [site.part(is_aliased=True)] if form is ml.ALIAS else []
    return form(*inner, site.names.new("pqrst"))


def _range(form: Form, site: Site) -> Term:
    low, high = site.rng.choice(("az", "AZ", "09"))
    return form(ml.CHAR(f"'{low}'"), ml.CHAR(f"'{high}'"))


Sketcher = Callable[[Form, Site], Term]

_EITHER: dict[Form, Sketcher] = {
    ml.PREPEND: wide_tuple,
    forms.CONS: nonempty_list,
    ml.ARRAY: lambda form, site: form(written_list(site, int(site.hole.room > 6))),
    ml.CONSTANT: constructed,
    ml.CONSTRUCT: constructed,
    ml.RECORD: record_of,
}
_EXPRESSIONS: dict[Form, Sketcher] = {
    forms.APP: call_or_raise,
    ml.UPDATE: record_of,
    ml.GET: field_access,
    ml.SET: field_access,
    ml.WHILE: _while,
    ml.FOR_UP: _for,
    ml.FOR_DOWN: _for,
    ml.ASSERT: _assertion,
    ml.LET_EXCEPTION: _local_exception,
    ml.NEWTYPE: _abstract_type,
    **dict.fromkeys((ml.FUNCTION, ml.MATCH, ml.TRY), _cases),
    **dict.fromkeys((forms.LET, forms.LET_REC, ml.LET_ALL, ml.LET_REC_ALL), _definition),
}
_PATTERNS: dict[Form, Sketcher] = {
    forms.VAR: _naming,
    ml.ALIAS: _naming,
    ml.RANGE: _range,
    ml.OR: lambda form, site: form(site.part(is_nameless=True), site.part(is_nameless=True)),
}
