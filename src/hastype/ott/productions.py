"""From the words of an Ott production to its pieces."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from hastype.grammars.lexer import VARYING
from hastype.grammars.model import Piece, Production, Repeat, Slot, Sort
from hastype.grammars.pieces import MAX_PIECES
from hastype.ott.declarations import Written
from hastype.ott.words import DOTS, BadList, Run, Words

_NO_SPACE_BEFORE = (",", ".", ";", ")", "]", "}")
_NO_SPACE_AFTER = ("(", "[", "{", "\\", "λ")
_WORD = r"\w[\w']*"
_JOINED = re.compile(rf"[(\[{{]?{_WORD}(?:[,;:]{_WORD})*[)\]}}]?[,;:]?")
_KEYWORDS = ("in", "if", "fn", "on")
"""They are meant as words, even where they could be a stem with an index, such as `i` with `n`."""


def _with_dots_apart(words: list[str]) -> list[str]:
    """`{e1, .., en}` is meant as a list, though to Ott each of its words is a terminal."""
    if not any(re.fullmatch(r"\.{2,4}[,;]", word) for word in words):
        return words
    return [part for word in words for part in re.split(r"([,;(){}\[\]])", word) if part]


def slot_word(sort: Sort, word: str) -> str:
    """The word in a spelling that the shared code takes for a metavariable with no index."""
    return f"{sort}_w{word.encode().hex()}"


def written_word(slot: Slot) -> str:
    """The metavariable as the file has it; in a list, less its index."""
    return bytes.fromhex(slot.word.rpartition("_w")[2]).decode()


class ProductionReader:
    def __init__(self, words: Words, stems: Mapping[str, Sort], terminals: Collection[str]) -> None:
        self.words, self.stems, self.terminals = words, stems, terminals

    def read(self, written: Written, sort: Sort | None) -> Production:
        """A production with no words has the one piece `""`."""
        apart = [part for word in _with_dots_apart(written.words) for part in self._apart(word)]
        written = replace(written, words=apart)
        if len(written.words) > 2 * MAX_PIECES:
            raise written.place.error(f"a production has at most {2 * MAX_PIECES} words")
        pieces = self._pieces(written.words, written)
        if self._is_times(written):
            pieces[1] = "x"
        return production_of(sort, pieces or [""], written)

    def _is_times(self, written: Written) -> bool:
        """In `A x B`, the `x` is meant as a sign if it is typeset as one."""
        typeset = written.homs.get("tex", "[[x]]")
        return written.words[1:-1] == ["x"] and "[[x]]" not in typeset.replace(" ", "")

    def _pieces(self, words: list[str], written: Written) -> list[Piece]:
        runs, end = {}, 0
        for index, word in enumerate(words):
            if index >= end and word in ("</", *DOTS) and word not in self.terminals:
                try:
                    run = self.words.first_run(words, index)
                except BadList as bad:
                    if word in DOTS:  # they are a terminal
                        continue
                    raise written.place.error(bad.message) from None
                runs[run.start], end = run, run.end
        pieces: list[Piece] = []
        index = 0
        while index < len(words):
            found = runs.get(index)
            pieces.append(
                self._repeat(found, words, written) if found else self._piece(words[index])
            )
            index = found.end if found else index + 1
        return pieces

    def _apart(self, word: str) -> list[str]:
        """`G, x:T` is meant to hold metavariables, though to Ott both words are terminals."""
        if word in self.terminals or not _JOINED.fullmatch(word):
            return [word]
        names = re.findall(_WORD, word)
        is_meant = all(self.words.parts(x) and x not in _KEYWORDS for x in names)
        return re.findall(rf"{_WORD}|.", word) if is_meant else [word]

    def _piece(self, word: str) -> Piece:
        base = word.rstrip(VARYING)
        parts = self.words.parts(base)
        if not parts or (word in (*self.terminals, *_KEYWORDS) and word not in self.stems):
            return word
        return Slot(self.stems[parts[0]], slot_word(self.stems[parts[0]], base))

    def _repeat(self, run: Run, words: list[str], written: Written) -> Repeat:
        item = production_of(None, self._pieces(run.item, written), written)
        separator = tuple(run.separator)
        gap = " ".join(["", *separator, ""]).removeprefix(" " * (separator in ((",",), (";",))))
        is_bracketed = run.start > 0 and words[run.start - 1] in "([{<"
        may_be_empty = run.dots == ".." or is_bracketed
        return Repeat(item, separator, gap, may_be_empty, has_open_items=not separator)


def production_of(sort: Sort | None, pieces: Sequence[Piece], written: Written) -> Production:
    """Decides where to print spaces, since in Ott any two words of a production stand apart."""
    spaced = [False]
    for before, piece in pairwise(pieces):
        is_field = before == "." and not (isinstance(piece, Slot) and not piece.sort.is_atom)
        spaced.append(not (before in _NO_SPACE_AFTER or piece in _NO_SPACE_BEFORE or is_field))
    return Production(sort, list(pieces), spaced, " ".join(written.words), written.place)
