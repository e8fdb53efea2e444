"""Which shipped system has a form that the chosen one lacks."""

from hastype.engine.terms import Form
from hastype.syntax import forms

_FORMS = {
    "lambda": (forms.LAM, forms.LAM_TYPED, forms.APP),
    "stlc": (
        *(forms.LET, forms.ANNOTATED, forms.NUMBER, forms.TRUE, forms.FALSE, forms.UNIT, forms.IF),
        *(forms.PLUS, forms.PAIR, forms.FST, forms.SND, forms.INL, forms.INR, forms.CASE),
        *(forms.NIL, forms.CONS, forms.ABSURD, forms.SUCC, forms.PRED, forms.IS_ZERO),
    ),
    "hm": (forms.LET_REC, forms.CAR, forms.CDR, forms.NULL),
    "refs": (forms.REF, forms.DEREF, forms.ASSIGN, forms.SEQUENCE),
    "equirec": (forms.MU,),
    "system-f": (forms.TYPE_LAM, forms.TYPE_APP, forms.FORALL, forms.EXISTS),
    "f-omega": (forms.OPERATOR, forms.OPERATOR_APP),
}
_WORDS = {
    "induction": ("induct", "coinduct", "bin", "leftson", "rightson"),
    "system-f": ("use",),
    "f-omega": ("lettype",),
}
HOMES: dict[Form | str, str] = {
    **{form: system for system, some in _FORMS.items() for form in some},
    **{word: system for system, some in _WORDS.items() for word in some},
}
"""A declared form is listed by its first word."""


def try_elsewhere(form: Form | str) -> str:
    """The end of a message about a form that is lacking, or nothing if no system has it."""
    return f"; try the system {HOMES[form]}" if form in HOMES else ""
