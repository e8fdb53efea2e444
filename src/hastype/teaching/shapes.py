"""The forms other than variables, functions and `let`, each typed by a signature."""

from typing import NamedTuple

from hastype.engine.terms import Form, Node
from hastype.syntax import forms
from hastype.syntax.forms import ARROW, LIST, PRODUCT, SUM
from hastype.teaching.types import Work, apply, variables

_A, _B, _C = map(forms.TYPE_VAR, ("#a", "#b", "#c"))
_INT, _BOOL = forms.INT(), forms.BOOL()
SIGNATURES: dict[Form, tuple[Node, ...]] = {
    **dict.fromkeys((forms.TRUE, forms.FALSE), (_BOOL,)),
    **dict.fromkeys((forms.SUCC, forms.PRED), (_INT, _INT)),
    forms.NUMBER: (_INT,),
    forms.UNIT: (forms.UNIT_TYPE(),),
    forms.NIL: (LIST(_A),),
    forms.PLUS: (_INT, _INT, _INT),
    forms.IS_ZERO: (_INT, _BOOL),
    forms.IF: (_BOOL, _A, _A, _A),
    forms.PAIR: (_A, _B, PRODUCT(_A, _B)),
    forms.FST: (PRODUCT(_A, _B), _A),
    forms.SND: (PRODUCT(_A, _B), _B),
    forms.INL: (_A, SUM(_A, _B)),
    forms.INR: (_B, SUM(_A, _B)),
    forms.CASE: (SUM(_A, _B), ARROW(_A, _C), ARROW(_B, _C), _C),
    forms.ABSURD: (forms.EMPTY(), _A),
    forms.CONS: (_A, LIST(_A), LIST(_A)),
    forms.CAR: (LIST(_A), _A),
    forms.CDR: (LIST(_A), LIST(_A)),
    forms.NULL: (LIST(_A), _BOOL),
}
KNOWN = {
    *SIGNATURES,
    forms.VAR,
    forms.LAM,
    forms.LAM_TYPED,
    forms.APP,
    forms.LET,
    forms.LET_REC,
    forms.ANNOTATED,
}


class Shape(NamedTuple):
    """The subterms, the type that each must have, and the type of the whole."""

    parts: list[Node]
    wanted: list[Node]
    result: Node


def shape_of(term: Node, work: Work) -> Shape:
    """The shape of a term, over new type variables. The branches of a `case` count as functions."""
    args = term.args
    if term.form is forms.ANNOTATED:
        return Shape([args[0]], [args[1]], args[1])
    parts = [arg for arg in args if type(arg) is Node]
    if term.form is forms.CASE:
        parts[1:] = forms.LAM(args[1], args[2]), forms.LAM(args[3], args[4])
    signature = SIGNATURES[term.form]
    new = {name: work.fresh() for name in variables(*signature)}
    *wanted, result = (apply(new, each) for each in signature)
    return Shape(parts, wanted, result)
