"""Reads terms and types from source text, guessing the notation when it is not given."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from hastype.engine.terms import Node
from hastype.syntax.forms import TERM, TYPE
from hastype.syntax.language import LANGUAGES
from hastype.syntax.parsers import NOTATIONS, parser_for
from hastype.syntax.resolve import Resolver
from hastype.syntax.source import InvalidInput, Misplaced, Source, invalid
from hastype.syntax.vocabulary import PLAIN, Vocabulary

_QUOTED = re.compile(r"""\(\*.*?(?:\*\)|\Z)|"(?:[^"\\]|\\.)*+"?|'\\.{1,4}?'""", re.DOTALL)
# The atomic groups look at one occurrence alone, which keeps each search linear.
_SIGNS = [
    ("lambda", r"[λΛ\\]"),
    ("ocaml", r"\b(?:function|match)\b|(?:\A|:)(?>[^:]*?\bfun\b)[^:]*->"),
    ("tiny", r"\A(?>.*?\bfun\s*[(\[]).*\bend\b|\bfi\b"),
    ("ocaml", r"\b(?:fun|begin|try|while|for)\b"),
    ("tiny", r"\bend\b"),
    ("lambda", r"\bni\b|\A(?>.*?\bcase\b).*\bof\b"),
]
_BLACKBOARD_WORD = re.compile(r"(?<![\w.'])(nil|cons|inl|inr|pair|left|right|decide|deref)\b")


@contextmanager
def located(source: Source) -> Iterator[None]:
    """Report a mistake at a span as a problem in `source`."""
    try:
        yield
    except Misplaced as mistake:
        raise source.error(mistake.message, mistake.span) from None


def likely_notations(text: str) -> list[str]:
    """The notations to try, the likeliest first."""
    bare = _QUOTED.sub(" ", text)
    first = next((name for name, sign in _SIGNS if re.search(sign, bare, re.DOTALL)), None)
    if first is None:
        defined = set(re.findall(r"\b(?:let|rec|and)\s+(\w+)", bare))
        first = "lambda" if set(_BLACKBOARD_WORD.findall(bare)) - defined else "ocaml"
    return [first, *(name for name in NOTATIONS if name != first)]


def parse_raw(source: Source, notation: str, vocabulary: Vocabulary, start: str = TERM) -> Node:
    if notation not in NOTATIONS:
        raise invalid(f"unknown syntax `{notation}`; choose from {', '.join(NOTATIONS)}")
    with located(source):
        return parser_for(notation, vocabulary).parse(source.text, start)  # type: ignore[no-any-return]


def resolver_for(notation: str, vocabulary: Vocabulary, assumed: Collection[str] = ()) -> Resolver:
    if notation in LANGUAGES:
        return LANGUAGES[notation].resolver(vocabulary, assumed)  # type: ignore[no-any-return]
    return Resolver(vocabulary, assumed)


def read_raw_term(source: Source, notation: str | None, vocabulary: Vocabulary) -> tuple[Node, str]:
    """The raw tree and its notation. If none fits, the error is that of the likeliest."""
    errors = []
    for candidate in [notation] if notation else likely_notations(source.text):
        try:
            return parse_raw(source, candidate, vocabulary), candidate
        except InvalidInput as error:
            errors.append(error)
    raise errors[0]


def read_term(
    source: Source,
    notation: str | None = None,
    vocabulary: Vocabulary = PLAIN,
    assumed: Collection[str] = (),
) -> Node:
    tree, notation = read_raw_term(source, notation, vocabulary)
    with located(source):
        return resolver_for(notation, vocabulary, assumed).resolve(tree, TERM)  # type: ignore[no-any-return]


def read_type(source: Source, vocabulary: Vocabulary = PLAIN) -> Node:
    """Types have one grammar, which takes every usual spelling."""
    tree = parse_raw(source, "lambda", vocabulary, TYPE)
    resolver = resolver_for("ocaml" if vocabulary.ocaml else "lambda", vocabulary)
    with located(source):
        return resolver.resolve(tree, TYPE)  # type: ignore[no-any-return]


def notation_of_type(text: str) -> str:
    """The notation in which to answer a question about this type."""
    return "ocaml" if re.search(r"(?<!\w)'\w|\b(?:int|bool|unit)\b", text) else "lambda"
