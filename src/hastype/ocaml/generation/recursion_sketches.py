"""Right sides of `let rec` that pass the defined name through other forms before they store it.

These exercise OCaml's check on `let rec`. A term that is drawn part by part would seldom pass it.
"""

from collections.abc import Callable

from hastype.engine.terms import LogicVar, Term
from hastype.ocaml.generation import stock
from hastype.ocaml.generation.data_sketches import EXCEPTION
from hastype.ocaml.generation.holes import Site
from hastype.ocaml.syntax import forms as ml
from hastype.primitives.schemes import closed_scheme
from hastype.syntax import forms
from hastype.syntax.forms import VAR


def handing_around(name: str, site: Site) -> Term:
    """`let a = … name … in fun …`, or the same with `lazy a`."""
    rng, local = site.rng, site.names.new("abcd")
    passed = _passing(VAR(name), name, site)
    for _ in range(rng.randint(0, 2)):
        passed = _passing(passed, name, site)
    if rng.random() < 0.2:
        late = site.names.new("abcd")
        named = rng.choice((VAR(late), forms.ANNOTATED(VAR(late), LogicVar())))
        body = forms.LET(late, site.part(share=0.2), ml.LAZY(named))
        return forms.LET(local, passed, body)
    function = forms.LAM(site.names.new("xyzuvw"), site.part(among=None))
    abstract = ml.NEWTYPE(LogicVar(), function)
    return forms.LET(local, passed, rng.choice((function, function, function, abstract)))


def _passing(term: Term, name: str, site: Site) -> Term:
    """A random form around `term` that does not inspect its value, and so is legal
    in a `let rec`.
    """
    rng = site.rng
    first, second = site.names.new("abcd"), site.names.new("abcd")
    a, b, own, unit = VAR(first), VAR(second), VAR(name), forms.UNIT()

    def test() -> Term:
        return rng.choice((forms.TRUE, forms.FALSE))()

    def naming() -> Term:
        either = ml.OR(ml.WILDCARD(), ml.WILDCARD())
        opened = ml.OPEN_PATTERN(rng.choice(stock.MODULES), a)
        return rng.choice((ml.ALIAS(either, first), forms.ANNOTATED(a, LogicVar()), opened))

    def identity() -> Term:
        variable, x = LogicVar(), site.names.new("xyzuvw")
        body = rng.choice((VAR(x), forms.SEQUENCE(own, VAR(x))))
        return ml.POLYMORPHIC(
            second, closed_scheme(forms.ARROW(variable, variable)), forms.LAM(x, body)
        )

    def cases() -> Term:
        guarded = ml.ARM(ml.WILDCARD(), ml.WHEN(own, test()))
        caught = ml.ARM(ml.RAISED(ml.WILDCARD()), own)
        return rng.choice((ml.OR(guarded, ml.ARM(naming(), a)), ml.OR(ml.ARM(a, a), caught)))

    exception = ml.NULLARY(EXCEPTION)
    listed = ml.AND(ml.EQUALS(a, forms.CONS(term, b)), ml.EQUALS(b, forms.NIL()))
    choices: list[Callable[[], Term]] = [
        lambda: forms.ANNOTATED(term, LogicVar()),
        lambda: ml.NEWTYPE(LogicVar(), term),
        lambda: forms.LET(first, term, ml.LAZY(ml.NEWTYPE(LogicVar(), a))),
        lambda: forms.LET(first, term, ml.LAZY(forms.ANNOTATED(a, LogicVar()))),
        lambda: ml.WHILE(forms.FALSE(), term),
        lambda: ml.FOR_DOWN(site.names.new("ijk"), forms.NUMBER("2"), forms.NUMBER("1"), term),
        lambda: ml.OPEN(rng.choice(stock.MODULES), term),
        lambda: ml.LET_EXCEPTION(site.names.new("E"), exception, term),
        lambda: forms.IF(test(), term, own),
        lambda: ml.IF_THEN(test(), forms.SEQUENCE(term, unit)),
        lambda: ml.TRY(term, ml.OR(ml.ARM(ml.CONSTANT("Exit"), own), ml.ARM(ml.WILDCARD(), own))),
        lambda: ml.MATCH(term, cases()),
        lambda: ml.MATCH(term, cases()),
        lambda: ml.MATCH(test(), ml.ARM(ml.WILDCARD(), ml.WHEN(term, test()))),
        lambda: ml.LET_ALL(ml.EQUALS(naming(), term), a),
        lambda: ml.LET_ALL(ml.AND(identity(), ml.EQUALS(a, term)), a),
        lambda: ml.LET_ALL(ml.AND(ml.EQUALS(a, term), identity()), a),
        lambda: ml.LET_ALL(ml.EQUALS(naming(), term), a),
        lambda: ml.LET_ALL(ml.AND(ml.EQUALS(b, unit), ml.EQUALS(naming(), term)), a),
        lambda: ml.LET_ALL(ml.AND(ml.EQUALS(a, term), ml.EQUALS(b, own)), forms.IF(test(), a, b)),
        lambda: forms.LET_REC(first, forms.CONS(term, a), a),
        lambda: forms.LET_REC(first, forms.CONS(unit, a), term),
        lambda: ml.LET_REC_ALL(listed, a),
        lambda: ml.LET_REC_ALL(ml.AND(ml.EQUALS(a, unit), ml.EQUALS(b, unit)), term),
    ]
    return rng.choice(choices)()
