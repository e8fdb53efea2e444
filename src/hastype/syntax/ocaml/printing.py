"""Prints terms in OCaml's notation."""

from collections.abc import Sequence

from hastype.engine.terms import Form, Node, Term
from hastype.syntax import forms, operators
from hastype.syntax.layout import (
    Layout,
    Next,
    Part,
    Piece,
    applied,
    atom,
    infix,
    last,
    listed,
    open_ended,
)
from hastype.syntax.ocaml import forms as ml
from hastype.syntax.operators import APPLICATION, ATOM, PREFIX
from hastype.syntax.printing import Printer


def _form_of(term: Term) -> Form | None:
    return term.form if type(term) is Node else None


class OCamlPrinter(Printer):
    notation = "ocaml"
    listed_level = operators.COMMA + 1

    def name(self, name: Term) -> str:
        text = super().name(name)
        return (
            text
            if text[0].isalnum() or (text[0] in "_-" and text[-1].isalnum()) or text == "_"
            else f"( {text} )"
        )

    def type_layout(self, node: Node) -> Layout:
        if node.form is not ml.PREPEND_TYPE:
            return super().type_layout(node)
        factors = []
        while _form_of(node) is ml.PREPEND_TYPE:
            factors.append(node.args[0])
            node = node.args[1]
        factors += node.args if _form_of(node) is forms.PRODUCT else [node]
        parts = (Part(factor, operators.TIMES + 1, Next.OPERATOR) for factor in factors)
        return Layout(operators.TIMES, listed(parts, " * "))

    def term_layout(self, form: Form, args: Sequence[Term]) -> Layout:
        match form, *args:
            case forms.NUMBER, str(digits) if digits[0] == "-":
                return Layout(PREFIX, [digits])
            case (forms.NIL,):
                return atom("[]")
            case forms.CONS, head, tail:
                return infix(head, [" :: "], tail, operators.CONS, "right")
            case ((forms.INL | forms.INR), _):
                return applied("Left" if form is forms.INL else "Right", args)
            case forms.APP, function, _ if _form_of(function) in (forms.INL, forms.INR):
                return applied(Part(function, ATOM), args[1:])
            case forms.DEREF, term if _form_of(term) is forms.DEREF:
                return atom("! ", Part(term, ATOM))
            case forms.TYPE_APP, term, type_:
                return Layout(APPLICATION, [Part(term, APPLICATION), " [: ", Part(type_), "]"])
            case ((forms.LAM | forms.LAM_TYPED), *_):
                return self.function_layout(Node(form, tuple(args)))
            case forms.CASE, subject, left, on_left, right, on_right:
                first: list[Piece] = [
                    f" with Left {self.name(left)} -> ",
                    Part(on_left, follows=Next.BAR),
                ]
                second: list[Piece] = [f" | Right {self.name(right)} -> ", last(on_right)]
                return open_ended("match ", Part(subject), *first, *second, swallows=Next.BAR)
        return super().term_layout(form, args)

    def function_layout(self, body: Term) -> Layout:
        pieces: list[Piece] = ["fun"]
        while (form := _form_of(body)) in (forms.LAM, forms.LAM_TYPED):
            name = self.name(body.args[0])
            pieces += (
                [f" {name}"] if form is forms.LAM else [f" ({name} : ", Part(body.args[1]), ")"]
            )
            body = body.args[-1]
        return open_ended(*pieces, " -> ", last(body if type(body) is Node else forms.HOLE()))

    def call_layout(self, name: str, args: Sequence[Term]) -> Layout:
        """OCaml reads `f some(x)` as two arguments, so a call is no atom here."""
        return Layout(APPLICATION, [name, *self.tuple_pieces(args)]) if args else atom(name)
