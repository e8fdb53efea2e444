"""Prints terms in OCaml's notation. Only a tuple has parentheses that it could do without."""

from collections.abc import Sequence

from hastype.engine.terms import Form, LogicVar, Node, Term, form_of
from hastype.engine.traversal import unknowns
from hastype.ocaml.syntax import forms as ml
from hastype.ocaml.syntax import module_forms as mf
from hastype.ocaml.syntax.resolve import is_piped
from hastype.ocaml.syntax.scoping import alternatives
from hastype.ocaml.syntax.symbols import is_infix, is_operator, is_prefix, precedence, split_path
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
from hastype.syntax.operators import APPLICATION, ASSIGN, ATOM, PREFIX, SEQUENCE
from hastype.syntax.printing import Printer

_ALIAS, _ALTERNATIVE = ASSIGN, ASSIGN + 2
_BRACKETED = ATOM + 1
"""A level that no phrase has, so that any phrase gets parentheses."""

_NUMBERS = (forms.NUMBER, ml.FLOAT, ml.INT32, ml.INT64, ml.NATIVEINT)
_KEYWORDS = {forms.INL: "Left", forms.INR: "Right", ml.LAZY: "lazy", ml.ASSERT: "assert"}
_NOT_CALLABLE = (*_KEYWORDS, ml.CONSTANT, ml.CONSTRUCT)
_PARAMETERS = (forms.UNIT, forms.PAIR, ml.PREPEND, ml.RECORD)
_INDEXING = {("Array.get", 2): "()", ("String.get", 2): "[]", ("Array.set", 3): "()"}
_SIGNS = ("~-", "~-.", "~+", "~+.")


def _parts(term: Term) -> tuple[Term, ...]:
    """The form and the arguments, to match on."""
    return (term.form, *term.args) if type(term) is Node else (None,)


def _spine(term: Term, form: Form) -> list[Term]:
    """The left parts of a chain of `form` that nests to the right, and then its end."""
    parts = []
    while form_of(term) is form:
        parts.append(term.args[0])
        term = term.args[1]
    return [*parts, term]


def _call_of(term: Term) -> tuple[str, list[Term]]:
    """The name that `term` applies to three arguments or fewer, and those. Else no name."""
    args: list[Term] = []
    while form_of(term) is forms.APP and len(args) < 3:
        term, args = term.args[0], [term.args[1], *args]
    is_named = form_of(term) is forms.VAR and type(term.args[0]) is str
    return (term.args[0] if is_named else ""), args


def _separated(items: Sequence[Term]) -> list[Piece]:
    parts = [Part(item, ASSIGN, Next.SEMICOLON) for item in items[:-1]]
    return listed([*parts, *(Part(item, ASSIGN) for item in items[-1:])], "; ")


def _before_dot(term: Term) -> Part:
    """`1.x` would begin with a float, and `A.x` with a module."""
    return Part(term, _BRACKETED if form_of(term) in (*_NUMBERS, ml.CONSTANT) else ATOM)


def _assignment(target: list[Piece], value: Term) -> Layout:
    return Layout(ASSIGN, [*target, " <- ", last(value, ASSIGN)])


def _prefixed(symbol: str, operand: Term) -> Layout:
    """A prefix operator binds tighter than a dot, and would join a symbol that touched it."""
    name, args = _call_of(operand)
    if form_of(operand) is ml.GET or (name, len(args)) in _INDEXING:
        return atom(symbol, Part(operand, _BRACKETED))
    is_sign = name in _SIGNS and form_of(args[0] if args else None) not in _NUMBERS
    is_prefixed = len(args) == 1 and name and is_prefix(name) and not is_sign
    gap = " " if is_prefixed or form_of(operand) is forms.DEREF else ""
    return atom(symbol + gap, Part(operand, ATOM))


class OCamlPrinter(Printer):
    notation = "ocaml"
    listed_level = operators.COMMA + 1
    named: set[LogicVar] | None = None
    """Inside `scoped`, the type variables that were written with a name. The rest are `_`."""
    abstract: frozenset[LogicVar] = frozenset()

    def show(self, term: Term, sort: str = forms.TYPE) -> str:
        self.named, self.abstract = None, frozenset()
        return super().show(term, sort)

    def name(self, name: Term) -> str:
        path, bare = split_path(super().name(name))
        return f"{path}( {bare} )" if bare and is_operator(bare) else path + bare

    def layout(self, term: Term) -> Layout:
        if type(term) is LogicVar:
            if term in self.abstract:
                return atom(self.abstract_name(term))
            if self.named is not None and term not in self.named:
                return atom("_")
        return super().layout(term)

    def abstract_name(self, variable: Term) -> str:
        return f"type_{self.type_names(variable)[1:]}"

    def type_layout(self, node: Node) -> Layout:
        if node.form is mf.OPTIONS:
            return Layout(operators.ARROW, [node.args[0], last(node.args[1])])
        if node.form is not ml.PREPEND_TYPE:
            return super().type_layout(node)
        *factors, rest = _spine(node, ml.PREPEND_TYPE)
        factors += rest.args if form_of(rest) is forms.PRODUCT else [rest]
        parts = (Part(factor, operators.TIMES + 1, Next.OPERATOR) for factor in factors)
        return Layout(operators.TIMES, listed(parts, " * "))

    def term_layout(self, form: Form, args: Sequence[Term]) -> Layout:
        node = Node(form, tuple(args))
        for kind in (self.call, self.data, self.pattern, self.control, self.definition):
            if layout := kind(node):
                return layout
        return super().term_layout(form, args)

    def call(self, node: Node) -> Layout | None:
        match _parts(node):
            case forms.DEREF, operand:
                return _prefixed("!", operand)
            case ml.LET_OPERATOR, call:
                return self.let_operator(*_call_of(call)) or self.layout(call)
            case forms.TYPE_APP, term, type_:
                return Layout(APPLICATION, [Part(term, APPLICATION), " [: ", Part(type_), "]"])
            case forms.APP, function, argument if form_of(function) in _NOT_CALLABLE:
                return applied(Part(function, _BRACKETED), [argument])
            case forms.APP, _, _:
                return self.operation(*_call_of(node))
        return None

    def let_operator(self, name: str, args: list[Term]) -> Layout | None:
        """`( let* ) a (fun p -> e)` as `let* p = a in e`."""
        if not name.startswith("let") or len(args) != 2:
            return None
        value, function = args
        found = self.parameter(function)
        if found is None and form_of(function) is ml.FUNCTION:
            pattern, body = function.args[0].args
            found = [Part(pattern, ATOM)], body
        return found and open_ended(
            f"{name} ", *found[0], " = ", Part(value), " in ", last(found[1])
        )

    def operation(self, name: str, args: list[Term]) -> Layout | None:
        """A call that has a syntax of its own."""
        if brackets := _INDEXING.get((name, len(args))):
            element: list[Piece] = [
                _before_dot(args[0]),
                f".{brackets[0]}",
                Part(args[1]),
                brackets[1],
            ]
            return _assignment(element, args[2]) if len(args) == 3 else atom(*element)
        if name and len(args) == 2 and is_infix(name) and not (name == "|>" and is_piped(*args)):
            return infix(args[0], [f" {name} "], args[1], *precedence(name))
        if not name or len(args) != 1 or not is_prefix(name):
            return None
        if name not in _SIGNS or form_of(args[0]) in _NUMBERS:
            return _prefixed(name, args[0])
        gap = "" if form_of(args[0]) is forms.VAR else " "
        return Layout(PREFIX, [name[1:] + gap, last(args[0], PREFIX)])

    def data(self, node: Node) -> Layout | None:
        match _parts(node):
            case form, str(text) if form in (*_NUMBERS, ml.STRING, ml.CHAR):
                return Layout(PREFIX if text[0] == "-" else ATOM, [text])
            case form, argument if form in _KEYWORDS:
                return applied(_KEYWORDS[form], [argument])
            case ((forms.NIL | forms.CONS), *_):
                *items, rest = _spine(node, forms.CONS)
                if form_of(rest) is forms.NIL:
                    return atom("[", *_separated(items), "]")
                heads = [Part(item, operators.CONS + 1, Next.OPERATOR) for item in items]
                tail = last(rest if type(rest) is Node else forms.HOLE(), operators.CONS)
                return Layout(operators.CONS, listed([*heads, tail], " :: "))
            case ml.ARRAY, elements:
                *items, rest = _spine(elements, forms.CONS)
                if form_of(rest) is forms.NIL:
                    return atom("[|", *_separated(items), "|]")
            case ml.PREPEND, _, _:
                *items, rest = _spine(node, ml.PREPEND)
                items += rest.args if form_of(rest) is forms.PAIR else [rest]
                return atom(*self.tuple_pieces(items))
            case ml.CONSTANT, name:
                return atom(self.name(name))
            case ml.CONSTRUCT, name, argument:
                return applied(self.name(name), [argument])
            case ml.RECORD, fields:
                return atom("{ ", *_separated(_spine(fields, ml.AND)), " }")
            case ml.UPDATE, old, fields:
                changes = _separated(_spine(fields, ml.AND))
                return atom("{ ", Part(old, ATOM), " with ", *changes, " }")
            case ml.FIELD, label, value:
                return Layout(ASSIGN, [f"{self.name(label)} = ", last(value, ASSIGN)])
            case ml.GET, record, label:
                return atom(_before_dot(record), f".{self.name(label)}")
            case ml.SET, record, label, value:
                return _assignment([_before_dot(record), f".{self.name(label)}"], value)
        return None

    def pattern(self, node: Node) -> Layout | None:
        match _parts(node):
            case (ml.WILDCARD,):
                return atom("_")
            case ml.OR, first, _ if form_of(first) is ml.ARM:
                return Layout(SEQUENCE, self.cases(node))
            case ml.OR, left, right:
                return infix(left, [" | "], right, _ALTERNATIVE, "left")
            case ml.ALIAS, pattern, name:
                return Layout(_ALIAS, [Part(pattern, _ALIAS), f" as {self.name(name)}"])
            case ml.RANGE, low, high:
                return atom(Part(low), " .. ", Part(high))
            case ml.RAISED, pattern:
                return Layout(APPLICATION, ["exception ", Part(pattern, PREFIX)])
            case ml.OPEN_PATTERN, module, pattern:
                return atom(f"{self.name(module)}.(", Part(pattern), ")")
            case ml.ARM, pattern, body if form_of(body) is ml.WHEN:
                guard: list[Piece] = [" when ", Part(body.args[1])]
                return Layout(SEQUENCE, [Part(pattern), *guard, " -> ", last(body.args[0])])
            case ml.ARM, pattern, body:
                return Layout(SEQUENCE, [Part(pattern), " -> ", last(body)])
        return None

    def cases(self, cases: Node) -> list[Piece]:
        *arms, final = alternatives(cases)
        return listed([*(Part(arm, follows=Next.BAR) for arm in arms), last(final)], " | ")

    def control(self, node: Node) -> Layout | None:
        if self.parameter(node):
            return self.function_layout(node)
        match _parts(node):
            case ml.FUNCTION, cases:
                return open_ended("function ", *self.cases(cases), swallows=Next.BAR)
            case ((ml.MATCH | ml.TRY) as form, subject, cases):
                start: list[Piece] = ["match " if form is ml.MATCH else "try ", Part(subject)]
                return open_ended(*start, " with ", *self.cases(cases), swallows=Next.BAR)
            case forms.CASE, subject, left, on_left, right, on_right:
                first: list[Piece] = [
                    f" with Left {self.name(left)} -> ",
                    Part(on_left, follows=Next.BAR),
                ]
                second: list[Piece] = [f" | Right {self.name(right)} -> ", last(on_right)]
                return open_ended("match ", Part(subject), *first, *second, swallows=Next.BAR)
            case ml.IF_THEN, test, yes:
                return open_ended(
                    "if ", Part(test), " then ", last(yes, ASSIGN), swallows=Next.ELSE
                )
            case ml.WHILE, test, body:
                return Layout(PREFIX, ["while ", Part(test), " do ", Part(body), " done"])
            case ((ml.FOR_UP | ml.FOR_DOWN) as form, name, begin, end, body):
                towards = " to " if form is ml.FOR_UP else " downto "
                start = [f"for {self.name(name)} = ", Part(begin), towards, Part(end)]
                return Layout(PREFIX, [*start, " do ", Part(body), " done"])
        return None

    def parameter(self, term: Term) -> tuple[list[Piece], Term] | None:
        """The parameter and the body of a term that `fun` can write."""
        match _parts(term):
            case forms.LAM, name, body:
                return [self.name(name)], body
            case forms.LAM_TYPED, name, type_, body:
                return [f"({self.name(name)} : ", Part(type_), ")"], body
            case ml.NEWTYPE, variable, body if type(variable) is LogicVar:
                self.abstract |= {variable}
                return [f"(type {self.abstract_name(variable)})"], body
            case ml.FUNCTION, arm if form_of(arm) is ml.ARM:
                pattern, body = arm.args
                if form_of(pattern) in _PARAMETERS and form_of(body) is not ml.WHEN:
                    return [Part(pattern, ATOM)], body
        return None

    def function_layout(self, body: Term) -> Layout:
        pieces: list[Piece] = ["fun"]
        while found := self.parameter(body):
            pieces += [" ", *found[0]]
            body = found[1]
        return open_ended(*pieces, " -> ", last(body if type(body) is Node else forms.HOLE()))

    def definition(self, node: Node) -> Layout | None:
        match _parts(node):
            case ((ml.LET_ALL | ml.LET_REC_ALL) as form, bindings, body):
                keyword = "let " if form is ml.LET_ALL else "let rec "
                return open_ended(keyword, Part(bindings), " in ", last(body))
            case ml.AND, _, _:
                return Layout(SEQUENCE, listed(map(Part, _spine(node, ml.AND)), " and "))
            case ml.EQUALS, pattern, value:
                return Layout(SEQUENCE, [Part(pattern), " = ", last(value)])
            case ml.POLYMORPHIC, name, scheme, value:
                start = [f"{self.name(name)} : ", *self.polytype(scheme)]
                return Layout(SEQUENCE, [*start, " = ", last(value)])
            case ml.OPEN, module, body:
                return open_ended(f"let open {self.name(module)} in ", last(body))
            case ml.LET_EXCEPTION, name, signature, body:
                start = [f"let exception {self.name(name)}"]
                if (form := form_of(signature)) in (ml.UNARY, ml.NARY):
                    level = APPLICATION if form is ml.UNARY else SEQUENCE
                    start += [" of ", Part(signature.args[0], level)]
                return open_ended(*start, " in ", last(body))
            case ml.SCOPED, named, body:
                self.named = {*(self.named or ()), *unknowns([named], {})}
                return self.layout(body)
        return None

    def polytype(self, scheme: Term) -> list[Piece]:
        own, body = [LogicVar()], scheme
        if form_of(scheme) is forms.SCHEME:
            own, body = scheme.args[0].args, scheme.args[1]
        if self.named is not None:
            self.named.update(own)
        return [f"{' '.join(map(self.type_names, own))}. ", Part(body)]

    def call_layout(self, name: str, args: Sequence[Term]) -> Layout:
        """OCaml reads `f some(x)` as two arguments, so a call is no atom here."""
        return Layout(APPLICATION, [name, *self.tuple_pieces(args)]) if args else atom(name)
