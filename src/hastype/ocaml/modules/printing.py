"""Prints modules as they are written, and the signatures that stand in derivations."""

from collections.abc import Sequence

from hastype.engine.terms import Form, Node, Term, form_of
from hastype.ocaml.datatypes import declared_type
from hastype.ocaml.syntax import forms as ml
from hastype.ocaml.syntax import module_forms as mf
from hastype.ocaml.syntax.printing import OCamlPrinter
from hastype.syntax import forms, sequences
from hastype.syntax.layout import Layout, Part, Piece, atom, last, listed, open_ended
from hastype.syntax.names import distinct_nodes

_TEMPLATES = {
    mf.NAMED: (0,),
    mf.APPLY: (0, " (", 1, ")"),
    mf.ASCRIBE: ("(", 0, " : ", 1, ")"),
    mf.ABSTRACT: ("(functor (", 0, " : ", 1, ") -> ", 2, ")"),
    mf.OVER_UNIT: ("(functor () -> ", 0, ")"),
    mf.TYPE_OF: ("(module type of ", 0, ")"),
    mf.WITH_TYPE: (0, " with ", 1),
    mf.WITH_MODULE: (0, " with module ", 1, " = ", 2),
    mf.DECLARE: (0,),
    mf.MODULE_IS: ("module ", 0, " = ", 1),
    mf.MODULE_HAS: ("module ", 0, " : ", 1),
    mf.MODULE_TYPE_IS: ("module type ", 0, " = ", 1),
    mf.OPEN: ("open ", 0),
    mf.INCLUDE: ("include ", 0),
    mf.INCLUDE_TYPE: ("include ", 0),
    mf.HIDDEN: ("open ", 0),
    mf.INCLUDED: (0,),
}
_BLOCKS = {mf.STRUCTURE: "struct ", mf.SPECIFICATION: "sig "}


class ModulePrinter(OCamlPrinter):
    def layout(self, term: Term) -> Layout:
        named = declared_type(term.alias.form) if type(term) is Node and term.alias else None
        return self.type_layout(term) if named and named.is_gone else super().layout(term)

    def term_layout(self, form: Form, args: Sequence[Term]) -> Layout:
        if form is mf.UNREAD:
            return self.layout(args[0])
        if form is mf.LET_ITEM:
            return open_ended("let ", Part(args[0]), " in ", last(args[1]))
        if form is mf.EXPORTS:
            return atom(f"exports({', '.join(map(self.name, sequences.items(args[0])))})")
        if form in _TEMPLATES:
            return atom(*(x if isinstance(x, str) else Part(args[x]) for x in _TEMPLATES[form]))
        if form.sort in (mf.PHRASE, mf.DECLARATION):
            return atom(*self._phrase(form, args))
        if form.sort in (mf.SIGNATURE, mf.COMPONENT, mf.MODULE, mf.DATATYPE):
            return atom(_found(Node(form, tuple(args))))
        return super().term_layout(form, args)

    def type_layout(self, node: Node) -> Layout:
        return self.layout(node.args[0]) if node.form is mf.EXPORTING else super().type_layout(node)

    def environment_layout(self, node: Node) -> Layout:
        """A type or a module is shown by its key alone."""
        if node.form is forms.BINDING and type(key := node.args[1]) is str and " " in key:
            is_first = form_of(node.args[0]) is not forms.BINDING
            return atom(key) if is_first else atom(Part(node.args[0]), f", {key}")
        return super().environment_layout(node)

    def _phrase(self, form: Form, args: Sequence[Term]) -> list[Piece]:
        if form in _BLOCKS:
            inside: list[Piece] = [Part(args[0]), " "] * (form_of(args[0]) is mf.FOLLOWED)
            return [_BLOCKS[form], *inside, "end"]
        if form in (mf.FOLLOWED, mf.NO_ITEMS):
            return listed(map(Part, mf.items_of(Node(form, tuple(args)))), " ") or ["·"]
        if form is mf.DEFINE:
            let = mf.let_of(Node(form, tuple(args)))
            keyword = "let rec " if let.form in (forms.LET_REC, ml.LET_REC_ALL) else "let "
            if let.form in (forms.LET, forms.LET_REC):
                return [f"{keyword}{self.name(let.args[0])} = ", Part(let.args[1])]
            return [keyword, Part(let.args[0])]
        if form in (mf.WITHOUT, mf.LOCAL):
            inner = args[0]
            if inner.form in (mf.WITH_MODULE, mf.MODULE_IS):
                pieces = self.term_layout(inner.form, inner.args).pieces
                return [" := " if each == " = " else each for each in pieces]
            return [Part(inner)]
        start, end = args[0].item.span
        return [" ".join(args[0].text[start:end].split())]


def _found(node: Node) -> str:
    """A signature or a part of one. Where the rules have not found it, it is `…`."""
    from hastype.ocaml.modules.signatures import components, sig_of, type_components
    from hastype.ocaml.signatures import SignaturePrinter

    printer = SignaturePrinter(is_whole=False)
    if _has_gaps(node):
        return "…"
    if node.form is mf.PATH or node.form.sort == mf.MODULE:
        return str((node.args[0] if node.form is mf.PATH else node).args[0].name)
    if node.form.sort == mf.DATATYPE:
        lines = printer.lines(type_components(node.args[:1]))
    elif node.form.sort == mf.COMPONENT:
        lines = printer.lines([node]) or ["(recent)"]
    elif node.form is mf.JOINED:
        parts = []
        while node.form is mf.JOINED:
            first, node = node.args
            parts += components(first.args[0] if first.form is mf.INCLUDED else first)
        lines = printer.signature(sig_of(parts))
    else:
        lines = printer.signature(node)
    return " ".join(each.strip() for each in lines)


def _has_gaps(found: Node) -> bool:
    """Whether something in it is unknown, other than a type."""
    return any(
        type(arg) is not Node and type(arg) is not str and sort != forms.TYPE
        for node in distinct_nodes(found)
        for arg, sort in zip(node.args, node.form.slots, strict=False)
        if sort != "quantified"
    )
