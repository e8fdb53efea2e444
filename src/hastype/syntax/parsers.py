"""A parser for each notation, with the forms that a system declares added to its grammar."""

import json
import re
from collections.abc import Iterable, Iterator
from importlib.resources import files
from typing import Any, Protocol

from hastype.engine.terms import Form, Node, Span
from hastype.syntax.actions import actions_for, maker, raw
from hastype.syntax.forms import ATOM_SORTS, NUMERAL, TYPE, TYPE_NAME
from hastype.syntax.lalr import Action, Automaton, Unexpected
from hastype.syntax.language import LANGUAGES, Grammar
from hastype.syntax.lexer import DECLARED, Kinds, Lexer, Token
from hastype.syntax.mending import with_ends
from hastype.syntax.operators import Operator
from hastype.syntax.source import Misplaced
from hastype.syntax.tables import AmbiguousGrammar, tables_for
from hastype.syntax.vocabulary import Vocabulary

NOTATIONS = ("ocaml", "lambda", "tiny")

_SOFT_KEYWORDS = ("forall", "exists", "mu")
"""Keywords that are names wherever a type cannot begin."""

_SYMBOLS = {TYPE: "type", TYPE_NAME: "type_name", NUMERAL: "(name | NUMBER)"}


class Tokenizer(Protocol):
    def tokens(self, text: str, span: Span) -> Iterator[Token]: ...


class Parser:
    """Reads text as a raw tree, for `resolve.py`. The start symbols are `term` and `type`."""

    def __init__(self, notation: str, vocabulary: Vocabulary) -> None:
        own = (
            LANGUAGES[notation].grammar(vocabulary)
            if notation in LANGUAGES
            else Grammar(grammar_text(notation), {}, (), Lexer)
        )
        actions, starts = {**actions_for(vocabulary), **own.actions}, ["term", "type", *own.starts]
        lines = [grammar_text("types"), own.text]
        if any(form.notation and "?" in form.notation.pieces for form in vocabulary.declared):
            lines[1] = lines[1].replace('| "?" -> hole', "")  # the system has its own use for `?`
        for number, form in enumerate(vocabulary.grammatical):
            line, actions[f"declared_{number}"] = _extension(form)
            lines.append(line.format(action=f"declared_{number}"))
        try:
            tables = tables_for(_merged("\n".join(lines)), tuple(starts))
        except AmbiguousGrammar:
            raise Misplaced(
                f"the declared forms cannot be told from the rest of the {notation} notation", None
            ) from None
        literals: dict[str, Kinds] = {text: (kind,) for text, kind in tables.literals.items()}
        for keyword in _SOFT_KEYWORDS:
            literals[keyword] += ("NAME",)
        for in_type, symbol in vocabulary.operators:
            literals[symbol] = (*literals.get(symbol, ()), "TYPE_INFIX" if in_type else "INFIX")
        for form in vocabulary.grammatical:
            for piece in form.notation.pieces if form.notation else ():
                if isinstance(piece, str):
                    literals[piece] += (DECLARED,)
        if vocabulary.has_conjunctions:
            literals.setdefault("∧", literals["&"])
        self.notation, self.literals = notation, literals
        self.lexer: Tokenizer = own.lexer(literals)
        self.automaton = Automaton(tables, actions)

    def parse(self, text: str, start: str, span: Span | None = None) -> Any:
        """In `tiny`, a `let` may lack its `end`."""
        span = span or (0, len(text))
        try:
            return self.automaton.parse(self.lexer.tokens(text, span), start, span)
        except Unexpected:
            if self.notation != "tiny":
                raise
        end = Token(self.literals["end"], "end", span)
        tokens = with_ends(list(self.lexer.tokens(text, span)), end)
        return self.automaton.parse(tokens, start, span)


def parser_for(notation: str, vocabulary: Vocabulary) -> Parser:
    if notation not in vocabulary.parsers:
        vocabulary.parsers[notation] = Parser(notation, vocabulary)
    return vocabulary.parsers[notation]  # type: ignore[no-any-return]


def grammar_text(name: str) -> str:
    return (files(__package__) / "grammars" / f"{name}.lark").read_text(encoding="utf-8")


def _merged(grammar: str) -> str:
    """Let a rule be defined in several places, by turning each later one into `%extend`."""
    defined: set[str] = set()

    def mark(match: re.Match[str]) -> str:
        again = match[1] in defined
        defined.add(match[1])
        return f"%extend {match[0]}" if again else match[0]

    return re.sub(r"^!?(\w+):", mark, grammar, flags=re.MULTILINE)


def _extension(form: Form) -> tuple[str, Action]:
    """The grammar rule of a declared form, with `{action}` for the name of its action."""
    assert form.notation is not None
    pieces, layout, level, associativity, *_ = form.notation
    prefix = "type_" if form.sort == TYPE else ""

    def symbols(some: Iterable[str | int]) -> str:
        spelled = []
        for piece in some:
            if isinstance(piece, str):
                literal = json.dumps(piece, ensure_ascii=False)
                spelled.append(literal.replace("{", "{{").replace("}", "}}"))
            elif form.slots[piece] in _SYMBOLS:
                spelled.append(_SYMBOLS[form.slots[piece]])
            elif form.slots[piece] in ATOM_SORTS:
                spelled.append("name")
            else:  # a term must not take in a comma or a semicolon that the form has after it
                after = pieces[pieces.index(piece) + 1 :][:1]
                spelled.append({",": "element", ";": "expr"}.get(str(*after), "term"))
        return " ".join(spelled)

    def mixfix(_: Span, *inner: Node) -> Operator:
        return Operator(level, associativity, lambda at, a, b: raw(form, at, a, *inner, b))

    def postfix(span: Span, chain: list[Any], *inner: Node) -> list[Any]:
        chain.append(Operator(level, "left", lambda at, a: raw(form, at, a, *inner), span[1]))
        return chain

    if layout == "mixfix":
        return f"{prefix}infix: {symbols(pieces[1:-1])} -> {{action}}", mixfix
    if layout == "postfix":
        return f"{prefix}chain: {prefix}chain {symbols(pieces[1:])} -> {{action}}", postfix
    if layout == "prefix":
        body = f"{symbols(pieces[:1])} {prefix}operand"
        return f"{prefix}operand: {body} -> {{action}}", maker(form)
    left = "atom" if layout == "closed" else "operand"
    return f"{prefix}{left}: {symbols(pieces)} -> {{action}}", maker(form)
