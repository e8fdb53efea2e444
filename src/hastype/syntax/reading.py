"""Reads terms and types from source text, guessing the notation when it is not given."""

import re
import string
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from hastype.engine.terms import Node, Span
from hastype.syntax.elsewhere import try_elsewhere
from hastype.syntax.forms import TERM, TYPE
from hastype.syntax.language import LANGUAGES
from hastype.syntax.names import forms_in
from hastype.syntax.parsers import NOTATIONS, parser_for
from hastype.syntax.resolve import Resolver
from hastype.syntax.source import InvalidInput, Misplaced, Source, invalid
from hastype.syntax.vocabulary import PLAIN, Vocabulary

_QUOTED = re.compile(r"""\(\*.*?(?:\*\)|\Z)|"(?:[^"\\]|\\.)*+"?|'\\.{1,4}?'""", re.DOTALL)
# The first sign that a text shows gives its likeliest notation. An atomic group, `(?>…)`, tries
# only the first occurrence of its keyword, which keeps each search linear.
_SIGNS = [
    ("lambda", r"[λΛ\\]"),
    (
        "ocaml",
        r"\b(?:function|match|struct)\b|\bmodule\s+(?:type\b|[A-Z_])|(?:\A|:)(?>[^:]*?\bfun\b)[^:]*->",
    ),
    ("tiny", r"\A(?>.*?\bfun\s*[(\[]).*\bend\b|\bfi\b"),
    ("ocaml", r"\b(?:fun|begin|try|while|for)\b"),
    ("tiny", r"\bend\b"),
    ("lambda", r"\bni\b|\A(?>.*?\bcase\b).*\bof\b"),
]
_BLACKBOARD_WORD = re.compile(r"(?<![\w.'])(nil|cons|inl|inr|pair|left|right|decide|deref)\b")
_TURNSTILE = re.compile(r"\s*(?:∅\s*)?(?:⊢|\|-)")
_DECLARED_BINDER = re.compile(r"\b(use|lettype)\s+\w+\s*(?:=|::)")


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
    # `lambda` would take the `fun` and `end` of a faulty `tiny` term for variables.
    unfit = "lambda" if first == "tiny" and re.search(r"\bfun\b", bare) else None
    return [first, *(name for name in NOTATIONS if name not in (first, unfit))]


def parse_raw(source: Source, notation: str, vocabulary: Vocabulary, start: str = TERM) -> Node:
    if notation not in NOTATIONS:
        raise invalid(f"unknown syntax `{notation}`; choose from {', '.join(NOTATIONS)}")
    span = _term_span(source, notation) if start == TERM else None
    with located(source):
        return parser_for(notation, vocabulary).parse(source.text, start, span)  # type: ignore[no-any-return]


def _term_span(source: Source, notation: str) -> Span:
    """The term, less what lecture notes print around it: `⊢ e`, `e;` and the toplevel's `# e;;`."""
    text = source.text
    end = len(text.rstrip(string.whitespace + ";"))
    if notation != "ocaml":
        turnstile = _TURNSTILE.match(text)
        start = turnstile.end() if turnstile else 0
        return start, (end if ";" in text[end:] else len(text))
    if source.name == "<term>" and text.count(";", end) == 2:
        prompt = re.match(r"\s*# ", text[:end])
        return (prompt.end() if prompt else 0), end
    return 0, len(text)


def resolver_for(notation: str, vocabulary: Vocabulary, assumed: Collection[str] = ()) -> Resolver:
    if notation in LANGUAGES:
        return LANGUAGES[notation].resolver(vocabulary, assumed)  # type: ignore[no-any-return]
    return Resolver(vocabulary, assumed)


def read_raw_term(source: Source, notation: str | None, vocabulary: Vocabulary) -> tuple[Node, str]:
    """The raw tree and its notation. If none fits, the error is that of the likeliest."""
    errors = []
    for candidate in [notation] if notation else likely_notations(source.text):
        try:
            tree = parse_raw(source, candidate, vocabulary)
        except InvalidInput as error:
            errors.append(error)
            continue
        is_guess = notation is None and candidate == "ocaml"
        if is_guess and (other := _with_declared_forms(source, tree, vocabulary)):
            return other, "lambda"
        return tree, candidate
    for match in _DECLARED_BINDER.finditer(source.text):
        is_known = any(match[1] in f.notation.pieces for f in vocabulary.declared if f.notation)
        if not is_known and not re.search(rf"\b(?:let|rec|and)\s+{match[1]}\b", source.text):
            message = f"this system has no rule for `{match[1]}`{try_elsewhere(match[1])}"
            raise source.error(message, match.span(1))
    raise errors[0]


def _with_declared_forms(source: Source, in_ocaml: Node, vocabulary: Vocabulary) -> Node | None:
    """The `lambda` reading of the text, if only that one uses some form that the system declares.

    For example, OCaml's notation would take a system's own `e.l` for a field of its records.
    """
    hidden = set(vocabulary.grammatical) - forms_in([in_ocaml])
    pieces = (piece for form in hidden if form.notation for piece in form.notation.pieces)
    if vocabulary.ocaml or not any(str(piece) in source.text for piece in pieces):
        return None
    try:
        tree = parse_raw(source, "lambda", vocabulary)
    except InvalidInput:
        return None
    return tree if hidden & forms_in([tree]) else None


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
