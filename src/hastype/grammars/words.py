"""Metavariables and their indices, and the dots of a sequence."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

WORD = r"[^\W\d]\w*['′″]*\d*"
NEIGHBOUR = r"[-+₊₋][1₁](?!\d)"
"""What makes `ti` into `ti+1`, the element after it."""

DOTS = ("...", "..", "…", "⋯")

_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉ᵢⱼₖₘₙₚ′₊₋", "0123456789ijkmnp'+-")
_SUFFIX = re.compile(
    r"(?P<early>['″]*)(?:_?(?P<index>\d+|[ijkmnp](?:[-+]1)?)|(?P<tag>_\w+|\d+[ijkmnp]))?(?P<late>['″]*)"
)
_LONGEST_ITEM = 80


@dataclass(frozen=True)
class Metavariable:
    """`t1'` has the stem `t` and the index `1`. Its `base`, `t'`, is all but the index."""

    stem: str
    base: str
    index: str

    @property
    def name(self) -> str:
        """One spelling for `t1'`, `t₁′` and `t_1'`."""
        return self.stem + self.index + self.base[len(self.stem) :]


def metavariable(word: str, stems: Collection[str]) -> Metavariable | None:
    for stem in sorted((each for each in stems if word.startswith(each)), key=len, reverse=True):
        if match := _SUFFIX.fullmatch(word[len(stem) :].translate(_SUBSCRIPTS)):
            tag, index = match["tag"] or "", match["index"] or ""
            if tag[:1].isdigit():  # `T1i` is element i of the sequence `T1`
                tag, index = f"_{tag[:-1]}", tag[-1]
            return Metavariable(stem, stem + tag + match["early"] + match["late"], index)
    return None


class Dots(NamedTuple):
    """`A, ..., B` is the words from `start` to `end`. Each of A and B is `length` words.

    `gap` is the number of words in the separator. `varying` has the places in A of the
    metavariables whose index runs over `range`.
    """

    start: int
    end: int
    length: int
    gap: int
    varying: tuple[int, ...]
    range: str


def dots_at(
    words: Sequence[str],
    at: int,
    stems: Collection[str],
    range_of: Callable[[str, str, Collection[str]], str | None] | None = None,
) -> Dots | None:
    """The sequence around the dots at `at`: its two ends must differ in one index alone."""
    for gap in (1, 0, 2):
        separator = words[at - gap : at] if gap <= at else None
        if separator != words[at + 1 : at + 1 + gap]:
            continue
        for length in range(min(at - gap, len(words) - at - 1 - gap, _LONGEST_ITEM), 0, -1):
            start, after = at - gap - length, at + 1 + gap
            pairs = list(zip(words[start : at - gap], words[after : after + length], strict=True))
            varying = tuple(place for place, (one, other) in enumerate(pairs) if one != other)
            ranges = {(range_of or _range)(*pairs[place], stems) for place in varying}
            if len(ranges) == 1 and (indices := ranges.pop()):
                return Dots(start, after + length, length, gap, varying, indices)
    return None


def _range(first: str, last: str, stems: Collection[str]) -> str | None:
    one, other = metavariable(first, stems), metavariable(last, stems)
    if one is None or other is None or one.base != other.base or not (one.index and other.index):
        return None
    return f"{one.index}..{other.index}"


BAD_DOTS = "the two ends of a sequence must differ only in an index, as in `t1, ..., tn`"
