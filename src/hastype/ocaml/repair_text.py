"""Repairs that are edits of the text. The edited definition is parsed and resolved again.

Parentheses and punctuation change how a text is read, so no edit of the term could check them.
"""

from typing import Any, NamedTuple

from hastype.engine.terms import LogicVar, Node, Span
from hastype.forward.explain.conflict import Conflict, Site
from hastype.forward.explain.repairs import Kind, Repair
from hastype.forward.explain.wording import Wording
from hastype.ocaml.syntax import items
from hastype.primitives.schemes import with_unknowns
from hastype.syntax.reading import parse_raw
from hastype.syntax.source import Misplaced, Problem, Rejection, Source

Change = tuple[Span, str]
"""A text to write in place of a span. An empty span makes it an insertion."""


class Edit(NamedTuple):
    """The `changes` are in the order of the text. A `cause` says how the text was misread."""

    advice: str
    changes: list[Change]
    cause: Problem | None = None


def inserted(offset: int, text: str) -> Change:
    return (offset, offset), text


def parenthesised(start: int, end: int) -> list[Change]:
    return [inserted(start, "("), inserted(end, ")")]


def changed(text: str, span: Span, changes: list[Change]) -> str:
    """The part of `text` at `span`, with the changes."""
    pieces, done = [], span[0]
    for (start, end), new in changes:
        pieces += [text[done:start], new]
        done = end
    return "".join([*pieces, text[done : span[1]]])


def with_parentheses(text: str, span: Span) -> Span:
    """`span` and the pairs of parentheses that are right around it."""
    start, end = span
    while (before := text[:start].rstrip()).endswith("("):
        if not (after := text[end:].lstrip()).startswith(")"):
            break
        start, end = len(before) - 1, len(text) - len(after) + 1
    return start, end


def whole_phrase(conflict: Conflict) -> Site | None:
    """The outermost written term: a top-level definition, or the term of the question."""
    return next((site for site in [*conflict.site.outward()][::-1] if site.term.span), None)


def is_definition(phrase: Site) -> bool:
    """A definition of a file is typed as a `let` whose body is unknown."""
    return bool(phrase.term.args) and type(phrase.term.args[-1]) is LogicVar


def as_repair(edit: Edit, phrase: Site, words: Wording) -> Repair | None:
    """None if the edited text is no OCaml. The repair is still to be typed."""
    assert phrase.term.span is not None
    span = with_parentheses(words.source.text, phrase.term.span)
    source, setting = Source(changed(words.source.text, span, edit.changes)), words.setting

    def resolved(tree: Node) -> Any:
        return setting.assumptions.resolve_term(tree, source, "ocaml")

    try:
        if is_definition(phrase):
            parsed: Any = parse_raw(source, "ocaml", setting.system.vocabulary, "file")
            if not all(isinstance(item, items.Definition) for item in parsed):
                return None
            term = phrase.term.args[-1]
            for let in (resolved(item.term) for item in reversed(parsed)):
                term = let.with_args((*let.args[:-1], term))
        else:
            term = with_unknowns(resolved(parse_raw(source, "ocaml", setting.system.vocabulary)))
    except (Misplaced, Rejection):
        return None
    return Repair(Kind.TEXT, phrase, term, edit.advice, edit.cause)
