"""The tokens of a TPTP problem. Its words are all names, and a name may stand in quotes."""

import re
from collections.abc import Iterator, Mapping

from hastype.syntax.lexer import SPACE_PATTERN, Kinds, Token, normal_spelling, unexpected_character
from hastype.syntax.source import Misplaced

COMMENT = r"%[^\n]*|/\*.*?\*/"

_START = re.compile(rf"(?:{SPACE_PATTERN}|{COMMENT})*+(?:fof|cnf|t[cfh]f|include)\s*\(", re.DOTALL)
_TOKEN = re.compile(
    rf"(?P<skip>{SPACE_PATTERN}+|{COMMENT})"
    r"|(?P<quoted>'(?:[^'\\\n]|\\.)+')|(?P<NAME>[^\W\d]\w*)|(?P<NUMBER>[0-9]+)"
    r'|(?P<symbol>\$\w+|<=>|<~>|=>|<=|~[|&]|!=|"(?:[^"\\\n]|\\.)*"|.)',
    re.DOTALL,
)


def is_problem(text: str) -> bool:
    return _START.match(text) is not None


def tokens(text: str, symbols: Mapping[str, Kinds]) -> Iterator[Token]:
    """The annotations after a statement's formula, which say where it came from, are left out."""
    depth = commas = 0
    for match in _TOKEN.finditer(text):
        kind, word, span = str(match.lastgroup), match.group(), match.span()
        depth += (word in "([") - (word in ")]")
        commas = commas + (word == "," and depth == 1) if depth else 0
        if word in ("'", '"') or (word == "/" and text.startswith("/*", span[0])):
            raise Misplaced("syntax error: what opens here is never closed", span)
        if kind == "skip" or commas > 2:
            continue
        if kind == "quoted":
            yield Token(("NAME",), re.sub(r"\\(.)", r"\1", word[1:-1]), span)
        elif kind != "symbol":
            yield Token((kind,), word, span)
        elif (word := normal_spelling(word)) in symbols:
            yield Token(symbols[word], word, span)
        elif word in ("=", "!="):
            raise Misplaced("equality is not supported: the logic is propositional", span)
        else:
            raise unexpected_character(word, span)
