"""From a large term that is blamed to the part of it that a reader should look at."""

from dataclasses import replace

from hastype.forward.explain.conflict import Site
from hastype.forward.explain.holes import conflict_inside
from hastype.forward.explain.mismatches import mismatch
from hastype.forward.explain.slips import is_operand, spine
from hastype.forward.explain.wording import Wording
from hastype.syntax.source import Problem

_LONGEST_CALL = 60


def narrowed(site: Site, problem: Problem, words: Wording) -> Problem:
    """The problem of `site`, or that of a part which is wrong whatever is asked of `site`."""
    while (part := _wrong_part(site, words)) and (inner := mismatch(part, None, words)):
        site, problem = part, inner
    span, head = site.term.span, spine(site.term)[0].span
    if span and head and head[0] == span[0] and _is_long(words.source.text[span[0] : span[1]]):
        # The call is too long to take in at a glance, so underline only its function.
        return replace(problem, span=head)
    return problem


def _is_long(text: str) -> bool:
    return "\n" in text or len(text) > _LONGEST_CALL


def _wrong_part(site: Site, words: Wording) -> Site | None:
    """The part of `site` at which typing stops when no type is asked of `site`.

    An operator's own operand is not given: if the operator fits neither its operand nor its
    context, it is itself the likely mistake.
    """
    inside = conflict_inside(site, words.setting.system)
    if inside is None:
        return None
    for part in inside.site.outward():
        if part.term is site.term:
            return None
        if part.is_written and not part.is_applied:
            is_own = any(part.term is each for each in spine(site.term)[1])
            return None if is_own and is_operand(part) else part
    return None
