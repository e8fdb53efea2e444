"""For the form in a rule's conclusion, a piece of OCaml syntax with holes.

The rules leave open what OCaml's grammar settles: that an array is written out, that a `match`
holds cases, which names there are. A sketch settles that, and the rules then type it or refuse it.
Types are looked at only to pass over names that could not fit.
"""

from collections.abc import Callable, Collection, Sequence
from functools import reduce

from hastype.engine.agenda import unify
from hastype.engine.terms import Form, LogicVar, Node, Term, form_of
from hastype.ocaml import members
from hastype.ocaml.datatypes import FIELD_TYPE, Datatype, field_key
from hastype.ocaml.generation import stock
from hastype.ocaml.generation.holes import Site
from hastype.ocaml.generation.recursion_sketches import handing_around
from hastype.ocaml.program import Program
from hastype.ocaml.syntax import forms as ml
from hastype.ocaml.syntax.symbols import is_constructor, split_path
from hastype.primitives.schemes import closed_scheme, instantiate, with_unknowns
from hastype.syntax import forms
from hastype.syntax.source import Source

FUNCTIONS = frozenset((forms.LAM, forms.LAM_TYPED, ml.FUNCTION))
_IRREFUTABLE = frozenset(
    (forms.VAR, forms.UNIT, forms.PAIR, ml.PREPEND, ml.RECORD, ml.ALIAS, ml.LAZY, forms.ANNOTATED)
)
_EXCEPTION = forms.named_type("exn", 0)()
_STRING, _FORMAT = forms.named_type("string", 0), forms.named_type("format6", 6)
_PASSES = "e passes p on"
_COUNTER = "turns"
"""The cell that ends a `while` loop. No other part of a program names it."""

_OPENED_NAMES = frozenset(split_path(name)[1] for name in stock.VALUES if name[0].isupper())


def sketch(form: Form, site: Site) -> Term:
    """None if the form has no use here."""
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


def _chained(form: Form, items: Sequence[Term]) -> Term:
    return reduce(lambda rest, item: form(item, rest), reversed(items))


def call(name: str, *args: Term) -> Term:
    return reduce(forms.APP, args, forms.VAR(name))


# ---- Names and calls ----


def variables(site: Site) -> list[tuple[str, Term]]:
    """The program's own values that may be used here, the recent ones likelier to come first."""
    usable = [
        (name, type_)
        for name, type_ in site.bindings
        if name[0] != "." and not is_constructor(name)
        if name in site.names.given or name in site.names.taken or name in _OPENED_NAMES
    ]
    keys = {name: site.rng.expovariate(1) * (2 + age) for age, (name, _) in enumerate(usable)}
    return sorted(usable, key=lambda each: keys[each[0]])


def _library_calls(site: Site, names: list[str]) -> list[tuple[str, int, float]]:
    """Each name, with a number of arguments after which it may fit, and a weight."""
    cache = site.state.search.caches.setdefault(_library_calls, {})
    if (key := (id(names), site.head)) not in cache:
        cache[key] = calls = []
        for name in names:
            *partly, whole = site.results(site.program.find(name))
            if site.may_be(whole):
                calls.append((name, len(partly), 1 if whole is site.head or not site.head else 0.3))
            if len(partly) > 1 and site.may_be(forms.ARROW):
                calls.append((name, len(partly) - 1, 0.5 if site.head else 0.05))
    return cache[key]  # type: ignore[no-any-return]


def library_call(site: Site, *, exact: bool = False) -> Term:
    """If it is to be `exact`, the function gives the wanted type and no other."""
    is_risky = not exact and site.rng.random() < 0.06
    calls = _library_calls(site, stock.RISKY_VALUES if is_risky else stock.VALUES)
    if not (calls := [each for each in calls if each[2] == 1 or not exact]):
        return None
    name, count, _ = site.rng.choices(calls, [each[2] for each in calls])[0]
    return call(name, *(site.part() for _ in range(count)))


def _application(form: Form, site: Site) -> Term:
    rng, chance = site.rng, site.rng.random()
    if site.hole.among is not None:  # few calls are values, or may stand in a `let rec`
        if site.hole.recursive:
            return call("ref", site.part())
        return call("raise", site.part()) if chance < 0.1 else None
    if chance < 0.5:
        for name, type_ in variables(site)[:6]:
            heads = list(site.results(type_))
            counts = [count for count, head in enumerate(heads) if count and site.may_be(head)]
            if counts or (heads == [None] and rng.random() < 0.3):
                return call(name, *(site.part() for _ in range(max(counts, default=1))))
    if chance > 0.9:
        return form(site.part(share=2), site.part())
    if site.may_be(_STRING) and rng.random() < (0.5 if site.head else 0.2):
        signs = rng.choices(stock.CONVERSIONS, k=rng.randint(1, 4))
        args = [site.part() for _ in range(len(signs) + signs.count("%a"))]
        return call("Printf.sprintf", ml.STRING(f'"{" ".join(signs)}"'), *args)
    return library_call(site)


# ---- Data ----


def _width(type_: Term, site: Site) -> int:
    """How many parts a tuple of this type has."""
    width = 2
    while form_of(type_ := site.state.walk(type_)) is ml.PREPEND_TYPE:
        width, type_ = width + 1, type_.args[1]
    return width


def _tuple_of(width: int, site: Site) -> Term:
    *front, left, right = (site.part() for _ in range(width))
    return _chained(ml.PREPEND, [*front, forms.PAIR(left, right)])


def _tuple(_: Form, site: Site) -> Term:
    return _tuple_of(_width(site.wanted, site) if site.head else site.rng.choice((3, 3, 4)), site)


def _written_list(site: Site, least: int) -> Term:
    length = site.rng.randint(least, max(least, min(3, site.hole.room // 2)))
    return _chained(forms.CONS, [*(site.part() for _ in range(length)), forms.NIL()])


def _list(form: Form, site: Site) -> Term:
    return _written_list(site, 1) if site.rng.random() < 0.5 else form(site.part(), site.part())


def _qualified(datatype: Datatype) -> list[str]:
    """Its members, by names that need no known type to be found."""
    path = split_path(datatype.form.name)[0]
    return [path + name for name in datatype.members]


def _constructed(form: Form, site: Site) -> Term:
    datatype = members.datatype_of(site.wanted, site.environment, site.state)
    if datatype is not None and datatype.members and not datatype.is_record:
        names = [name for name in _qualified(datatype) if name[0].isupper()]
    elif site.may_be(_EXCEPTION.form):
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


def _record(form: Form, site: Site) -> Term:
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
    return form(*old, _chained(ml.AND, fields))


def _assumed(one: Term, other: Term, site: Site) -> bool:
    if (state := unify(one, other, site.state)) is not False:
        site.state = state
    return state is not False


def _field_access(form: Form, site: Site) -> Term:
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


# ---- Control ----


def _matched(site: Site) -> Term:
    """A term that is worth taking apart: one of the program's own types, if it has any."""
    own = [type_ for name, type_ in site.bindings if is_constructor(name) or name[0] == "."]
    if own and site.rng.random() < 0.6:
        signature = instantiate(site.rng.choice(own), site.state)
        expected = signature.args[0 if signature.form is FIELD_TYPE else -1]
    else:
        expected = instantiate(_read(site.rng.choice(stock.MATCHED_TYPES), site), site.state)
    return site.part(share=0.7, expected=expected)


def _cases(form: Form, site: Site) -> Term:
    """The last case mostly takes whatever is left. A handler need not."""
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
    return form(*subject, _chained(ml.OR, arms))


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
    signature = (ml.NULLARY, ml.UNARY, ml.NARY)[min(count, 2)](*carried, _EXCEPTION)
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


def knows_modes(program: Program) -> bool:
    """Whether the rules check `let rec` as OCaml does. A stored copy of older ones may not."""
    return any(each.name == _PASSES for each in program.system.relations.values())


def _recursive_forms(site: Site) -> Collection[Form]:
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
    if form is forms.LET_REC and is_roomy and knows_modes(site.program):
        bound = [names[0], handing_around(names[0], site)]
    elif form in (forms.LET, forms.LET_REC):
        bound = [names[0], _defined(site, used[0])]
    else:
        pairs = zip(names, used, strict=True)
        bound = [_chained(ml.AND, [_binding(name, site, other) for name, other in pairs])]
    for variable, part in site.parts.items() if is_recursive else ():
        site.parts[variable] = part._replace(defining=names)
    if not (left := site.hole.definitions):
        return form(*bound, site.part(share=1.3))
    share = sum(each.share for each in site.parts.values()) * (left - 1)
    return form(*bound, site.part(share=share, definitions=left - 1) if left > 1 else forms.UNIT())


# ---- Patterns ----


def _naming(form: Form, site: Site) -> Term:
    if site.hole.is_nameless:
        return None
    if form is ml.ALIAS and site.hole.is_aliased and site.rng.random() < 0.8:
        return None
    inner = [site.part(is_aliased=True)] if form is ml.ALIAS else []
    return form(*inner, site.names.new("pqrst"))


def _range(form: Form, site: Site) -> Term:
    low, high = site.rng.choice(("az", "AZ", "09"))
    return form(ml.CHAR(f"'{low}'"), ml.CHAR(f"'{high}'"))


def _call_or_raise(form: Form, site: Site) -> Term:
    """Where values are wished for, some calls are those of `raise`, which count as values."""
    if site.hole.among is None or site.rng.random() < 0.6:
        return _application(form, site)
    name, exception = forms.VAR("raise"), forms.SEQUENCE(site.part(), ml.CONSTANT("Exit"))
    annotated = forms.APP(forms.ANNOTATED(name, LogicVar()), exception)
    return site.rng.choice((annotated, call("@@", name, exception), call("|>", exception, name)))


Sketcher = Callable[[Form, Site], Term]

_EITHER: dict[Form, Sketcher] = {
    ml.PREPEND: _tuple,
    forms.CONS: _list,
    ml.ARRAY: lambda form, site: form(_written_list(site, int(site.hole.room > 6))),
    ml.CONSTANT: _constructed,
    ml.CONSTRUCT: _constructed,
    ml.RECORD: _record,
}
_EXPRESSIONS: dict[Form, Sketcher] = {
    forms.APP: _call_or_raise,
    ml.UPDATE: _record,
    ml.GET: _field_access,
    ml.SET: _field_access,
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
