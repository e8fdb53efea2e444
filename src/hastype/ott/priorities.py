"""Gives productions their precedence: by a `parsing` block, or as process calculi do."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from toolz import groupby

from hastype.grammars.model import Production, Slot
from hastype.grammars.precedence import FAR_RIGHT, binding_of


def set_priorities(lines: Sequence[Sequence[str]], named: Mapping[str, Production]) -> None:
    """`a <= b` makes `a` the looser. `a left b` and `a right b` put the two on one level."""
    pairs = [(named[a], how, named[b]) for a, how, b in lines if a in named and b in named]
    pairs = [*_of_processes(named.values()), *pairs]
    for one, how, other in pairs:
        if one.sort is other.sort is None and how == "<=":  # two formulas
            one.level = FAR_RIGHT
    pairs = [(a, how, b) for a, how, b in pairs if a.sort is b.sort and _is_open(a) and _is_open(b)]
    for one, how, other in pairs:
        for each in (one, other):
            each.level, each.associativity = binding_of(each)
            each.associativity = how if how in ("left", "right") else each.associativity
    for one, how, other in pairs * min(len(pairs), 30):  # until no level changes
        low, high = binding_of(one)[0], binding_of(other)[0]
        if how != "<=":
            one.level = other.level = min(low, high) or max(low, high)
        elif high == FAR_RIGHT and one.is_own(0):
            other.level = low + 1
        elif low >= high > FAR_RIGHT and one is not other:
            one.level = max(high - 1, 1)


def _of_processes(
    productions: Iterable[Production],
) -> Iterator[tuple[Production, str, Production]]:
    """In a sort with an action such as `x < y > . P`, each prefix binds tighter than `P | Q`."""
    for sort, own in groupby(lambda each: each.sort, productions).items():
        prefixes = [x for x in own if sort and x.is_own(-1) and not x.is_own(0)]
        starts = (x.pieces[0] for x in prefixes if x.pieces[-2] == ".")
        if any(isinstance(each, Slot) for each in starts):
            joins = (
                x for x in own if x.shape() in [(sort, sign, sort) for sign in ("|", "||", "+")]
            )
            yield from ((join, "<=", each) for join in joins for each in prefixes)


def _is_open(production: Production) -> bool:
    return production.is_own(0) or production.is_own(-1)
