"""The connectives of propositional logic, as types."""

from collections.abc import Callable

from hastype.engine.terms import Node, Span
from hastype.syntax import forms
from hastype.syntax.operators import Operator

NOT_PROPOSITIONAL = "quantifiers and predicates are not supported: the logic is propositional"


def _not(formula: Node) -> Node:
    return forms.ARROW(formula, forms.EMPTY())


def _iff(left: Node, right: Node) -> Node:
    return forms.PRODUCT(forms.ARROW(left, right), forms.ARROW(right, left))


def _placed(node: Node, span: Span) -> Node:
    node.span = span
    return node


def negation(span: Span, formula: Node) -> Node:
    return _placed(_not(formula), span)


def _operator(level: int, build: Callable[[Node, Node], Node]) -> Operator:
    return Operator(level, "right", lambda span, left, right: _placed(build(left, right), span))


BINARY = {
    "<=>": _operator(1, _iff),
    "<~>": _operator(1, lambda a, b: _not(_iff(a, b))),
    **dict.fromkeys(("->", "=>"), _operator(2, forms.ARROW)),
    "<=": _operator(2, lambda a, b: forms.ARROW(b, a)),
    **dict.fromkeys(("+", "|", "||", "or"), _operator(3, forms.SUM)),
    "~|": _operator(3, lambda a, b: _not(forms.SUM(a, b))),
    **dict.fromkeys(("*", "&", "&&", "/\\", "and"), _operator(4, forms.PRODUCT)),
    "~&": _operator(4, lambda a, b: _not(forms.PRODUCT(a, b))),
}
