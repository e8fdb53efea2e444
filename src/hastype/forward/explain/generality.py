"""Conflicts that come from a definition with one type where several are needed."""

from typing import NamedTuple

from toolz import take

from hastype.engine.terms import Node, Term, form_of
from hastype.engine.traversal import unknowns
from hastype.forward.explain.conflict import Conflict, Site
from hastype.forward.explain.holes import solution
from hastype.forward.explain.wording import Wording
from hastype.primitives.environments import free_in
from hastype.primitives.schemes import AXIOM, generalise
from hastype.syntax import forms

_MOST_DEFINITIONS = 3


class Restriction(NamedTuple):
    definition: Site
    note: str


def restriction(conflict: Conflict, words: Wording) -> Restriction | None:
    """A `let` around the conflict such that all would type, were its definition generalised."""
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
