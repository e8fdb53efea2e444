"""Lays out the parts of a printed signature. Each part is a list of lines."""

from collections.abc import Sequence

_WIDTH = 72


def block(start: str, body: Sequence[str], *end: str) -> list[str]:
    """On one line if that is short, and else with the body indented."""
    line = " ".join([start, *body, *end])
    if len(line) <= _WIDTH and not any(each.startswith(" ") for each in body):
        return [line]
    return [start, *(f"  {each}" for each in body), *end]


def followed(first: Sequence[str], second: Sequence[str]) -> list[str]:
    """The second part goes on where the first ends."""
    return [*first[:-1], " ".join([*first[-1:], second[0]]), *second[1:]]


def enclosed(part: Sequence[str]) -> list[str]:
    return "({})".format("\n".join(part)).split("\n")
