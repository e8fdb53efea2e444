"""`M` productions with no meaning, in a sort that only judgements take.

Whatever `G1 , G2` means, it equals `G1 , G2`. So a rule that matches as it is written gives a
true `yes`. Other matches may exist, so the search is still told that it has left something out.
"""

from collections.abc import Iterator

from hastype.engine.agenda import Agenda, Args, Outcome, Primitive
from hastype.engine.equality import EQUAL
from hastype.engine.state import State
from hastype.grammars.model import Kind, Production
from hastype.ott.formulas import connective
from hastype.ott.language import Language
from hastype.ott.relations import undecided


def never_told_apart(language: Language, meaningless: list[Production]) -> Iterator[Production]:
    """Those whose terms no rule can test for being unequal.

    Such a test could wrongly succeed, since terms that are written differently may be equal.
    """
    if any(connective(each) in ("not", "implies") for each in language.formulas):
        return
    inspected = {
        slot.sort.root
        for each in language.written
        for slot in each.slots()
        if each not in language.judgements
        and (each.sort is not slot.sort.root or each not in meaningless)
        and each.shape() != ("(", each.sort, ")")
    }
    for each in meaningless:
        if each.sort and each.sort.kind is Kind.TREE and each.sort not in inspected:
            yield each


def as_written(production: Production) -> Primitive:
    reason = undecided(f"`{production.text}` has no meaning", production.place)

    def run(state: State, args: Args, rest: Agenda) -> Outcome:
        reason.step(state, args, rest)
        return EQUAL.step(state, (production.form(*args[:-1]), args[-1]), rest)

    return Primitive(reason.name, run)
