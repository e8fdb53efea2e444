"""Tells from their productions which sorts are contexts, sub-grammars, and contexts with a hole."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from itertools import product

from hastype.grammars.model import Kind, Piece, Production, Repeat, Slot, Sort

Pieces = tuple[Piece, ...]
HOLES: tuple[Pieces, ...] = (("[", "]"), ("[", "·", "]"), ("[", ".", "]"), ("[", "•", "]"), ("□",))
HOLES += (("__",), ("[]",), ("[.]",), ("[_]",), ("hole",))  # single words, as Ott has them
_SEPARATORS = (",", ";", "::", "∷", "·", "[")
_CONTEXT_STEMS = tuple("ΓΔΘΣΨΦΞΩ")


def classify(sorts: Sequence[Sort], text: str) -> None:
    """`text` is that of the rule files: a sort has a hole only if some rule writes `E[e]`."""
    for sort in sorts:
        _unroll_context(sort)
        if sort.kind is Kind.TREE and _is_context(sort):
            sort.kind = Kind.CONTEXT
    trees = [sort for sort in sorts if sort.kind is Kind.TREE]
    holed = _with_holes(trees, text)
    _find_parents([sort for sort in trees if sort not in holed])
    _find_wholes(holed, [sort for sort in trees if sort not in holed and sort.parent is None])


def _unroll_context(sort: Sort) -> None:
    """`Γ ::= x1 : T1, ..., xn : Tn` is another way to write `Γ ::= ∅ | Γ, x : T`."""
    if len(sort.alternatives) != 1 or sort.stems[0] not in _CONTEXT_STEMS:
        return
    written = sort.alternatives[0]
    match written.pieces:
        case [Repeat(item=item, separator=(",",))]:
            pieces: list[Piece] = [Slot(sort, sort.stems[0]), ",", *item.pieces]
            sort.alternatives = [
                replace(written, pieces=["∅"], text="∅"),
                replace(written, pieces=pieces, spaced=[False, False, True, *item.spaced[1:]]),
            ]


def _is_context(sort: Sort) -> bool:
    """One production is a constant. Each other adds an entry at one end, and binds nothing."""
    entries = [each for each in sort.alternatives if each.operands]

    def is_entry(each: Production) -> bool:
        own = [slot for slot in each.slots() if slot.sort is sort]
        beside = each.pieces[1] if each.is_own(0) else each.pieces[-2] if each.is_own(-1) else None
        is_flat = all(isinstance(piece, Slot) for piece in each.operands)
        return (
            len(own) == 1
            and beside in _SEPARATORS
            and not each.scopes
            and (is_flat or each.is_own(0))
        )

    has_names = any(slot.sort.kind is Kind.NAMES for each in entries for slot in each.slots())
    is_list = all("," in each.pieces for each in entries) or sort.stems[0] in _CONTEXT_STEMS
    is_chain = 0 < len(entries) == len(sort.alternatives) - 1 and all(map(is_entry, entries))
    return is_chain and (has_names or is_list)


def hole_in(pieces: Sequence[Piece]) -> tuple[int, int] | None:
    spans = (
        (i, i + len(hole))
        for i in range(len(pieces))
        for hole in HOLES
        if tuple(pieces[i:][: len(hole)]) == hole
    )
    return next(spans, None)


def _with_holes(trees: list[Sort], text: str) -> list[Sort]:
    """The sorts with a hole that some rule plugs, as in `E[e]`, and those that they are made of.

    In each production of such a sort there is a hole, or exactly one operand that has one.
    """
    holed = list(trees)

    def has_one(each: Production) -> bool:
        inner = sum(slot.sort in holed for slot in each.slots())
        return inner == 1 or (not inner and hole_in(each.pieces) is not None)

    def is_plugged(sort: Sort) -> bool:
        stems = "|".join(map(re.escape, sort.stems))
        return bool(re.search(rf"(?<!\w)(?:{stems})[\d₀-₉']*\[(?!\w+'*\s*(?::=|↦|/))", text))

    def is_possible(each: Production) -> bool:
        return bool(hole_in(each.pieces)) or any(slot.sort in holed for slot in each.slots())

    for keeps in (is_possible, has_one):
        while unfit := [sort for sort in holed if not all(map(keeps, sort.alternatives))]:
            holed = [sort for sort in holed if sort not in unfit]
    used = [sort for sort in holed if is_plugged(sort)]
    for sort in used:
        parts = {slot.sort for each in sort.alternatives for slot in each.slots()}
        used += [part for part in holed if part in parts and part not in used]
    has_hole = any(hole_in(each.pieces) for sort in used for each in sort.alternatives)
    return used if has_hole else []


def recogniser(
    stands_for: Callable[[Sort, Sort], bool],
    *,
    through_others: bool = True,
    cases: Callable[[Sort], list[Production]] = lambda sort: sort.alternatives,
) -> Callable[[Pieces, Sort], bool]:
    """Whether some pieces are a case of a sort, given which metavariables may stand for which.

    Without `through_others`, a production that only names another sort is not followed.
    """
    under_way: set[tuple[Pieces, Sort]] = set()

    @cache
    def derives(pieces: Pieces, sort: Sort) -> bool:
        only = pieces[0] if len(pieces) == 1 else None
        if isinstance(only, Slot) and (only.sort is sort or stands_for(only.sort, sort)):
            return True
        if isinstance(only, str) and only.isdigit() and sort.kind is Kind.INTEGERS:
            return True
        if pieces[:1] + pieces[-1:] == ("(", ")") and derives(pieces[1:-1], sort):
            return True
        if (pieces, sort) in under_way:
            return False
        under_way.add((pieces, sort))
        usable = (
            each
            for each in cases(sort)
            if through_others or each.lone_sort is None or each.lone_sort.kind is not Kind.TREE
        )
        found = any(matches(tuple(each.pieces), pieces) for each in usable)
        under_way.remove((pieces, sort))
        return found

    @cache
    def matches(pattern: Pieces, pieces: Pieces) -> bool:
        if not pattern:
            return not pieces
        first, rest = pattern[0], pattern[1:]
        if isinstance(first, str):
            return pieces[:1] == (first,) and matches(rest, pieces[1:])
        return any(
            matches(rest, pieces[cut:])
            and (
                derives(pieces[:cut], first.sort)
                if isinstance(first, Slot)
                else lists(first, pieces[:cut])
            )
            for cut in range(isinstance(first, Slot), len(pieces) + 1)
        )

    def lists(repeat: Repeat, pieces: Pieces) -> bool:
        """Whether the pieces are items of the sequence, with its separator between them."""
        item, gap = tuple(repeat.item.pieces), len(repeat.separator)
        for cut in range(1, len(pieces) + 1):
            is_run = cut == 1 and isinstance(pieces[0], Repeat)
            first = tuple(pieces[0].item.pieces) if is_run else pieces[:cut]  # type: ignore[union-attr]
            goes_on = pieces[cut:][:gap] == repeat.separator and pieces[cut + gap :]
            if matches(item, first) and (
                cut == len(pieces) or (goes_on and lists(repeat, pieces[cut + gap :]))
            ):
                return True
        return not pieces

    return derives


def _find_parents(trees: list[Sort]) -> None:
    """Assume that each sort is a case of each other, and drop the pairs that are not."""
    # A term is no case of the sort of its sequences, though it is one of length 1.
    lists = [sort for sort in trees if all(each.is_bare_sequence for each in sort.alternatives)]
    pairs = {
        (a, b) for a, b in product(trees, trees) if a is not b and (a in lists) == (b in lists)
    }

    def holding(*, through_others: bool) -> set[tuple[Sort, Sort]]:
        derives = recogniser(lambda a, b: (a, b) in pairs, through_others=through_others)
        return {
            (a, b) for a, b in pairs if all(derives(tuple(x.pieces), b) for x in a.alternatives)
        }

    while (fewer := holding(through_others=True)) != pairs:
        pairs = fewer
    direct = holding(through_others=False)
    for sort in reversed(trees):
        parents = [each for each in trees if (sort, each) in pairs and each.root is not sort]
        sort.parent = max(
            parents, key=lambda each: ((sort, each) in direct, len(each.alternatives)), default=None
        )


def _find_wholes(holed: list[Sort], roots: list[Sort]) -> None:
    """For each sort with a hole, the sort of what a plugged one is, and of what goes in."""
    anything = Sort(["[]"], Kind.TREE, holed[0].place) if holed else None
    derives = recogniser(lambda a, b: a in holed or a is anything or a.root is b.root)

    def filled(each: Production) -> Pieces:
        if (
            anything is None
            or (span := hole_in(each.pieces)) is None
            or any(s.sort in holed for s in each.slots())
        ):
            return tuple(each.pieces)
        return (*each.pieces[: span[0]], Slot(anything, ""), *each.pieces[span[1] :])

    for sort in holed:
        sort.kind = Kind.WITH_HOLE
        misfits = {
            root: [x for x in sort.alternatives if not derives(filled(x), root)] for root in roots
        }
        whole = min(roots, key=lambda root: len(misfits[root]), default=None)
        if whole is None or misfits[whole]:
            wrong = misfits[whole][0] if whole else sort.alternatives[0]
            raise wrong.place.error(
                f"with a term in its hole, this production of `{sort}` is no `{whole or 'term'}`"
            )
        sort.of = (whole, whole)
    # A sort with no hole of its own has that of its operand, which may be several sorts away.
    for sort in holed * len(holed):
        for each in sort.alternatives:
            inner = [slot.sort for slot in each.slots() if slot.sort in holed]
            if inner and not any(filled(own) != tuple(own.pieces) for own in sort.alternatives):
                sort.of = (sort.of[0], inner[0].of[1])
