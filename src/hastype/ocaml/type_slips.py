"""The slips that the two types of a mismatch give away: with `()`, `!` and format strings."""

from collections.abc import Iterator

from hastype.engine.state import State
from hastype.engine.terms import Form, Term, form_of
from hastype.forward.explain.conflict import Site
from hastype.forward.explain.holes import Types
from hastype.forward.explain.slips import is_operand
from hastype.forward.explain.wording import Wording
from hastype.ocaml.repair_text import Edit, inserted, with_parentheses
from hastype.ocaml.syntax import forms as ml
from hastype.syntax import forms

_STRING, _FORMAT = forms.named_type("string", 0), forms.named_type("format6", 6)
FORMAT_NOTE = (
    "a string is a format only where it is written out in the call; "
    'to name one, define it as `format_of_string "…"`'
)


def _is(form: Form, type_: Term, state: State) -> bool:
    return form_of(state.walk(type_)) is form


def _takes_unit(type_: Term, state: State) -> bool:
    type_ = state.walk(type_)
    return form_of(type_) is forms.ARROW and _is(forms.UNIT_TYPE, type_.args[0], state)


def is_string_for_format(types: Types) -> bool:
    return _is(_STRING, types.found, types.state) and _is(_FORMAT, types.wanted, types.state)


def edits_for(site: Site, types: Types, words: Wording) -> Iterator[Edit]:
    """For a term that has the type `types.found`, where `types.wanted` is needed."""
    term, text, outer = site.term, words.source.text, site.parent
    assert term.span is not None
    start, end = term.span
    quoted = words.source.excerpt(term.span)
    is_defined = outer and outer.term.form is forms.LET and site is outer.children[0]

    def written(before: str, after: str = "", *, brackets: bool = False) -> Edit:
        if brackets and with_parentheses(text, (start, end)) == (start, end):
            before, after = f"({before}", f"{after})"
        changes = [inserted(start, before), inserted(end, after)]
        return Edit(f"write `{before}{quoted}{after}`", changes)

    is_argument = site.is_argument or bool(outer and outer.term.form is ml.CONSTRUCT)
    if _takes_unit(types.found, types.state) and term.form in (forms.VAR, forms.APP, ml.GET):
        if not is_argument or is_operand(site):
            yield written("", " ()")
        yield written("", " ()", brackets=True)
    if term.form is forms.VAR and _is(forms.REF_TYPE, types.found, types.state):
        yield Edit(f"read the cell, with `!{quoted}`", [inserted(start, " !")])
    if _takes_unit(types.wanted, types.state):
        yield written("fun () -> ", brackets=not is_defined)
    if is_string_for_format(types):
        if term.form is ml.STRING:
            yield written("format_of_string ", brackets=is_argument)
        elif site.is_argument:
            start, end = with_parentheses(text, term.span)
            quoted = words.source.excerpt((start, end))
            yield written('"%s" ')
