"""Membership in a set of names that `M` productions build, as in `x notin fv e union dom G`.

The productions stay as they are written, and helper rules take them apart. That is right only
while no two sets are compared, so nothing but a test of membership may take such a set.
"""

import re
from collections.abc import Callable

from hastype.engine.agenda import Procedure
from hastype.engine.equality import DIFFER
from hastype.engine.terms import Meta
from hastype.grammars.model import Kind, Production, Slot, Sort
from hastype.ott.language import Language
from hastype.ott.relations import Premise, Relations, judged, undecided
from hastype.ott.shapes import MEMBER, skeleton
from hastype.rulefiles.judgements import Helper, Judgement
from hastype.syntax import forms

_EMPTY = r"empty|emptyset|∅|\{ ?\}"
_UNION = r"_ (?:U|u|∪|union|cup|\\u|\\cup|\\/) _"

Absence = Callable[[Sort, str], Procedure | Judgement | None]
"""From a sort and a word such as `fv` or `dom`, the test that a name is not in that set."""


def name_sets(language: Language) -> set[Sort]:
    """The sorts that have only `M` productions, and are used only to the right of `x in`."""
    found, spoiled = set(), set()
    for each, written in language.written.items():
        sorts = [slot.sort.root for slot in each.slots()]
        is_test = each in language.formulas and re.fullmatch(f"_ {MEMBER} _", skeleton(each))
        if is_test and sorts[0].kind is Kind.NAMES and sorts[1].kind is Kind.TREE:
            found.add(sorts[1])
            continue
        spoiled |= {sort for sort in sorts if sort is not each.sort}
        if each.sort and each.operands and (each in each.sort.alternatives or not written.is_meta):
            spoiled.add(each.sort.root)
    return (found - spoiled) & {each.sort for each in language.notation if each.operands}


def outside(
    names: Sort, sets: Sort, language: Language, relations: Relations, absence: Absence
) -> Judgement:
    """Of a name, and a set that lacks it."""
    of = relations.helpers.judgement("not in the set", [names.name, sets.name], Helper((1,)))
    name = Meta("name", names.name)

    def premises(production: Production, parts: list[Meta]) -> list[Premise]:
        text = skeleton(production)
        sorts = [each.sort.root for each in production.operands if isinstance(each, Slot)]
        if re.fullmatch(_EMPTY, text):
            return []
        if re.fullmatch(_UNION, text) and sorts == [sets, sets]:
            return [(of, [name, part]) for part in parts]
        if text == "{ _ }" and sorts == [names]:
            return [(judged(DIFFER, "", ""), [name, *parts])]
        if (word := re.fullmatch(r"(\w+) _", text)) and (test := absence(sorts[0], word[1])):
            slots = name.sort, parts[0].sort
            return [(test if isinstance(test, Judgement) else judged(test, *slots), [name, *parts])]
        reason = undecided(f"`{production.text}` has no meaning", production.place)
        return [(judged(reason, forms.LABEL), [production.text])]

    for each in language.grammar.productions:
        if each.sort is sets and not each.is_shorthand:
            parts = [Meta(str(i), sort) for i, sort in enumerate(each.form.slots)]
            relations.add(of, [name, each.form(*parts)], *premises(each, parts))
    return of
