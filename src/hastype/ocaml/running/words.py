"""The forms, side conditions and functions that OCaml's evaluation rules use.

Each is a goal that the method of the same name in `machine.py` computes. They are declared here so
that typing a program need not import the machine.
"""

from hastype.engine.agenda import Procedure
from hastype.engine.terms import form
from hastype.ocaml.syntax.forms import ROOTS
from hastype.primitives import evaluation
from hastype.primitives.evaluation import Computed
from hastype.rulefiles.judgements import Function, judgement
from hastype.syntax import forms
from hastype.syntax.forms import ENVIRONMENT, LABEL, NAME, TERM

CLOSURE = forms.word("closure", TERM, (TERM, ENVIRONMENT))
PRIMITIVE = forms.word("primitive", TERM, (LABEL, TERM))
SUSPENDED = forms.word("suspended", TERM, (TERM,))
FORCED = forms.word("forced", TERM, (TERM,))
MUTABLE = forms.word("mutable", TERM, (TERM,))
"""Around the cell of a mutable field, or of a name that a `let rec` has reserved."""
CELLS = forms.word("cells", TERM, (LABEL, LABEL))
"""An array: the address of its first cell, and its length."""

# An environment is a chain of these, each with the one around it as its first argument.
BIND = forms.word("bind", ENVIRONMENT, (ENVIRONMENT, NAME, TERM))
OPENING = forms.word("opening", ENVIRONMENT, (ENVIRONMENT, LABEL))
RECURSIVE = forms.word("functions", ENVIRONMENT, (ENVIRONMENT, TERM))
"""Its second argument has a name and then its code, for each function of a `let rec`."""
TOP = form("the top level", ENVIRONMENT, (LABEL,))
"""The end of the chain: a library module, or how many of the program's items are in scope."""

FORMS = (CLOSURE, PRIMITIVE, SUSPENDED, FORCED)

_CONDITIONS: dict[str, Procedure] = {
    "Δ ⊢ e ⇓ v": evaluation.WITHIN,
    "Δ ⊢ e ends in v": evaluation.ENDS_IN,
    "Δ ⊢ x stops at v": Computed("stops_at", 2),
    "Δ ⊢ C stands for C": Computed("stands_for", 2),
    "Δ is filled from Δ": Computed("fill", 2),
    "v equals v": Computed("equals", 2),
    "v is at most v": Computed("is_at_most", 2),
}
JUDGEMENTS = tuple(judgement(text, each, roots=ROOTS) for text, each in _CONDITIONS.items())

FUNCTIONS = {
    forms.word("here", ENVIRONMENT, ()): Function(evaluation.HERE),
    **{
        forms.word(name, sort, slots): Function(Computed(name, len(slots)))
        for name, sort, slots in [
            ("bind", ENVIRONMENT, (ENVIRONMENT, NAME, TERM)),
            ("opening", ENVIRONMENT, (ENVIRONMENT, LABEL)),
            ("recursive", ENVIRONMENT, (ENVIRONMENT, TERM)),
            ("reserved", ENVIRONMENT, (ENVIRONMENT, TERM)),
            ("new_exception", ENVIRONMENT, (ENVIRONMENT, LABEL)),
            ("lookup", TERM, (ENVIRONMENT, NAME)),
            ("literal", TERM, (TERM,)),
            ("operate", TERM, (LABEL, TERM)),
            ("throw", TERM, (TERM,)),
            ("exception_of", TERM, (TERM,)),
            ("match_failure", TERM, ()),
            ("assert_failure", TERM, ()),
            ("new_array", TERM, (TERM,)),
            ("elements_of", TERM, (TERM,)),
            ("new_record", TERM, (TERM,)),
            ("updated", TERM, (TERM, TERM)),
            ("field_of", TERM, (TERM, LABEL)),
            ("cell_of", TERM, (TERM, LABEL)),
            ("one_more", TERM, (TERM,)),
            ("one_less", TERM, (TERM,)),
        ]
    },
}
