"""Prints terms and types with the fewest parentheses that read back as the same tree."""

import re
from collections.abc import Mapping, Sequence
from itertools import zip_longest

from unification import isvar

from hastype.engine.budget import check_size
from hastype.engine.terms import Form, LogicVar, Meta, Node, Term, form_of
from hastype.syntax import forms, operators, sequences, spelling
from hastype.syntax.forms import ATOM_SORTS, TERM, TYPE
from hastype.syntax.grammar_printing import GRAMMAR, GrammarPrinter, is_in_grammar
from hastype.syntax.language import LANGUAGES
from hastype.syntax.layout import (
    Layout,
    Next,
    Part,
    Piece,
    atom,
    infix,
    laid_out,
    last,
    listed,
    open_ended,
)
from hastype.syntax.layout import applied as applied_to
from hastype.syntax.names import TypeNames, with_readable_binders
from hastype.syntax.operators import APPLICATION, ASSIGN, ATOM, PREFIX, SEQUENCE

_BLACKBOARD_TYPES = {
    forms.INT: "Int",
    forms.BOOL: "Bool",
    forms.UNIT_TYPE: "Unit",
    forms.EMPTY: "⊥",
}
_BINDERS = {
    forms.FORALL: ("∀", "forall "),
    forms.EXISTS: ("∃", "exists "),
    forms.MU: ("μ", "mu "),
    forms.OPERATOR: ("λ", "λ"),
}
_CONSTANTS = {forms.TRUE: "true", forms.FALSE: "false", forms.UNIT: "()", forms.HOLE: "?"}
PRETTY = {
    "->": "→",
    "\\": "λ",
    "/\\": "Λ",
    "|->": "↦",
    "|-": "⊢",
    "-|": "⊣",
    "||-": "⊩",
    "==>": "⇓",
}


class Printer:
    """The `lambda` notation, and types in every notation. Subclasses change how terms look."""

    notation = "lambda"
    listed_level = SEQUENCE  # the lowest level that needs no parentheses in a tuple

    def __init__(self, fixed: Mapping[LogicVar, str] | None = None) -> None:
        self.type_names = TypeNames(self.notation, fixed)
        self.ocaml = self.notation == "ocaml"
        self.type_words: Mapping[Form, str] = {}
        self.in_grammar = GrammarPrinter()

    def show(self, term: Term, sort: str = TYPE) -> str:
        """`sort` matters only for a term that is wholly unknown."""
        check_size(_tree_size(term))
        if self.notation == GRAMMAR or is_in_grammar(term):
            return self.in_grammar.show(term, sort)
        if type(term) is not Node and sort == TERM:
            return "?"
        term = with_readable_binders(term, self.notation)
        self.type_names.reserve(term)
        return laid_out(Part(term), self.layout)

    def layout(self, term: Term) -> Layout:
        if type(term) is not Node:
            return atom(self.name(term) if type(term) in (str, Meta) else self.type_names(term))
        if term.alias is not None:
            return self.layout(term.alias)
        if term.form.sort == TYPE:
            return self.type_layout(term)
        if term.form.sort == forms.ENVIRONMENT:
            return self.environment_layout(term)
        hole = forms.HOLE()
        slots = zip_longest(term.args, term.form.slots)
        args = [hole if sort == TERM and _is_unknown(arg) else arg for arg, sort in slots]
        return self.term_layout(term.form, args)

    def name(self, name: Term) -> str:
        if type(name) is Meta:
            return name.name
        return name.partition("#")[0] or "x" if type(name) is str else "_"

    def type_name(self, name: Term) -> str:
        return name.name if type(name) is Meta else self.type_names(name)

    def environment_layout(self, node: Node) -> Layout:
        if node.form is not forms.BINDING:
            return self.declared_layout(node.form, node.args) if node.form.notation else atom("∅")
        outer, name, type_ = node.args
        before: list[Piece] = [Part(outer), ", "]
        if type(outer) is Node and outer.form is not forms.BINDING and not outer.form.notation:
            before = []
        if form_of(type_) is forms.KINDED:
            return atom(*before, f"{self.type_name(name)} :: ", Part(type_.args[0]))
        return atom(*before, f"{self.name(name)} : ", Part(type_))

    def type_layout(self, node: Node) -> Layout:
        form, args = node.form, node.args
        if form is forms.TYPE_VAR:
            return atom(self.type_name(args[0]))
        if form is forms.ARROW:
            arrow = " ⇒ " if _is_kind(node) else " → "
            return infix(
                args[0], [" -> " if self.ocaml else arrow], args[1], operators.ARROW, "right"
            )
        if form is forms.PRODUCT:
            symbol, associativity = (" * ", "none") if self.ocaml else (" × ", "right")
            return infix(args[0], [symbol], args[1], operators.TIMES, associativity)
        if form is forms.SUM:
            if self.ocaml:
                return self.named_type_layout("either", args)
            return infix(args[0], [" + "], args[1], operators.PLUS, "right")
        if form is forms.INTERSECTION:
            return infix(args[0], [" & "], args[1], operators.INTERSECTION, "right")
        if form in _BINDERS:
            symbol = _BINDERS[form][self.ocaml]
            return open_ended(symbol, *self.kinded(args[0], args[1]), ". ", last(args[2]))
        if form is forms.SCHEME:
            names = " ".join(map(self.type_names, args[0].args))
            return open_ended(_BINDERS[forms.FORALL][self.ocaml], f"{names}. ", last(args[1]))
        if form is forms.OPERATOR_APP:
            return applied_to(Part(args[0], APPLICATION), args[1:])
        if form.notation is None:
            return atom("*" if form is forms.STAR else "_")
        if form.notation.layout == "call":
            name = self._usual_word(form) or str(form.notation.pieces[0])
            return self.named_type_layout(name, _arguments(form, args))
        return self.declared_layout(form, args)

    def _usual_word(self, form: Form) -> str | None:
        """How the question, the caller or the notation spells a type, if not by its own name."""
        if self.ocaml:
            return self.type_words.get(form)
        return spelling.spelled(form) or self.type_words.get(form, _BLACKBOARD_TYPES.get(form))

    def kinded(self, name: Term, kind: Term) -> list[Piece]:
        if form_of(kind) is forms.STAR:
            return [self.type_name(name)]
        return [self.type_name(name), " :: " if self.ocaml else "::", Part(kind), " " * self.ocaml]

    def named_type_layout(self, name: str, args: Sequence[Term]) -> Layout:
        if not args:
            return atom(name)
        if not self.ocaml:
            return Layout(APPLICATION, [name, "(", *listed(map(Part, args)), ")"])
        if len(args) == 1:
            return Layout(APPLICATION, [Part(args[0], APPLICATION), f" {name}"])
        return Layout(APPLICATION, ["(", *listed(map(Part, args)), f") {name}"])

    def term_layout(self, form: Form, args: Sequence[Term]) -> Layout:
        if form in _CONSTANTS:
            return atom(_CONSTANTS[form])
        match form, *args:
            case forms.VAR, name:
                return atom(self.name(name))
            case forms.NUMBER, digits:
                return atom(self.name(digits) if type(digits) in (str, Meta) else "0")
            case (forms.NIL,):
                return atom("nil")
            case forms.CONS, *_:
                return self.call_layout("cons", args)
            case forms.PAIR, *_:
                return atom(*self.tuple_pieces(args))
            case forms.ANNOTATED, term, type_:
                return atom("(", Part(term), " : ", Part(type_), ")")
            case forms.APP, function, argument:
                return applied_to(Part(function, APPLICATION), [argument])
            case forms.TYPE_APP, term, type_:
                return Layout(APPLICATION, [Part(term, APPLICATION), " [", Part(type_), "]"])
            case forms.DEREF, term:
                return atom("!", Part(term, ATOM + _is_call(term, self.ocaml)))
            case forms.PLUS, left, right:
                return infix(left, [" + "], right, operators.PLUS, "left")
            case forms.ASSIGN, left, right:
                return infix(left, [" := "], right, ASSIGN, "right")
            case forms.SEQUENCE, left, right:
                return infix(left, ["; "], right, SEQUENCE, "right")
            case forms.LAM, name, body:
                return open_ended(f"λ{self.name(name)}. ", last(body))
            case forms.LAM_TYPED, name, type_, body:
                return open_ended(f"λ{self.name(name)}:", Part(type_), ". ", last(body))
            case forms.TYPE_LAM, name, kind, body:
                return open_ended("Λ", *self.kinded(name, kind), ". ", last(body))
            case ((forms.LET | forms.LET_REC), name, value, body):
                keyword = "let" if form is forms.LET else "let rec"
                return open_ended(
                    f"{keyword} {self.name(name)} = ", Part(value), " in ", last(body)
                )
            case forms.IF, test, yes, no:
                level = ASSIGN if self.ocaml else SEQUENCE
                start: list[Piece] = ["if ", Part(test), " then ", Part(yes, level, Next.ELSE)]
                return open_ended(*start, " else ", last(no, ASSIGN), swallows=Next.OPERATOR)
            case forms.CASE, subject, left, on_left, right, on_right:
                first: list[Piece] = [f" of inl {self.name(left)} ⇒ ", Part(on_left)]
                second: list[Piece] = [f" | inr {self.name(right)} ⇒ ", last(on_right)]
                return open_ended("case ", Part(subject), *first, *second)
        return self.declared_layout(form, args)

    def tuple_pieces(self, args: Sequence[Term]) -> list[Piece]:
        """In OCaml the comma is an operator, which an open phrase before it would swallow."""
        follows = Next.OPERATOR if self.ocaml else Next.END
        parts = [Part(arg, self.listed_level, follows) for arg in args[:-1]]
        final = Part(args[-1], self.listed_level if parts else SEQUENCE)
        return ["(", *listed([*parts, final]), ")"]

    def call_layout(self, name: str, args: Sequence[Term]) -> Layout:
        return atom(name, *self.tuple_pieces(args)) if args else atom(name)

    def word_layout(self, name: str, args: Sequence[Term]) -> Layout:
        return applied_to(name, args)

    def declared_layout(self, form: Form, args: Sequence[Term]) -> Layout:
        if form.notation is None:
            return self.call_layout(form.name, args)
        pieces, layout, level, associativity, *_ = form.notation
        if layout == "call":
            name, given = str(pieces[0]), _arguments(form, args)
            is_empty_list = bool(args) and not given
            return atom(f"{name}()") if is_empty_list else self.call_layout(name, given)
        if layout == "word":
            return self.word_layout(str(pieces[0]), args)
        if layout in ("infix", "mixfix"):
            return infix(args[0], self.spelled(form, args)[1:-1], args[-1], level, associativity)
        spelled = self.spelled(form, args)
        if layout == "closed":
            return atom(*spelled)
        if layout == "prefix":
            return Layout(PREFIX, [spelled[0], " ", last(args[0], PREFIX)])
        if layout == "open":
            return open_ended(*spelled[:-1], last(args[-1]))
        swallows = Next.OPERATOR if isinstance(spelled[-1], Part) else None
        return Layout(
            level, [Part(args[0], level, Next.OPERATOR, "left"), *spelled[1:]], swallows, "left"
        )

    def spelled(self, form: Form, args: Sequence[Term]) -> list[Piece]:
        """The pieces of a declared form, with spaces where they are usual."""
        assert form.notation is not None
        pieces = form.notation.pieces
        result: list[Piece] = []
        for before, piece, after in zip((None, *pieces), pieces, (*pieces[1:], None), strict=False):
            is_call = piece == "(" and isinstance(before, str) and before[-1].isalnum()
            tight = before in (None, "(", "[", "⟨") or piece in (")", "]", "⟩", ",", ";", ".")
            if not (tight or is_call or (before == "." and after is None and len(pieces) == 3)):
                result.append(" ")
            if isinstance(piece, str):
                result.append(piece if self.ocaml else PRETTY.get(piece, piece))
            elif form.slots[piece] in ATOM_SORTS:
                namer = self.type_name if form.slots[piece] == forms.TYPE_NAME else self.name
                result.append(namer(args[piece]))
            elif isinstance(after, str) and re.fullmatch(r"[-+*/<>=@^|&,;:]+", after):
                result.append(Part(args[piece], PREFIX, Next.OPERATOR))
            else:
                result.append(Part(args[piece]))
        return result


class TinyPrinter(Printer):
    notation = "tiny"

    def term_layout(self, form: Form, args: Sequence[Term]) -> Layout:
        match form, *args:
            case forms.APP, function, argument:
                return Layout(APPLICATION, [Part(function, APPLICATION), "(", Part(argument), ")"])
            case ((forms.PAIR | forms.DEREF | forms.INL | forms.INR), *_):
                names = {forms.PAIR: "pair", forms.DEREF: "deref", forms.INL: "left"}
                return self.call_layout(names.get(form, "right"), args)
            case forms.LAM, name, body:
                return atom(f"fun({self.name(name)}) ", Part(body), " end")
            case forms.LAM_TYPED, name, type_, body:
                return atom(f"fun({self.name(name)} : ", Part(type_), ") ", Part(body), " end")
            case forms.TYPE_LAM, name, kind, body:
                return atom("fun[", *self.kinded(name, kind), "] ", Part(body), " end")
            case ((forms.LET | forms.LET_REC), name, value, body):
                start = f"{'let nonrec' if form is forms.LET else 'let'} {self.name(name)} = "
                return atom(start, Part(value), " in ", Part(body), " end")
            case forms.IF, test, yes, no:
                return atom("if ", Part(test), " then ", Part(yes), " else ", Part(no), " fi")
            case forms.CASE, subject, left, on_left, right, on_right:
                branches = forms.LAM(left, on_left), forms.LAM(right, on_right)
                return self.call_layout("decide", [subject, *branches])
        return super().term_layout(form, args)

    def word_layout(self, name: str, args: Sequence[Term]) -> Layout:
        return self.call_layout(name, args)


def printer_for(notation: str, fixed: Mapping[LogicVar, str] | None = None) -> Printer:
    """A printer that names each type variable the same in all that it prints."""
    if notation in LANGUAGES:
        return LANGUAGES[notation].printer(fixed)  # type: ignore[no-any-return]
    printer = TinyPrinter(fixed) if notation == "tiny" else Printer(fixed)
    printer.notation = notation
    return printer


def show(term: Term, syntax: str = "ocaml") -> str:
    return printer_for(syntax).show(term)


def _arguments(form: Form, args: Sequence[Term]) -> Sequence[Term]:
    """The arguments of a call. In `f(e1, ..., en)`, an unknown rest shows as one more argument."""
    if (sort := sequences.listed_sort(form)) is None:
        return args
    links, end = sequences.links(args[0])
    found = [link.args[0] for link in links] + [end] * (type(end) is not Node)
    return [forms.HOLE() if sort == TERM and _is_unknown(each) else each for each in found]


def _is_unknown(term: Term) -> bool:
    return type(term) is not Node and isvar(term)


def _is_call(term: Term, ocaml: bool) -> bool:
    """`f(a, b)` is an atom as an argument, but `!` would take only its `f`."""
    if ocaml or type(term) is not Node or not term.args:
        return False
    notation = term.form.notation
    return term.form is forms.CONS or (notation is not None and notation.layout == "call")


def _is_kind(arrow: Node) -> bool:
    """Every leaf of a kind is `*`, so go down both edges of the arrow to the nearer leaf."""
    left, right = arrow.args
    while form_of(left) is form_of(right) is forms.ARROW:
        left, right = left.args[0], right.args[1]
    return forms.STAR in (form_of(left), form_of(right))


def _tree_size(term: Term) -> int:
    """How many nodes printing would visit, found without visiting shared ones again."""
    sizes: dict[int, int] = {}
    pending = [term] if type(term) is Node else []
    while pending:
        node = pending[-1]
        parts = [
            arg for arg in (node.args if node.alias is None else [node.alias]) if type(arg) is Node
        ]
        waiting = [part for part in parts if id(part) not in sizes]
        if waiting:
            pending += waiting
        else:
            sizes[id(pending.pop())] = 1 + sum(sizes[id(part)] for part in parts)
    return sizes.get(id(term), 0)
