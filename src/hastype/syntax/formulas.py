"""Reads propositional formulas, as types whose variables are the atoms."""

import re
from functools import cache
from typing import NoReturn

from hastype.engine.terms import Node, Span
from hastype.syntax import connectives, forms, tptp
from hastype.syntax.actions import more
from hastype.syntax.lalr import Action, Automaton
from hastype.syntax.lexer import Lexer, Token
from hastype.syntax.operators import fold
from hastype.syntax.parsers import grammar_text
from hastype.syntax.reading import located
from hastype.syntax.source import Misplaced, Source
from hastype.syntax.tables import tables_for

_CONSTANTS = {
    **dict.fromkeys(("$true", "true", "True", "⊤"), forms.UNIT_TYPE),
    **dict.fromkeys(("$false", "false", "False", "⊥"), forms.EMPTY),
}
_COMMENT = re.compile(rf"{tptp.COMMENT}|(?P<unclosed>/\*.*)", re.DOTALL)


def _atom(span: Span, token: Token) -> Node:
    if token.text in _CONSTANTS:
        return _CONSTANTS[token.text](span=span)
    return forms.TYPE_VAR(token.text.removeprefix("'"), span=span)


def _first_order(span: Span, *_: object) -> NoReturn:
    raise Misplaced(connectives.NOT_PROPOSITIONAL, span)


_ACTIONS: dict[str, Action] = {
    "first": lambda _, item: [item],
    "more": more,
    "fold": fold,
    "nothing": lambda _: None,
    "infix": lambda _, token: connectives.BINARY[token.text],
    "atom": _atom,
    "constant": _atom,
    "negation": lambda span, _, operand: connectives.negation(span, operand),
    "first_order": _first_order,
}


@cache
def _parser() -> tuple[Lexer, Automaton]:
    tables = tables_for(grammar_text("formulas"), ("formula",))
    words = {
        text: (kind, "NAME") if text.isalpha() else (kind,)
        for text, kind in tables.literals.items()
    }
    return Lexer(words), Automaton(tables, _ACTIONS)


def read_formula(source: Source) -> Node:
    """A formula, or a TPTP problem as its axioms curried onto its conjecture."""
    with located(source):
        if tptp.is_problem(source.text):
            return tptp.read_problem(source.text)
        lexer, parser = _parser()
        text = _COMMENT.sub(lambda match: match["unclosed"] or " " * len(match[0]), source.text)
        whole = (0, len(text))
        return parser.parse(lexer.tokens(text, whole), "formula", whole)  # type: ignore[no-any-return]
