"""The part of printing that every notation shares: where parentheses are needed."""

from collections.abc import Callable, Iterable
from enum import IntEnum
from typing import NamedTuple, TypeAlias

from hastype.engine.budget import check_time
from hastype.engine.terms import Term
from hastype.syntax.operators import APPLICATION, ATOM, PREFIX, SEQUENCE


class Next(IntEnum):
    """What follows a phrase, from what nothing can swallow to what almost anything can."""

    END = 0
    BAR = 1
    SEMICOLON = 2
    ELSE = 3
    OPERATOR = 4


class Part(NamedTuple):
    """A subterm, the lowest level that may stand there bare, and what follows it.

    With `follows` None it ends its parent, so what follows the parent follows it.
    An operator at just that level must also have the same `associativity`, if one is given.
    """

    term: Term
    level: int = SEQUENCE
    follows: Next | None = Next.END
    associativity: str = ""


Piece: TypeAlias = str | Part


class Layout(NamedTuple):
    """How one node is written.

    An open node, such as `λx. e`, would take in what follows it, from `swallows` up.
    """

    level: int
    pieces: list[Piece]
    swallows: Next | None = None
    associativity: str = ""


def atom(*pieces: Piece) -> Layout:
    return Layout(ATOM, list(pieces))


def open_ended(*pieces: Piece, swallows: Next = Next.SEMICOLON) -> Layout:
    return Layout(PREFIX, list(pieces), swallows)


def last(term: Term, level: int = SEQUENCE) -> Part:
    return Part(term, level, None)


def infix(left: Term, middle: list[Piece], right: Term, level: int, associativity: str) -> Layout:
    follows = Next.SEMICOLON if level == SEQUENCE else Next.OPERATOR
    leans_left, leans_right = associativity == "left", associativity == "right"
    first = Part(left, level + (not leans_left), follows, "left" * leans_left)
    second = Part(right, level + (not leans_right), None, "right" * leans_right)
    return Layout(level, [first, *middle, second], None, associativity)


def applied(head: Piece, arguments: Iterable[Term]) -> Layout:
    pieces = [piece for argument in arguments for piece in (" ", Part(argument, ATOM))]
    return Layout(APPLICATION, [head, *pieces])


def listed(parts: Iterable[Part], separator: str = ", ") -> list[Piece]:
    return [piece for part in parts for piece in (separator, part)][1:]


def laid_out(whole: Part, layout: Callable[[Term], Layout]) -> str:
    """The text, with the fewest parentheses that keep each part in its place."""
    output = []
    pending: list[Piece] = [whole]
    while pending:
        piece = pending.pop()
        if isinstance(piece, str):
            output.append(piece)
            if not len(output) & 0x3FFF:
                check_time()
            continue
        level, pieces, swallows, associativity = layout(piece.term)
        clashes = level == piece.level and piece.associativity not in ("", associativity)
        follows = piece.follows or Next.END
        if (
            level < piece.level
            or clashes
            or (swallows is not None and _swallowed(follows, swallows))
        ):
            pieces, follows = ["(", *pieces, ")"], Next.END
        pending += [
            part._replace(follows=follows)
            if isinstance(part, Part) and part.follows is None
            else part
            for part in reversed(pieces)
        ]
    return "".join(output)


def _swallowed(follows: Next, swallows: Next) -> bool:
    """Whether an open phrase would take in what follows. Only `if … then` takes an `else`."""
    return follows >= swallows and (follows is not Next.ELSE or swallows is Next.ELSE)
