"""Sketches of variables and of calls, with the names whose types may fit."""

from functools import reduce

from hastype.engine.terms import Form, LogicVar, Term
from hastype.ocaml.generation import stock
from hastype.ocaml.generation.holes import Site
from hastype.ocaml.syntax import forms as ml
from hastype.ocaml.syntax.symbols import is_constructor, split_path
from hastype.syntax import forms

_STRING = forms.named_type("string", 0)
_OPENED_NAMES = frozenset(split_path(name)[1] for name in stock.VALUES if name[0].isupper())


def call(name: str, *args: Term) -> Term:
    return reduce(forms.APP, args, forms.VAR(name))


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
    """A call of a library function.

    If `exact`, one whose result is known to have the wanted form.
    """
    is_risky = not exact and site.rng.random() < 0.06
    calls = _library_calls(site, stock.RISKY_VALUES if is_risky else stock.VALUES)
    if not (calls := [each for each in calls if each[2] == 1 or not exact]):
        return None
    name, count, _ = site.rng.choices(calls, [each[2] for each in calls])[0]
    return call(name, *(site.part() for _ in range(count)))


def _application(form: Form, site: Site) -> Term:
    """A call of one of the program's own functions, of any term, or of the library's."""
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


def call_or_raise(form: Form, site: Site) -> Term:
    """A call. Where a value is wished for, it is often one of `raise`, which counts as a value."""
    if site.hole.among is None or site.rng.random() < 0.6:
        return _application(form, site)
    name, exception = forms.VAR("raise"), forms.SEQUENCE(site.part(), ml.CONSTANT("Exit"))
    annotated = forms.APP(forms.ANNOTATED(name, LogicVar()), exception)
    return site.rng.choice((annotated, call("@@", name, exception), call("|>", exception, name)))
