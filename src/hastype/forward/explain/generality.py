"""Conflicts that come from a definition with one type where several are needed."""

from collections.abc import Collection
from typing import NamedTuple

from toolz import take, unique
from unification import unify

from hastype.engine.terms import Form, Node, Term, form_of
from hastype.engine.traversal import renewed, unknowns
from hastype.forward.explain.conflict import Conflict, Site
from hastype.forward.explain.holes import Holes, solution
from hastype.forward.explain.wording import Wording
from hastype.primitives.environments import extended, free_in, types_of
from hastype.primitives.schemes import AXIOM, closed_scheme, generalise, instantiate
from hastype.primitives.substitution import unknown_subterms
from hastype.syntax import forms

_MOST_DEFINITIONS = 3
_WHY_WEAK = "what is computed by a call, such as `ref []`, is not polymorphic"


class Restriction(NamedTuple):
    definition: Site
    note: str


def restriction(conflict: Conflict, words: Wording) -> Restriction | None:
    """A `let` around the conflict that would type if its definition were generalised."""
    for body in take(_MOST_DEFINITIONS, filter(_has_weak_name, conflict.site.outward())):
        use, let = body.use, body.parent
        assert let is not None
        outer, name, entry = use.before.walk(use.args[0]).args
        general = Node(forms.BINDING, (outer, name, AXIOM(generalise(outer, entry, use.before))))
        if solution(use.before, (use.relation, (general, *use.args[1:]), use.rest)) is not None:
            definition, rule = let.children[0], let.use.clause.name
            cause = f"rule {rule} does not generalise {words.quote(definition.term.span)}"
            note = f"`{use.before.walk(name)}` is used at several types, but {cause}"
            return Restriction(definition, note)
    return None


def weak_name(conflict: Conflict, words: Wording) -> str | None:
    """A note on a top-level name whose weak type causes the error, if there is one.

    `gen` stores a type with all that is known of it, so any variable in a stored type was open when
    the name was defined.
    """
    if conflict.goal is None or not words.setting.system.definition.language:
        return None
    state, (typing, (environment, program, type_), rest) = conflict.start, conflict.goal
    if type(program) is not Node or not unknown_subterms(program):
        return None
    names = unique(
        site.term.args[0] for site in conflict.sites[::-1] if site.term.form is forms.VAR
    )
    stored = (
        (x, state.walk(each)) for x in names for each in types_of(x, environment, state)[0][-1:]
    )
    weak = [(name, entry) for name, entry in stored if any(unknowns([entry], {}))]
    for name, entry in weak[:_MOST_DEFINITIONS]:
        body = entry.args[1] if form_of(entry) is forms.SCHEME else entry
        general = extended(environment, [(name, AXIOM(closed_scheme(body)))])
        if solution(state, (typing, (general, program, type_), rest)) is None:
            continue
        own, fixed = (words.types(state, each)[0] for each in (renewed(body), body))
        use = "all its uses must share" if fixed == own else f"an earlier use fixed to {fixed}"
        return f"`{name}` has the weak type {own}, which {use}; {_WHY_WEAK}"
    return None


def is_used_at_an_instance(site: Site, holes: Holes, definitions: Collection[Form]) -> bool:
    """Whether `site` is in a polymorphic definition, and the type needed of it is one that it has.

    In `let id x = x in id true + 1`, an int is needed of `x`, and `x` can be one. Only the
    caller made it a bool. `definitions` are the forms of `let`.
    """
    let = next(each for each in site.outward() if each in holes.around)
    body = let.children[-1] if let.children else let
    if let is site or let.term.form not in definitions or body.term is not let.term.args[-1]:
        return False
    if _is_only_passed(let, holes.conflict):
        return False
    scheme = generalise(let.use.args[0], site.use.args[2], body.use.before)
    if form_of(scheme) is not forms.SCHEME:
        return False
    state = holes.wanted(site)
    return unify(instantiate(scheme, state), site.use.args[2], state) is not False


def _is_only_passed(let: Site, conflict: Conflict) -> bool:
    """Whether `let` defines a function only to give it to another, as the step of a fold is.

    Such a function is written for that one use, so its being polymorphic does not clear it.
    """
    uses = [
        site
        for site in conflict.sites
        if site.term.form is forms.VAR and site.term.args[0] == let.term.args[0]
    ]
    return len(uses) == 1 and not uses[0].is_applied


def _has_weak_name(body: Site) -> bool:
    """Whether this is the body of a `let` whose type has variables that could be quantified."""
    let, state = body.parent, body.use.before
    if let is None or let.term.form is not forms.LET or body is let.children[0]:
        return False
    binding: Term = state.walk(body.use.args[0])
    if form_of(binding) is not forms.BINDING or not let.children[0].term.span:
        return False
    outer, _, entry = binding.args
    entry = state.walk(entry)
    quantified = entry.args[0].args if form_of(entry) is forms.SCHEME else ()
    weak = [each for each in unknowns([entry], state.table()) if each not in quantified]
    return bool(weak) and len(free_in(outer, weak, state)) < len(weak)
