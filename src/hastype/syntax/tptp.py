"""Reads a propositional TPTP problem, by the grammar in `grammars/tptp.lark`."""

import re
from collections.abc import Iterator, Mapping
from functools import cache, reduce
from itertools import pairwise
from typing import Any, NoReturn

from hastype.engine.terms import Form, Node, Span
from hastype.syntax import connectives, forms
from hastype.syntax.actions import more
from hastype.syntax.lalr import Action, Automaton
from hastype.syntax.lexer import SPACE_PATTERN, Token, unexpected_character
from hastype.syntax.operators import fold
from hastype.syntax.parsers import grammar_text
from hastype.syntax.source import Misplaced, did_you_mean
from hastype.syntax.tables import tables_for

COMMENT = r"%[^\n]*|/\*.*?\*/"

_GAP = rf"(?:{SPACE_PATTERN}|{COMMENT})*+"
_START = re.compile(rf"{_GAP}(?:fof|cnf|t[cfh]f|tpi|include){_GAP}\(", re.DOTALL)
_TOKEN = re.compile(
    rf"(?P<skip>{SPACE_PATTERN}+|{COMMENT})"
    r"|(?P<WORD>[a-z][A-Za-z0-9_]*)|(?P<VARIABLE>[A-Z][A-Za-z0-9_]*)"
    r"|(?P<FORMULA_DATA>\$(?:fof|cnf|fot|tff|thf)\b)|(?P<DEFINED>\$\$?[a-z][A-Za-z0-9_]*)"
    r"|(?P<QUOTED>'(?:[^'\\\n]|\\['\\])++')"
    r'|(?P<STRING>"(?:[^"\\\n]|\\["\\])*+")'
    r"|(?P<FRACTION>[+-]?[0-9]++(?:/[0-9]+|(?:\.[0-9]+)?[Ee][+-]?[0-9]+|\.[0-9]+))"
    r"|(?P<INTEGER>[+-]?[0-9]+)"
    r"|(?P<symbol><=>|<~>|=>|<=|-->|->|~[|&]|!=|/\*|.)",
    re.DOTALL,
)
_BAD_QUOTES = "syntax error: quotes must close on their line, and `\\` escapes only a quote or `\\`"
_REFUSED = {
    **dict.fromkeys(("=", "!="), "equality is not supported: the logic is propositional"),
    **dict.fromkeys(("'", '"'), _BAD_QUOTES),
    "/*": "syntax error: what opens here is never closed",
    "->": "syntax error at `->`; TPTP writes `=>`",
}
_CONSTANTS = {"$true": forms.UNIT_TYPE, "$false": forms.EMPTY}
_ROLES = """axiom hypothesis definition assumption lemma theorem corollary plain
negated_conjecture conjecture""".split()


def is_problem(text: str) -> bool:
    return _START.match(text) is not None


def read_problem(text: str) -> Node:
    """The axioms, curried onto the conjecture. With no conjecture, the goal is falsehood."""
    parser = _parser()
    parsed = parser.parse(_tokens(text, parser.tables.literals), "problem", (0, len(text)))
    axioms = [formula for role, formula in parsed if role != "conjecture"]
    goals = [formula for role, formula in parsed if role == "conjecture"]
    return _joined(forms.ARROW, [*axioms, _joined(forms.PRODUCT, goals or [forms.EMPTY()])])


def _joined(form: Form, parts: list[Node]) -> Node:
    return reduce(lambda rest, first: form(first, rest), reversed(parts))


def _tokens(text: str, literals: Mapping[str, str]) -> Iterator[Token]:
    matches = (match for match in _TOKEN.finditer(text) if match.lastgroup != "skip")
    for match in matches:
        kind, word, span = str(match.lastgroup), match[0], match.span()
        if word in _REFUSED:
            raise Misplaced(_REFUSED[word], span)
        if kind == "FORMULA_DATA":
            _skip_parentheses(matches, span)
        if word in literals:
            yield Token((literals[word], kind) if kind == "WORD" else (literals[word],), word, span)
        elif kind == "symbol":
            raise unexpected_character(word, span)
        else:
            yield Token((kind,), word, span)


def _skip_parentheses(matches: Iterator[re.Match[str]], span: Span) -> None:
    """An annotation may quote a formula of any of TPTP's languages, as in `$fof(![X]: p(X))`."""
    depth = 0
    for index, match in enumerate(matches):
        depth += (match[0] == "(") - (match[0] == ")")
        if index and not depth:
            return
        if depth <= 0 or match[0] in ("/*", "'", '"'):
            break
    raise Misplaced("syntax error: a formula in parentheses must follow", span)


def _binary(span: Span, chain: list[Any]) -> Node:
    """TPTP has no precedence, and only `&` and `|` are associative."""
    for one, other in pairwise(chain[1::2]):
        if one.text != other.text or one.text not in ("&", "|"):
            message = f"syntax error: in TPTP, `{other.text}` after `{one.text}` needs parentheses"
            raise Misplaced(message, other.span)
    chain[1::2] = [connectives.BINARY[token.text] for token in chain[1::2]]
    return fold(span, chain)


def _clause(span: Span, formula: Node) -> Node:
    pending = [formula]
    while pending:
        part = pending.pop()
        if part.form is forms.SUM:
            pending += part.args
            continue
        is_negated = part.form is forms.ARROW and part.args[1].form is forms.EMPTY
        atom = part.args[0] if is_negated else part
        if atom.form in (forms.ARROW, forms.PRODUCT, forms.SUM):
            message = "a `cnf` formula is a disjunction of atoms and negated atoms; use `fof`"
            raise Misplaced(message, part.span or span)
    return formula


def _sequent(_: Span, given: list[Node], wanted: list[Node]) -> Node:
    return _joined(forms.ARROW, [*given, _joined(forms.SUM, wanted or [forms.EMPTY()])])


def _atom(span: Span, token: Token) -> Node:
    name = re.sub(r"\\(.)", r"\1", token.text[1:-1]) if "QUOTED" in token.kinds else token.text
    return forms.TYPE_VAR(name, span=span)


def _defined(span: Span, token: Token) -> Node:
    """A word with `$` is TPTP's own, and one with `$$` is some prover's."""
    if token.text.startswith("$$"):
        return _atom(span, token)
    if token.text not in _CONSTANTS:
        raise Misplaced(f"`{token.text}` is not supported, only `$true` and `$false`", span)
    return _CONSTANTS[token.text](span=span)


def _role(_: Span, role: Token, *__: object) -> str:
    if role.text not in _ROLES:
        raise Misplaced(f"unknown role `{role.text}`{did_you_mean(role.text, _ROLES)}", role.span)
    return role.text


def _refusal(message: str) -> Action:
    """`{}` in the message stands for the text of the first token."""

    def refuse(span: Span, *tokens: Token) -> NoReturn:
        raise Misplaced(message.format(*(token.text for token in tokens)), span)

    return refuse


_ACTIONS: dict[str, Action] = {
    "none": lambda _: [],
    "first": lambda _, item: [item],
    "more": more,
    "ignored": lambda *_: None,
    "statement": lambda _, name, role, formula, annotations: (role, formula),
    "role": _role,
    "binary": _binary,
    "clause": _clause,
    "sequent": _sequent,
    "negation": connectives.negation,
    "atom": _atom,
    "defined": _defined,
    "include": _refusal("`include` is not supported"),
    "other_language": _refusal("only `fof` and `cnf` are supported, not `{}`"),
    "first_order": _refusal(connectives.NOT_PROPOSITIONAL),
    "variable": _refusal("`{}` is a variable in TPTP; an atom starts in lower case, or is quoted"),
}


@cache
def _parser() -> Automaton:
    return Automaton(tables_for(grammar_text("tptp"), ("problem",)), _ACTIONS)
