"""Marked productions that repeat a plain one, as `e e1 .. en` does, or leave out a part of it."""

from functools import partial

from hastype.grammars.model import Production, Repeat, Slot
from hastype.ott.chains import EMPTY, shape_of
from hastype.ott.language import Language
from hastype.ott.relations import Relations
from hastype.syntax.sequences import NIL


def is_iterated(production: Production, language: Language, relations: Relations) -> bool:
    """Whether it has now got a meaning: with one item in its list, it reads as a plain term."""
    sort, pieces = production.sort, production.pieces
    repeats = [each for each in pieces if isinstance(each, Repeat)]
    if not sort or len(repeats) != 1 or len(production.operands) != 2:
        return False
    (repeat,), from_left = repeats, production.is_own(0)
    if not (from_left or production.is_own(-1)) or language.written[production].prover_homs:
        return False
    once = shape_of([y for x in pieces for y in (repeat.item.pieces if x is repeat else [x])])
    plain = next((each for each in sort.alternatives if each.shape() == once), None)
    # In `let x1 = e1 .. xn = en in e`, nothing tells whether `x1` is bound in `en`.
    if plain is None or "=" in plain.literals():
        return False
    if from_left:
        fold = relations.fold(repeat, sort.name, plain.build, from_left=True)
        production.build = lambda head, items: fold(items, head)
    else:
        production.build = relations.fold(repeat, sort.name, lambda x, *y: plain.build(*y, x))
    repeat.may_be_empty, production.cost = False, production.cost + 2
    production.is_operation, production.is_shorthand = False, True
    production.level, production.associativity = plain.level, plain.associativity
    return True


def is_with_empty_list(production: Production, language: Language) -> bool:
    """Whether it has now got a meaning, as a lone `T` has beside the term `forall a1 .. an . T`."""
    sort, held = production.sort, production.lone_sort
    if not sort or not held or language.written[production].prover_homs:
        return False
    fitting = [
        each
        for each in sort.alternatives
        if [x.sort if isinstance(x, Slot) else None for x in each.operands] == [None, held]
    ]
    if len(fitting) == 1:
        production.build = partial(fitting[0].build, NIL())
        production.is_operation, production.is_shorthand = False, True
    return len(fitting) == 1


def is_with_empty_rest(production: Production, language: Language) -> bool:
    """Whether it has now got a meaning, as `{ t / x }` has beside `{ t / x } s` and `empty`."""
    sort = production.sort
    if not sort or not production.operands or language.written[production].prover_homs:
        return False
    match sorted(sort.alternatives, key=lambda each: len(each.operands)):
        case [empty, link] if not empty.operands and set(empty.pieces) <= EMPTY:
            is_last = link.is_own(-1)
        case _:
            return False
    entry = link.pieces[:-1] if is_last else link.pieces[1:]
    if link.is_own(0) == is_last or shape_of(entry) != production.shape():
        return False
    production.build = lambda *x: link.build(
        *((*x, empty.build()) if is_last else (empty.build(), *x))
    )
    production.is_operation, production.is_shorthand = False, True
    return True
