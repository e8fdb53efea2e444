"""Source texts, places in them, and problems at those places."""

from __future__ import annotations

import codecs
import re
from bisect import bisect_right
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import BinaryIO

from toolz import take

from hastype.engine.terms import Span
from hastype.syntax.pasted import plain

MAX_BYTES = 8_000_000
_PIECE = 1 << 16
_UNKNOWN_ENCODING = "the file's encoding is not UTF-8 and had to be guessed, so save it as UTF-8"

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def _is_mostly_utf8(data: bytes) -> bool:
    """A stray byte must not turn every `λ` of a file into two other letters."""
    if data.isascii():
        return False
    text = data.decode(errors="replace")
    return len(re.findall(r"[^\0-\x7f]", text)) > 2 * text.count("\ufffd") and "\0" not in text


def read_limited(file: BinaryIO) -> bytes:
    """All of a file, or enough of it to show that it is too large."""
    pieces = iter(lambda: file.read(_PIECE), b"")
    return b"".join(take(MAX_BYTES // _PIECE + 1, pieces))


class Source:
    """A text and its name. Line ends become `\\n` and a byte-order mark goes, so columns hold.

    What was pasted from a PDF is made plain here, so no reader of the text needs to know of it.
    """

    has_lines = True
    is_guessed = False
    """Whether the file was in no Unicode encoding, so that some letters may be misread."""

    def __init__(self, text: str, name: str = "<input>") -> None:
        self.text = plain(re.sub(r"\r+\n|\r", "\n", text.lstrip("\ufeff")).rstrip("\x1a"))
        self.name = name

    @classmethod
    def read(cls, path: str | Path) -> Source:
        try:
            with open(path, "rb") as file:
                data = read_limited(file)
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or error
            raise invalid(f"cannot read {path}: {reason}") from None
        return cls.decode(data, str(path))

    @classmethod
    def decode(cls, data: bytes, name: str) -> Source:
        """Read UTF-8, UTF-16 or UTF-32; anything else is taken for Windows-1252 or Latin-1."""
        if len(data) > MAX_BYTES:
            raise invalid(f"{name} is larger than the limit of {MAX_BYTES:,} bytes")
        encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
        if not encodings and data.count(0) * 4 > len(data):
            encodings = ["utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"]
        is_guessed = not encodings and data.decode(errors="ignore").encode() != data
        if is_guessed and _is_mostly_utf8(data):
            data = data.decode(errors="replace").encode()
        for encoding in encodings or ["utf-8", "cp1252", "latin-1"]:
            try:
                text = data.decode(encoding)
            except UnicodeDecodeError:
                continue
            if "\0" not in text:
                source = cls(text, name)
                source.is_guessed = is_guessed
                return source
        raise invalid(f"{name} is a binary file, not text")

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer("\n", self.text))]

    def position(self, offset: int) -> tuple[int, int]:
        """The line, from 1, and the column, from 0."""
        line = bisect_right(self._line_starts, offset)
        return line, offset - self._line_starts[line - 1]

    def line(self, number: int) -> str:
        start = self._line_starts[number - 1]
        end = self.text.find("\n", start)
        return self.text[start : end if end >= 0 else None]

    def excerpt(self, span: Span, width: int = 60) -> str:
        """The text at `span` on one line, shortened in the middle."""
        return shortened(" ".join(self.text[span[0] : span[1]].split()), width)

    def may_have_holes(self) -> bool:
        return "?" in self.text

    def error(self, message: str, span: Span | None) -> InvalidInput:
        return InvalidInput(Problem(message, self, span))


def shortened(text: str, width: int) -> str:
    return text if len(text) <= width else f"{text[: width - 18]} … {text[-15:]}"


@dataclass(frozen=True)
class Problem:
    """A message about a place. `notes` add to it, and `related` are other places involved."""

    message: str
    source: Source | None = None
    span: Span | None = None
    notes: tuple[str, ...] = ()
    related: tuple[Problem, ...] = ()

    @property
    def place(self) -> tuple[int, int, int, int] | None:
        """Line, column, end line and end column."""
        if self.source is None or self.span is None or not self.source.has_lines:
            return None
        return *self.source.position(self.span[0]), *self.source.position(self.span[1])

    @property
    def location(self) -> str:
        """`file:line:column`, with columns from 1 as editors count them."""
        if self.source is None:
            return ""
        place = self.place
        return f"{self.source.name}:{place[0]}:{place[1] + 1}" if place else self.source.name

    def __str__(self) -> str:
        return f"{self.location}: {self.message}" if self.source else self.message


def with_encoding_as_cause(problem: Problem) -> Problem:
    """Say that the file's encoding was guessed: in the message, or on an ASCII line in a note."""
    if _UNKNOWN_ENCODING in (*problem.notes, *problem.message.split("; ")):
        return problem
    if problem.source and (place := problem.place) and not problem.source.line(place[0]).isascii():
        return replace(problem, message=f"{problem.message}; {_UNKNOWN_ENCODING}")
    return replace(problem, notes=(*problem.notes, _UNKNOWN_ENCODING))


class Rejection(Exception):
    """An input that was turned down, with the problems in it, the likeliest cause first."""

    def __init__(self, *problems: Problem) -> None:
        if problems and self._may_be_misread(problems[0]):
            problems = (with_encoding_as_cause(problems[0]), *problems[1:])
        super().__init__(*problems)
        self.problems = problems

    def _may_be_misread(self, problem: Problem) -> bool:
        """Whether a guessed encoding may be the cause.

        It may be of any invalid input, but of a type error only if the marked text is not ASCII.
        """
        if problem.source is None or not problem.source.is_guessed:
            return False
        marked = problem.source.text[slice(*problem.span or (0, 0))]
        return isinstance(self, InvalidInput) or not marked.isascii()

    def __str__(self) -> str:
        return str(self.problems[0])


class InvalidInput(Rejection, ValueError):
    """Bad syntax, a bad rule file, a feature that is not supported, or input past a limit."""


def invalid(message: str) -> InvalidInput:
    return InvalidInput(Problem(message))


class Misplaced(Exception):
    """A mistake at a span, raised by code that does not hold the source."""

    def __init__(self, message: str, span: Span | None) -> None:
        self.message, self.span = message, span


def did_you_mean(word: str, known: list[str]) -> str:
    """The end of a message that offers the nearest of `known`, if one is near."""
    from difflib import get_close_matches

    near = get_close_matches(word, known, n=1, cutoff=0.7)
    return f"; did you mean `{near[0]}`?" if near else ""
