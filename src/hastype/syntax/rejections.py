"""The ways in which a program that parses can still be turned down."""

from collections.abc import Iterator
from contextlib import contextmanager

from hastype.engine.terms import Node, Term, subterms
from hastype.syntax.reading import located
from hastype.syntax.source import Misplaced, Problem, Rejection, Source


class IllTyped(Rejection):
    """The rules give the term no type, or not the type that was asked for."""


class BadDeclaration(Misplaced):
    """A mistake in a declaration or an annotation for which the answer is no."""


class OutOfScope(Exception):
    """A name or a literal whose type needs a feature that we do not support."""

    def __init__(self, text: str, reason: str) -> None:
        self.text, self.reason = text, reason


@contextmanager
def checked(source: Source, term: Term = None) -> Iterator[None]:
    """Give each mistake its place in `source`, where `term` was written, and its status."""
    with located(source):
        try:
            yield
        except BadDeclaration as mistake:
            span = mistake.span or getattr(term, "span", None)
            raise IllTyped(Problem(mistake.message, source, span)) from None
        except Misplaced as mistake:
            raise Misplaced(mistake.message, mistake.span or getattr(term, "span", None)) from None
        except OutOfScope as refusal:
            nodes = (part for part in subterms(term) if type(part) is Node)
            span = next((node.span for node in nodes if node.args[:1] == (refusal.text,)), None)
            raise Misplaced(f"{refusal.reason}, and `{refusal.text}` needs them", span) from None
