"""How tightly each production binds: for the parser, and for the printer, which must agree."""

from hastype.grammars.model import Grammar, Production, Repeat, Slot
from hastype.syntax.operators import APPLICATION, ATOM, PREFIX

FAR_RIGHT, POSTFIX = 0, 110

_USUAL = {
    ";": (10, "right"),
    **dict.fromkeys("→ -> ⇒ => ⟶ ⟹ ⊸ -o ⊃ := ←".split(), (20, "right")),
    **dict.fromkeys("= == ≠ != < ≤ <= > ≥ >=".split(), (40, "left")),
    **dict.fromkeys(("::", "∷"), (50, "right")),
    **dict.fromkeys("+ - ∨ ⊕ ∪ ∖ ⊔".split(), (60, "left")),
    **dict.fromkeys("* × ∧ ⊗ ∩ / ⊓ &".split(), (70, "left")),
}
"""For an infix form with no precedence of its own. Any other symbol is `(left 5)`."""


def binding_of(production: Production) -> tuple[int, str]:
    """The level and associativity of a production that has an operand of its own sort at an end."""
    starts, ends = production.is_own(0), production.is_own(-1)
    if production.level is not None:
        return production.level, production.associativity
    if starts and ends:
        middle = production.pieces[1]
        if isinstance(middle, str):
            return _USUAL.get(middle, (50, "left"))
        return APPLICATION, "left"
    if starts:
        return POSTFIX, "left"
    return (APPLICATION if takes_arguments(production) else FAR_RIGHT), "left"


def takes_arguments(production: Production) -> bool:
    """Whether it is a word before its arguments, as `succ t` and `cons t t` are."""
    pieces = production.pieces
    return len(pieces) == 2 or (
        len(pieces) > 2 and isinstance(pieces[-2], Slot) and not pieces[-2].sort.is_atom
    )


def ends_in_open_sequence(production: Production) -> bool:
    """Whether its last item ends in a term of its own sort, as the branches of a `case` do."""
    last = production.pieces[-1]
    if not isinstance(last, Repeat) or not last.separator or production.sort is None:
        return False
    end = last.item.pieces[-1]
    ends = [end, *(x.pieces[-1] for x in end.sort.alternatives)] if isinstance(end, Slot) else []
    return any(isinstance(x, Slot) and x.sort.root is production.sort.root for x in ends)


def is_tight(production: Production, index: int) -> bool:
    """Whether another operand of the same sort follows this one directly, as in `cons t t`."""
    piece, following = production.pieces[index], production.pieces[index + 1 : index + 2]
    return isinstance(piece, Slot) and any(
        isinstance(each, Slot) and each.sort.root is piece.sort.root for each in following
    )


def printed_level(production: Production) -> int:
    first, last = production.pieces[0], production.pieces[-1]
    if ends_in_open_sequence(production):
        return PREFIX
    if production.is_own(0) or production.is_own(-1):
        level = binding_of(production)[0]
        ends_openly = isinstance(last, Slot) and not last.sort.is_atom
        return PREFIX if level == FAR_RIGHT or (level == POSTFIX and ends_openly) else level
    is_bare = isinstance(first, Repeat) or (isinstance(first, Slot) and not first.sort.is_atom)
    is_closed = isinstance(last, str) or (
        isinstance(last, Slot) and last.sort.is_atom and not any(production.spaced)
    )
    if production.lone_sort is not None or (is_closed and not is_bare):
        return ATOM
    return APPLICATION


def operand_level(production: Production, index: int, grammar: Grammar) -> int:
    """The lowest level that may stand in a slot without parentheses."""
    pieces, last = production.pieces, len(production.pieces) - 1
    piece = pieces[index]
    if not isinstance(piece, Slot) or piece.sort.is_atom or len(pieces) == 1:
        return 0
    rivals = [each for each in grammar.productions if each.sort is piece.sort.root]
    siblings = [each.shape() for each in grammar.productions if each.sort is production.sort]
    shape = production.shape()
    if production.is_own(index) and index in (0, last):
        level, associativity = binding_of(production)
        has_longer = any(x[: len(shape)] == shape and len(x) > len(shape) for x in siblings)
        if index and has_longer:
            return max(level, APPLICATION)  # `if a then b` beside `if a then b else c`
        is_prefix = not production.is_own(0) and level != APPLICATION
        return level if is_prefix or associativity == ("right" if index else "left") else level + 1
    beside = [each for each in pieces[max(index - 1, 0) : index + 2] if each is not piece]
    is_word = production.sort is not None and takes_arguments(production) and index == last
    if is_word or any(isinstance(each, Slot) and not each.sort.is_atom for each in beside):
        return APPLICATION + 1
    sort = production.sort
    if index in (0, last) and sort and sort.root in grammar.inside(piece.sort):
        return APPLICATION  # the operand may itself begin or end with a term of the form's sort
    if index == last:
        return 0
    # What follows the slot could be read as going on with the term in it.
    going_on = [each.pieces[1] for each in rivals if each.is_own(0) and not each.is_operation]
    is_dangling = production.sort is not None and shape[: index + 1] in siblings
    return APPLICATION if pieces[index + 1] in going_on or is_dangling else 0
