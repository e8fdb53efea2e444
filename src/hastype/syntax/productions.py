"""New forms, from productions such as `some(e)`, `e ++ e` or `for x in e do e`."""

import re
from collections.abc import Collection, Mapping, Sequence

from hastype.engine.terms import Form, Notation, Span, form
from hastype.syntax import forms
from hastype.syntax.forms import ATOM_SORTS, NAME, TYPE, TYPE_NAME
from hastype.syntax.lexer import WORD_PATTERN, normal_spelling, own_symbol
from hastype.syntax.sequences import sort_of_sequence
from hastype.syntax.source import Misplaced

ROOTS: Mapping[str, str] = {
    **dict.fromkeys(("e", "v"), forms.TERM),
    **dict.fromkeys(("τ", "σ", "κ", "t", "s", "k"), TYPE),
    **dict.fromkeys(("Γ", "Δ", "G", "D"), forms.ENVIRONMENT),
    **dict.fromkeys(("x", "y", "z", "f"), NAME),
    **dict.fromkeys(("α", "β", "a", "b"), TYPE_NAME),
    "n": forms.NUMERAL,
    "l": forms.LABEL,
}
"""The stems of metavariables, with the sort that each stands for."""

_PIECE = re.compile(
    rf"\"[^\"\s]+\"|{WORD_PATTERN}|[\[{{]\||\|[\]}}]|[()\[\]{{}},λΛ⟨⟩]|[^\w\s()\[\]{{}},⟨⟩]+|\d+|\S"
)
_ANY_ARITY = re.compile(
    rf"(?P<name>{WORD_PATTERN})\(\s*(?P<stem>\w+)[1₁]\s*,\s*(?:\.\.\.|…)\s*,\s*(?P=stem)[nₙ]\s*\)"
)
_SUFFIX = re.compile(r"_?[\d₀-₉]*['′″]*$")


def stem_of(word: str) -> str:
    """A word less its digits and primes."""
    return _SUFFIX.sub("", word, count=1)


def sort_of(word: str, roots: Mapping[str, str]) -> str | None:
    """The sort of `word` if it is a metavariable: a stem, then digits, then primes."""
    return roots.get(stem_of(word))


def template(
    text: str, roots: Mapping[str, str]
) -> tuple[tuple[str | int, ...], tuple[str, ...], list[str]]:
    """The pieces of a production or a judgement, the sorts of its slots, and their names.

    A word is literal if it is in double quotes, or stands alone, or is called as in `s(e)`.
    So is the article in `e is a value`.
    """
    words = _PIECE.findall(text)
    is_head = len(words) == 1 or text.lstrip().startswith(f"{''.join(words[:1])}(")
    pieces: list[str | int] = []
    slots: list[str] = []
    names = []
    for index, word in enumerate(words):
        sort = sort_of(word, roots)
        following = words[index + 1] if index + 1 < len(words) else ""
        is_article = word == "a" and index > 0 and following.isalpha() and len(following) > 2
        if sort is None or is_article or (is_head and not index and sort != forms.ENVIRONMENT):
            pieces.append(normal_spelling(word.strip('"') or word))
        else:
            pieces.append(len(slots))
            slots.append(sort)
            names.append(word)
    return tuple(pieces), tuple(slots), names


def literals(text: str, roots: Mapping[str, str]) -> tuple[str, ...]:
    """The pieces of a template that are no slots, spelled as they are written."""
    pieces = zip(_PIECE.findall(text), template(text, roots)[0], strict=True)
    return tuple(word.strip('"') or word for word, piece in pieces if isinstance(piece, str))


def symbols_in(text: str) -> set[str]:
    return {own_symbol(word.strip('"')) for word in _PIECE.findall(text)}


def declare(
    sort: str,
    text: str,
    roots: Mapping[str, str] = ROOTS,
    *,
    level: int | None = None,
    associativity: str = "left",
    scopes: Sequence[tuple[Sequence[str], Sequence[str]]] | None = None,
    span: Span | None = None,
    apart: Collection[str] = (),
) -> Form:
    """The form that a production describes.

    `scopes` pairs bound names with the metavariables that they are bound in. Without it, each
    name is bound in the last argument. `level` is the precedence of an operator, from 1 to 9.
    The symbols in `apart` keep their own spelling.
    """
    if (call := _ANY_ARITY.fullmatch(text)) and (item := roots.get(call["stem"])):
        return forms.word(call["name"], sort, (sort_of_sequence(item),))
    pieces, slots, names = template(text, roots)
    written = (own_symbol(word.strip('"')) for word in _PIECE.findall(text))
    pieces = tuple(
        own if own in apart else piece for own, piece in zip(written, pieces, strict=True)
    )
    if len(pieces) == len(slots):
        raise Misplaced("a new form needs a keyword or a symbol of its own", span)
    binds = _binds(names, slots, scopes, span)
    if not binds and (plain := _word_form(sort, pieces, slots)):
        return plain
    layout = _layout(sort, pieces, slots)
    if level is None:
        level = 9 if layout == "postfix" else 5
    notation = Notation(pieces, layout, level * 10, associativity)
    shape = " ".join(piece if isinstance(piece, str) else "…" for piece in pieces)
    return form(f"`{shape}`", sort, slots, binds, notation=notation)


def _binds(
    names: list[str],
    slots: tuple[str, ...],
    scopes: Sequence[tuple[Sequence[str], Sequence[str]]] | None,
    span: Span | None,
) -> tuple[tuple[int, tuple[int, ...]], ...]:
    binders = [slot for slot, sort in enumerate(slots) if sort in (NAME, TYPE_NAME)]
    if scopes is None:
        last = len(slots) - 1
        return tuple((slot, (last,)) for slot in binders if slots[last] not in ATOM_SORTS)

    def slot_of(name: str) -> int:
        if names.count(name) != 1:
            raise Misplaced(f"`{name}` must stand exactly once in the form, to be named here", span)
        return names.index(name)

    binds = []
    for bound, scope in scopes:
        for name in bound:
            if slot_of(name) not in binders:
                raise Misplaced(f"`{name}` is not a name, so it cannot be bound", span)
            binds.append((slot_of(name), tuple(map(slot_of, scope))))
    return tuple(sorted(binds))


def argument_list(count: int) -> tuple[str | int, ...]:
    """The pieces of `(a, b, c)`."""
    return ("(", *[piece for slot in range(count) for piece in (",", slot)][1:], ")")


def _word_form(sort: str, pieces: tuple[str | int, ...], slots: tuple[str, ...]) -> Form | None:
    """Forms that are a word with arguments need no grammar of their own."""
    count = len(slots)
    literals = [piece for piece in pieces if isinstance(piece, str)]
    name = next((piece for piece in literals if re.fullmatch(WORD_PATTERN, piece)), None)
    if name is None or any((slot == TYPE) != (sort == TYPE) for slot in slots):
        return None
    listed = argument_list(count)
    if pieces in ((name,), (name, *listed)):
        return forms.word(name, sort, slots)
    if sort == TYPE and pieces in ((name, *range(count)), (0, name), (*listed, name)):
        return forms.word(name, sort, slots)
    if pieces == (name, *range(count)):
        return forms.word(name, sort, slots, "word")
    return None


def _layout(sort: str, pieces: tuple[str | int, ...], slots: tuple[str, ...]) -> str:
    """`e + e` is infix, `e ? e : e` mixfix, `e.l` postfix, `~e` prefix, `⟨e⟩` closed, and
    `for x in e do e` open.
    """
    first, last = pieces[0], pieces[-1]
    ends_in_operand = (
        isinstance(last, int)
        and slots[last] not in ATOM_SORTS
        and (slots[last] == TYPE) == (sort == TYPE)
    )
    if isinstance(first, int):
        if not ends_in_operand:
            return "postfix"
        return "infix" if len(pieces) == 3 and isinstance(pieces[1], str) else "mixfix"
    if isinstance(last, str) or slots[last] in ATOM_SORTS:
        return "closed"
    is_symbol = not re.fullmatch(WORD_PATTERN, first)
    return "prefix" if len(pieces) == 2 and is_symbol and ends_in_operand else "open"
