"""Reads propositional formulas, as types whose variables are the atoms."""

import re
from collections.abc import Callable
from functools import cache, reduce
from typing import NoReturn

from hastype.engine.terms import Node, Span
from hastype.syntax import forms, tptp
from hastype.syntax.actions import more
from hastype.syntax.lalr import Action, Automaton
from hastype.syntax.lexer import Lexer, Token
from hastype.syntax.operators import Operator, fold
from hastype.syntax.parsers import grammar_text
from hastype.syntax.reading import located
from hastype.syntax.source import Misplaced, Source, did_you_mean
from hastype.syntax.tables import tables_for

_CONSTANTS = {
    **dict.fromkeys(("$true", "true", "True", "⊤"), forms.UNIT_TYPE),
    **dict.fromkeys(("$false", "false", "False", "⊥"), forms.EMPTY),
}
_COMMENT = re.compile(rf"{tptp.COMMENT}|(?P<unclosed>/\*.*)", re.DOTALL)
_ROLES = """axiom hypothesis definition assumption lemma theorem corollary plain
negated_conjecture conjecture""".split()


def _not(formula: Node) -> Node:
    return forms.ARROW(formula, forms.EMPTY())


def _iff(left: Node, right: Node) -> Node:
    return forms.PRODUCT(forms.ARROW(left, right), forms.ARROW(right, left))


def _placed(node: Node, span: Span) -> Node:
    node.span = span
    return node


def _operator(level: int, build: Callable[[Node, Node], Node]) -> Operator:
    return Operator(level, "right", lambda span, left, right: _placed(build(left, right), span))


_OPERATORS = {
    "<=>": _operator(1, _iff),
    "<~>": _operator(1, lambda a, b: _not(_iff(a, b))),
    "->": _operator(2, forms.ARROW),
    "<=": _operator(2, lambda a, b: forms.ARROW(b, a)),
    **dict.fromkeys(("+", "|", "||", "or"), _operator(3, forms.SUM)),
    "~|": _operator(3, lambda a, b: _not(forms.SUM(a, b))),
    **dict.fromkeys(("*", "&", "&&", "/\\", "and"), _operator(4, forms.PRODUCT)),
    "~&": _operator(4, lambda a, b: _not(forms.PRODUCT(a, b))),
}


def _atom(span: Span, token: Token) -> Node:
    if token.text in _CONSTANTS:
        return _CONSTANTS[token.text](span=span)
    return forms.TYPE_VAR(token.text.removeprefix("'"), span=span)


def _statement(_: Span, language: Token, __: Token, role: Token, formula: Node) -> tuple[str, Node]:
    if language.text not in ("fof", "cnf"):
        raise Misplaced(f"only `fof` and `cnf` are supported, not `{language.text}`", language.span)
    if role.text not in _ROLES:
        message = f"unknown role `{role.text}`{did_you_mean(role.text, _ROLES)}"
        raise Misplaced(message, role.span)
    return role.text, formula


def _refusal(message: str) -> Action:
    def refuse(span: Span, *_: object) -> NoReturn:
        raise Misplaced(message, span)

    return refuse


_ACTIONS: dict[str, Action] = {
    "first": lambda _, item: [item],
    "more": more,
    "fold": fold,
    "nothing": lambda _: None,
    "infix": lambda _, token: _OPERATORS[token.text],
    "atom": _atom,
    "constant": _atom,
    "negation": lambda span, _, operand: _placed(_not(operand), span),
    "statement": _statement,
    "include": _refusal("`include` is not supported"),
    "first_order": _refusal(
        "quantifiers and predicates are not supported: the logic is propositional"
    ),
}


_PROBLEM_ACTIONS = _ACTIONS | {"atom": lambda span, token: forms.TYPE_VAR(token.text, span=span)}


@cache
def _parsers() -> tuple[Lexer, Automaton, Automaton]:
    """The lexer and the parser of a formula, and the parser of a problem."""
    tables = tables_for(grammar_text("formulas"), ("formula", "problem"))
    words = {
        text: (kind, "NAME") if text.isalpha() else (kind,)
        for text, kind in tables.literals.items()
    }
    return Lexer(words), Automaton(tables, _ACTIONS), Automaton(tables, _PROBLEM_ACTIONS)


def read_formula(source: Source) -> Node:
    """A formula, or a TPTP problem as its axioms curried onto its conjecture."""
    lexer, formulas, problems = _parsers()
    whole = (0, len(source.text))
    with located(source):
        if not tptp.is_problem(source.text):
            text = _COMMENT.sub(lambda match: match["unclosed"] or " " * len(match[0]), source.text)
            return formulas.parse(lexer.tokens(text, whole), "formula", whole)  # type: ignore[no-any-return]
        parsed = problems.parse(tptp.tokens(source.text, lexer.literals), "problem", whole)
    axioms = [formula for role, formula in parsed if role != "conjecture"]
    goals = [formula for role, formula in parsed if role == "conjecture"] or [forms.EMPTY()]
    goal = reduce(lambda rest, first: forms.PRODUCT(first, rest), reversed(goals))
    return reduce(lambda rest, axiom: forms.ARROW(axiom, rest), reversed(axioms), goal)  # type: ignore[no-any-return]
