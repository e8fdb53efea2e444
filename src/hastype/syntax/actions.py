"""What the rules of the type, `lambda` and `tiny` grammars build.

An action takes the span of its rule and the children. Names stay `WORD` nodes for now.
"""

import re
from collections.abc import Callable
from typing import Any

from hastype.engine.terms import Form, Node, Span, form_of, subterms
from hastype.syntax import forms, operators
from hastype.syntax.lalr import Action
from hastype.syntax.lexer import Token, normal_spelling, plain_numeral
from hastype.syntax.operators import Operator
from hastype.syntax.source import Misplaced
from hastype.syntax.vocabulary import Vocabulary

Parameter = tuple[Node, Node | None]


def raw(form: Form, span: Span | None, *args: Any) -> Node:
    """A node that is not marked as ground, so that the resolver will look inside it."""
    node = Node(form, args)
    node.span = span
    return node


def maker(form: Form) -> Callable[..., Node]:
    return lambda span, *args: raw(form, span, *args)


def word(span: Span | None, token: Token) -> Node:
    return raw(forms.WORD, span, token.text)


def more(_: Span, items: list[Any], *new: Any) -> list[Any]:
    items += new
    return items


def row(span: Span, items: list[Node]) -> Node:
    return items[0] if len(items) == 1 else raw(forms.ROW, span, *items)


def abstract(span: Span, binders: list[Any], body: Node, bind: Callable[..., Node]) -> Node:
    """Read `λx y. e` as `λx. λy. e`. The span of an inner binder starts at its own name."""
    for binder in reversed(binders):
        start = span[0] if binder is binders[0] else binder[0].span[0]
        body = bind((start, span[1]), *binder, body)
    return body


def lam(span: Span, name: Node, annotation: Node | None, body: Node) -> Node:
    if annotation is None:
        return raw(forms.LAM, span, name, body)
    return raw(forms.LAM_TYPED, span, name, annotation, body)


def _function(span: Span, parameters: list[Parameter], body: Node) -> Node:
    return abstract(span, parameters, body, lam)


def _typed_function(span: Span, parameters: list[Parameter], annotation: Node, body: Node) -> Node:
    return _function(span, [(name, own or annotation) for name, own in parameters], body)


def _function_definition(
    span: Span, name: Token, parameters: list[Parameter], body: Node
) -> tuple[Node, Node]:
    start = parameters[0][0].span or span
    return word(name.span, name), _function((start[0], span[1]), parameters, body)


def _type_argument(span: Span, items: list[Node], argument: Node) -> list[Node]:
    function = row((span[0], (items[-1].span or span)[1]), items)
    return [raw(forms.TYPE_APP, span, function, argument)]


def _case(span: Span, subject: Node, *branches: tuple[Node, Node, Node]) -> Node:
    by_side = {forms.TERM_WORDS.get(side.args[0]): rest for side, *rest in branches}
    if set(by_side) != {forms.INL, forms.INR}:
        raise Misplaced("`case` needs one branch for `inl` and one for `inr`", span)
    return raw(forms.CASE, span, subject, *by_side[forms.INL], *by_side[forms.INR])


def _mentions(tree: Node, text: str) -> bool:
    return any(form_of(part) is forms.WORD and part.args[0] == text for part in subterms(tree))


_QUANTIFIERS = {"forall": forms.FORALL, "exists": forms.EXISTS, "mu": forms.MU}
_GREEK = r"[α-ω][\d₀-₉]*'*"
_GREEK_RUN = re.compile(f"(?:{_GREEK}){{2,}}")


def _quantified(span: Span, quantifier: Token, binders: list[Any], body: Node) -> Node:
    """`∀α∃β. T` has two quantifiers, and `∀αβ. T` two variables unless `T` mentions `αβ`."""
    form = _QUANTIFIERS.get(quantifier.text, forms.OPERATOR)
    each: list[tuple[Node, Form, Node]] = []
    for name, kind in binders:
        text = name.args[0]
        if text in ("forall", "exists") and each and name is not binders[-1][0]:
            form = _QUANTIFIERS[text]
        elif _GREEK_RUN.fullmatch(text) and not _mentions(body, text):
            each += [(raw(forms.WORD, name.span, x), form, kind) for x in re.findall(_GREEK, text)]
        else:
            each.append((name, form, kind))
    return abstract(span, each, body, lambda at, name, form, *rest: raw(form, at, name, *rest))


def _iff(span: Span, left: Node, right: Node) -> Node:
    there, back = raw(forms.ARROW, span, left, right), raw(forms.ARROW, span, right, left)
    return raw(forms.PRODUCT, span, there, back)


_TIMES = Operator(operators.TIMES, "flat", maker(forms.COMMAS))
_TYPE_OPERATORS = {
    "<=>": Operator(operators.IFF, "right", _iff),
    "->": Operator(operators.ARROW, "right", maker(forms.ARROW)),
    "&": Operator(operators.INTERSECTION, "right", maker(forms.INTERSECTION)),
    "+": Operator(operators.PLUS, "right", maker(forms.SUM)),
    "*": _TIMES,
    "/\\": _TIMES,
}
_TERM_OPERATORS = {
    ":=": Operator(operators.ASSIGN, "right", maker(forms.ASSIGN)),
    "::": Operator(operators.CONS, "right", maker(forms.CONS)),
    "+": Operator(operators.PLUS, "left", maker(forms.PLUS)),
}


def declared_operator(vocabulary: Vocabulary, in_type: bool, symbol: str) -> Operator | None:
    declared = vocabulary.operators
    form = declared.get((in_type, symbol)) or declared.get((in_type, normal_spelling(symbol)))
    if form is None or form.notation is None:
        return None
    return Operator(form.notation.level, form.notation.associativity, maker(form))


def actions_for(vocabulary: Vocabulary) -> dict[str, Action]:
    def tiny_let(span: Span, definition: tuple[Node, Node], body: Node) -> Node:
        """Recursive, unless the system has no recursion and the definition uses none."""
        name, value = definition
        recursive = vocabulary.supports(forms.LET_REC) or _mentions(value, name.args[0])
        return raw(forms.LET_REC if recursive else forms.LET, span, name, value, body)

    def type_infix(_: Span, token: Token) -> Operator:
        is_conjunction = vocabulary.has_conjunctions and token.text in ("∧", "/\\")
        symbol = "&" if is_conjunction else token.text
        return (
            declared_operator(vocabulary, True, symbol) or _TYPE_OPERATORS[normal_spelling(symbol)]
        )

    return {
        "first": lambda _, item: [item],
        "more": more,
        "both": lambda _, one, other: (one, other),
        "fold": operators.fold,
        "row": row,
        "word": word,
        "parentheses": lambda span, items: raw(forms.PARENTHESES, span, *items),
        "type_infix": type_infix,
        "negation": lambda span, operand: raw(forms.ARROW, span, operand, raw(forms.EMPTY, span)),
        "quantified": _quantified,
        "unkinded": lambda _, name: (name, raw(forms.STAR, None)),
        "star": maker(forms.STAR),
        "arrow": maker(forms.ARROW),
        "no_bindings": maker(forms.NO_BINDINGS),
        "substitution": maker(forms.SUBSTITUTION),
        "infix": lambda _, token: (
            declared_operator(vocabulary, False, token.text)
            or _TERM_OPERATORS[normal_spelling(token.text)]
        ),
        "sequence": maker(forms.SEQUENCE),
        "untyped": lambda _, name: (name, None),
        "function": _function,
        "typed_function": _typed_function,
        "tiny_function": lambda span, parameter, body: _function(span, [parameter], body),
        "type_function": lambda span, names, body: abstract(
            span, names, body, maker(forms.TYPE_LAM)
        ),
        "kinded_function": maker(forms.TYPE_LAM),
        "type_argument": _type_argument,
        "definition": lambda _, name, value: (word(name.span, name), value),
        "typed_definition": lambda _, name, annotation, value: (
            word(name.span, name),
            raw(forms.ANNOTATED, value.span, value, annotation),
        ),
        "function_definition": _function_definition,
        "let": lambda span, definition, body: raw(forms.LET, span, *definition, body),
        "let_rec": lambda span, definition, body: raw(forms.LET_REC, span, *definition, body),
        "tiny_let": tiny_let,
        "if_else": maker(forms.IF),
        "case": _case,
        "branch": lambda _, *parts: parts,
        "number": lambda span, token: raw(forms.NUMBER, span, plain_numeral(token.text)),
        "hole": maker(forms.HOLE),
        "deref": maker(forms.DEREF),
        "nil": maker(forms.NIL),
        "unit": maker(forms.UNIT),
        "annotated": maker(forms.ANNOTATED),
        "pair": maker(forms.PAIR),
    }
