"""A problem, as text with its source line and as JSON."""

import unicodedata
from typing import Any

from hastype.syntax.source import Problem

_LINE_WIDTH = 110


def printable(text: str) -> str:
    """`text` with no character that a terminal would obey."""
    if text.isprintable():
        return text
    return "".join(map(_harmless, text))


def _harmless(character: str) -> str:
    if character.isprintable() or character == "\n":
        return character
    return " " if character.isspace() else "\ufffd"


def width(text: str) -> int:
    """How many cells of a terminal `text` takes."""
    spacing = (each for each in text if not unicodedata.combining(each))
    return sum(2 if unicodedata.east_asian_width(each) in ("W", "F") else 1 for each in spacing)


def as_text(problem: Problem, severity: str = "error") -> str:
    heading = ": ".join(part for part in (problem.location, severity, problem.message) if part)
    lines = [heading, *_excerpt(problem), *(f"  {note}" for note in problem.notes)]
    lines += [f"  {other.location}: {other.message}" for other in problem.related]
    return "\n".join(lines)


def _excerpt(problem: Problem) -> list[str]:
    if problem.source is None or problem.place is None:
        return []
    number, start, end_number, end = problem.place
    line = printable(problem.source.line(number))
    end = end if end_number == number else len(line)
    left = max(0, start - _LINE_WIDTH // 2) if end > _LINE_WIDTH else 0
    right = left + _LINE_WIDTH
    before = "…" * bool(left) + line[left:start]
    shown = before + line[start:right] + "…" * (right < len(line))
    marks = " " * width(before) + "^" * max(1, width(line[start : min(end, right)]))
    return [f"  {number} | {shown}", f"  {' ' * len(str(number))} | {marks}"]


def as_json(problem: Problem) -> dict[str, Any]:
    fields: dict[str, Any] = {
        "message": problem.message,
        "span": list(problem.place or (1, 0, 1, 0)),
    }
    if problem.source is not None:
        fields["source"] = problem.source.name
    if problem.notes:
        fields["notes"] = list(problem.notes)
    if problem.related:
        fields["related"] = [as_json(other) for other in problem.related]
    return fields
