"""Sentences for a term that has one type where another is needed."""

from itertools import takewhile
from typing import NamedTuple

from unification import unify

from hastype.engine.derivations import Use
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term, form_of
from hastype.forward.explain.conflict import Site, span_of
from hastype.forward.explain.holes import Holes, Types, alone
from hastype.forward.explain.wording import Wording
from hastype.syntax import forms
from hastype.syntax.resolve import count_of
from hastype.syntax.source import Problem


class Clash(NamedTuple):
    """Two printed types that do not unify. `cycle` ends a sentence about them."""

    found: str
    wanted: str
    cycle: str


def clash(types: Types | None, words: Wording) -> Clash | None:
    """The two types as text, or None if they unify after all."""
    if types is None:
        return None
    found, wanted, state = types
    if unify(found, wanted, state) is not False:
        return None
    cycle = _cycle(found, wanted, state)
    shown = words.types(state, found, wanted, *cycle)
    ending = f", and a type cannot contain itself: {' = '.join(shown[2:])}" if cycle else ""
    if shown[0] == shown[1] and "…" not in shown[0]:
        ending = ", a different type of the same name"
    return Clash(shown[0], shown[1], ending)


def _cycle(found: Term, wanted: Term, state: State) -> tuple[Term, ...]:
    """A variable and the type around it, if only the occurs check keeps the two types apart."""
    search = state.search
    checks, search.occurs_check = search.occurs_check, False
    try:
        if unify(found, wanted, state) is False:
            return ()
    finally:
        search.occurs_check = checks
    pending = [(found, wanted)]
    while pending:
        left, right = map(state.walk, pending.pop())
        if (unified := unify(left, right, state)) is not False:
            state = unified
        elif type(left) is Node and type(right) is Node:
            pending += reversed(list(zip(left.args, right.args, strict=False)))
        else:
            return (left, right) if type(left) is LogicVar else (right, left)
    return ()


def local_types(use: Use) -> Types | None:
    """What the subject of `use` has and what is needed, by what was known when it was reached.

    If the subject has an error inside as well, the conclusion of its rule gives its shape.
    """
    if (types := alone(use, use.before)) is not None:
        return types
    found = LogicVar()
    branch = use.clause.run(use.before, (*use.args[:2], found, *use.args[3:]), None)
    return None if branch is None else Types(found, use.args[2], branch[0])


def mismatch(site: Site, holes: Holes | None, words: Wording) -> Problem | None:
    """Say which type the site has and which is needed, or None if they do not clash.

    Without `holes`, only what was typed before the site counts toward the needed type.
    """

    def clash_at(place: Site) -> Clash | None:
        for types in holes.types(place) if holes else ():
            if found := clash(types, words):
                return found
        return clash(local_types(place.use), words)

    span = span_of(site.use)
    if found := clash_at(site):
        needs = _who_needs(site, found.wanted)
        message = f"{words.quote(span)} has type {found.found}, but {needs}{found.cycle}"
        return words.problem(message, span, *words.premise_note(site.use))
    function = site
    while function.term.form is forms.APP and function.children:
        function = function.children[0]
    if function is not site and (found := clash_at(function)):
        name = words.quote(function.term.span) if function.term.span else "the function"
        rule = f"rule {site.use.clause.name} needs {found.wanted} for this call"
        ending = found.cycle or _surplus(function, site)
        return words.problem(f"{name} has type {found.found}, but {rule}{ending}", span)
    return None


def _surplus(function: Site, call: Site) -> str:
    """The end of a sentence, if the call has more arguments than its function takes."""
    if (types := alone(function.use, function.use.before)) is None:
        return ""
    given = sum(1 for _ in takewhile(lambda site: site is not call, function.outward()))
    taken, result = 0, types.state.walk(types.found)
    while form_of(result) is forms.ARROW and taken < given:
        taken, result = taken + 1, types.state.walk(result.args[1])
    if taken == given or type(result) is LogicVar:
        return ""
    if not taken:
        return ": it is not a function"
    return f": it takes {count_of(taken, 'argument')}, and is given {given}"


def misfit(site: Site, holes: Holes, words: Wording) -> Problem:
    """The problem of a suspect whose own type cannot be set against one needed type."""
    state, quoted = holes.wanted(site), words.quote(site.term.span)
    if site in holes.around:
        message = f"the parts of {quoted} do not fit together"
    elif site.parent and site.parent.term.form is forms.LET and site is site.parent.children[0]:
        message = f"the rest of the program uses {quoted} at more types than it has"
    else:
        message = f"{quoted} does not fit the rest of the program"
    if type(wanted := state.walk(site.use.args[2])) is Node:
        message += f"; a term of type {words.types(state, wanted)[0]} is needed here"
    return words.problem(message, site.term.span)


def _who_needs(site: Site, wanted: str) -> str:
    use = site.use
    if use.parent is None:
        return f"it should have type {wanted}"
    if type(use.before.walk(use.args[2])) is LogicVar:
        return f"the rest of the program needs {wanted}"
    return f"rule {_deciding(use).clause.name} needs {wanted}"


def _deciding(use: Use) -> Use:
    """The use whose premise asks for the type, past the rules that only hand it down."""
    wanted = use.before.walk(use.args[2])
    outer = use
    while outer.parent is not None:
        outer = outer.parent
        if not any(outer.before.walk(arg) is wanted for arg in outer.args[2:]):
            break
    return outer
