"""Matches the values of examples against the patterns of a `match`, or against a constructor."""

from collections.abc import Sequence
from functools import lru_cache

from hastype.engine.terms import LogicVar, Node, Term, form_of
from hastype.engine.traversal import rewrite
from hastype.forward.comparing import unifier
from hastype.ocaml.syntax import forms as ml
from hastype.ocaml.syntax.scoping import alternatives
from hastype.syntax import forms
from hastype.synthesis.behaviour import UNKNOWN
from hastype.synthesis.templates import Template


def arm_patterns(template: Template) -> list[Node]:
    """The pattern of each arm of a `match`, `case` or `if`.

    The names that it binds are unknowns.
    """
    term = template.sketch.term
    if term.form is ml.MATCH:
        return [arm.args[0] for arm in alternatives(term.args[1])]
    if term.form is forms.CASE:
        return [forms.INL(forms.VAR(term.args[1])), forms.INR(forms.VAR(term.args[3]))]
    return [forms.TRUE(), forms.FALSE(), *[UNKNOWN] * len(term.args)][
        : len(template.sketch.holes) - 1
    ]


def matched_parts(pattern: Node, unknowns: Sequence[LogicVar], value: Node) -> list[Node] | None:
    """The part of `value` at each of the pattern's `unknowns`, or None if it does not match."""
    state = unifier(_as_a_value(pattern), value)
    return None if state is None else [state.walk(each) for each in unknowns]


@lru_cache(maxsize=256)
def _as_a_value(pattern: Node) -> Term:
    """The pattern as a run would write it, with an unknown in place of each variable.

    A run drops the module from the name of a constructor or a field.
    """

    def converted(part: Term) -> Term:
        if form_of(part) is forms.VAR and type(part.args[0]) is LogicVar:
            return part.args[0]
        if form_of(part) in (ml.CONSTANT, ml.CONSTRUCT, ml.FIELD):
            return part.with_args((part.args[0].rpartition(".")[2], *part.args[1:]))
        return part

    return rewrite(pattern, converted, into_ground=True)
