"""Notation for a finite map: a table of its entries, and a lookup that may find nothing."""

from hastype.engine.terms import Meta
from hastype.grammars.model import Production, Repeat
from hastype.ott.chains import Chain, is_table
from hastype.ott.relations import Relations, entries
from hastype.rulefiles.judgements import Function, Helper
from hastype.syntax.sequences import NIL


def table(production: Production, chain: Chain, relations: Relations) -> Function | None:
    """The meaning of `[ x1 |-> v1 .. xn |-> vn ]`. The first entry for a name counts."""
    entry = next((x for x in entries(chain, nested=False) if is_table(production, x.written)), None)
    if entry is None or not isinstance(repeat := production.pieces[1], Repeat):
        return None
    rest, others, parts = (
        Meta("rest", repeat.cons.sort),
        Meta("map", chain.sort.name),
        entry.metas(),
    )
    of = relations.helpers.judgement("a finite map", [rest.sort, others.sort], Helper((0, 1)))
    relations.add(of, [NIL(), chain.empty.build()])
    longer = [repeat.cons(repeat.item.build(*parts), rest), entry.add(others, *parts)]
    relations.add(of, longer, (of, [rest, others]))
    return Function(of, is_pattern=True)


def optional_lookup(production: Production, chain: Chain, relations: Relations) -> Function | None:
    """The meaning of `G ( x )` in a sort that is either a value of the map or one constant."""
    kinds, key = list(entries(chain, nested=False)), list(production.slots())[1].sort.root
    cases = sorted(
        production.sort.alternatives if production.sort else [], key=lambda x: len(x.operands)
    )
    if len(kinds) != 1 or len(cases) != 2 or cases[0].operands or kinds[0].name != 0:
        return None
    if [slot.sort.root for slot in kinds[0].slots] != [key, cases[1].lone_sort]:
        return None
    whole, (name, value), (none, some) = Meta("map", chain.sort.name), kinds[0].metas(), cases
    slots = [whole.sort, key.name, production.form.sort]
    of = relations.helpers.judgement("a lookup", slots, Helper((0,), shrinks=False))
    found = relations.lookup(chain, kinds[0]), [name, value, whole]
    relations.add(of, [whole, name, some.build(value)], found)
    relations.add(of, [whole, name, none.build()], (relations.outside(chain, key), [name, whole]))
    return Function(of)
