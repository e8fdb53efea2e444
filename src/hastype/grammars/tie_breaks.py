"""Lets a caller go through the readings of a text that has several equally good ones."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

MOST_TIES = 9
TIE = "this reads in two ways: "
"""How the message for a tie begins."""


@dataclass
class TieBreak:
    """The parser takes reading number `index`, and fills in the other fields.

    `count` is how many readings it kept, and `shown` is the one that it took.
    """

    index: int
    count: int = 0
    is_complete: bool = True
    shown: str = ""


TIE_BREAK: ContextVar[TieBreak | None] = ContextVar("tie break", default=None)


@contextmanager
def taking_reading(index: int) -> Iterator[TieBreak]:
    token = TIE_BREAK.set(choice := TieBreak(index))
    try:
        yield choice
    finally:
        TIE_BREAK.reset(token)
