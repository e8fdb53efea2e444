"""Notation for a sort that is one list: the empty list, and items or lists put together."""

from hastype.engine.terms import Meta, Term
from hastype.grammars.model import Production, Repeat, Slot
from hastype.ott.chains import APPENDS, EMPTY, JOINS, shape_of
from hastype.ott.relations import Relations
from hastype.rulefiles.judgements import Helper, Judgement
from hastype.syntax.sequences import NIL


def is_list_notation(production: Production, relations: Relations, homs: list[list[str]]) -> bool:
    """Whether it has now got a meaning, being like `[]`, `x`, `x , xs`, `xs , x` or `xs @ ys`."""
    sort, pieces = production.sort, production.pieces
    match sort.alternatives if sort else None:
        case [Production(pieces=[Repeat() as repeat]) as whole]:
            pass
        case _:
            return False
    if isinstance(run := pieces[0], Repeat) and len(pieces) == 1:
        if is_join := run.item.lone_sort is sort and run.gap.strip() in JOINS:
            join = relations.helpers.function(_joined(whole, repeat, relations))
            production.build = relations.folded(run, whole.build(NIL()), join)
        return is_join
    if not production.operands:
        if is_empty := set(pieces) <= EMPTY or ["[]"] in homs or ["nil"] in homs:
            production.build = lambda: whole.build(NIL())
            production.is_operation, production.is_shorthand = False, True
        return is_empty
    if production.shape() == repeat.item.shape():
        production.build = lambda *parts: whole.build(repeat.cons(repeat.item.build(*parts), NIL()))
        production.is_operation, production.is_shorthand = False, True
        return True
    is_joined = len(pieces) == 3 and pieces[1] in JOINS
    is_appended = len(pieces) == 2 and any(x in APPENDS for x in homs)
    sides = production.operands
    is_appended |= len(pieces) == 2 and not repeat.separator and production.shape() != (sort, sort)
    is_item = [shape_of([each]) == repeat.item.shape() for each in sides]
    is_list = [isinstance(each, Slot) and each.sort is sort for each in sides]
    if not (is_joined or is_appended) or len(sides) != 2 or not all(map(max, is_item, is_list)):
        return False
    join = relations.helpers.function(_joined(whole, repeat, relations))

    def build(*operands: Term) -> Term:
        return join(
            *(
                whole.build(repeat.cons(repeat.item.build(each), NIL())) if is_one else each
                for each, is_one in zip(operands, is_item, strict=True)
            )
        )

    production.build = build
    production.cost += 1
    return True


def _joined(whole: Production, repeat: Repeat, relations: Relations) -> Judgement:
    """Of two lists, and the one after the other."""
    sort, cons = whole.form.sort, repeat.cons
    first, second, both = (Meta(name, cons.sort) for name in ("first", "second", "both"))
    item = Meta("item", cons.slots[0])
    inner = relations.helpers.judgement("joined", [cons.sort] * 3, Helper((0, 2)))
    relations.add(inner, [NIL(), second, second])
    longer = [cons(item, first), second, cons(item, both)]
    relations.add(inner, longer, (inner, [first, second, both]))
    of = relations.helpers.judgement("joined", [sort] * 3, Helper((0, 2), shrinks=False))
    lists = [first, second, both]
    relations.add(of, [whole.build(each) for each in lists], (inner, lists))
    return of
