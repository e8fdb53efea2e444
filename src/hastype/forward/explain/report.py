"""Puts one problem together: the likeliest place, a repair, and the other places."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from toolz import unique

from hastype.forward.explain import causes, repairs
from hastype.forward.explain.conflict import Conflict, Site
from hastype.forward.explain.generality import restriction
from hastype.forward.explain.holes import Holes, Trial
from hastype.forward.explain.mismatches import misfit, mismatch
from hastype.forward.explain.ranking import innermost, ranked
from hastype.forward.explain.repairs import Kind, Repair
from hastype.forward.explain.slips import slips_of
from hastype.forward.explain.wording import Wording
from hastype.syntax.language import LANGUAGES
from hastype.syntax.source import Problem

_MOST_RELATED = 3
_SLIPS = (Kind.OPERATOR, Kind.LITERAL, Kind.SWAP)


def first_failure(conflict: Conflict, words: Wording) -> Problem:
    """The place where typing stopped."""
    return _cause(conflict, words) or _stop(conflict, words)


def _cause(conflict: Conflict, words: Wording) -> Problem | None:
    problem = causes.unbound(conflict, words)
    if problem is None and (language := words.setting.system.definition.language):
        problem = LANGUAGES[language].cause(conflict, words)
    return problem or causes.failed_premise(conflict, words)


def _stop(conflict: Conflict, words: Wording) -> Problem:
    return mismatch(conflict.site, None, words) or causes.rule_fails(conflict, words)


def full_report(conflict: Conflict, words: Wording) -> Problem:
    if problem := _cause(conflict, words):
        return problem
    holes = Holes(conflict)
    candidates = holes.candidates()
    slips = _slips(candidates, conflict, words)
    places = ranked(candidates, slips, holes.around)
    if restricted := restriction(conflict, words):
        # A hole in the definition helps only because a hole has every type.
        places = [each for each in places if restricted.definition not in each.outward()]
    places = list(unique(places, key=lambda site: id(site.term)))[: 1 + _MOST_RELATED]
    if not places:
        return _stop(conflict, words)
    site = places[0]
    problem, *others = (
        mismatch(each, holes, words) or misfit(each, holes, words) for each in places
    )
    if not any(_stands_for(each, conflict.site) for each in places):
        others.append(_stop(conflict, words))
    related = [replace(other, notes=()) for other in others]
    repair = slips.get(site) or _first_checked(_near(site, candidates, words), conflict, words)
    notes = [each.note for each in (restricted, repair) if each]
    return replace(problem, notes=(*problem.notes, *notes), related=tuple(related))


def _stands_for(place: Site, site: Site) -> bool:
    """Whether `place` is `site`, or a call of it."""
    while site is not place and site.is_applied and site.parent is not None:
        site = site.parent
    return site is place


def _first_checked(edits: Iterable[Repair], conflict: Conflict, words: Wording) -> Repair | None:
    return next(filter(None, (repairs.checked(edit, conflict, words) for edit in edits)), None)


def _slips(
    candidates: Mapping[Site, Trial], conflict: Conflict, words: Wording
) -> dict[Site, Repair]:
    """The places where the wrong operator or literal, or two arguments in the wrong order, is
    all that is wrong. Two arguments are taken for swapped only if no one of them is to blame.
    """
    complete = [site for site, trial in candidates.items() if trial.complete]
    smallest = set(innermost(complete))
    found = {}
    for site in complete:
        tried = slips_of(words).edits(site, words, arguments_too=site in smallest)
        edits = (edit for edit in tried if edit.kind in _SLIPS)
        if repair := _first_checked(edits, conflict, words):
            found[site] = repair
    return found


def _near(site: Site, candidates: Mapping[Site, Trial], words: Wording) -> Iterator[Repair]:
    """The edits of the blamed term, and of the call that it is an argument of."""
    yield from slips_of(words).recursions(site)
    if candidates[site].complete:
        yield from slips_of(words).edits(site, words)
    call = next((outer for outer in site.outward() if outer is not site and outer.is_written), None)
    if call is not None and call in candidates and candidates[call].complete:
        yield from slips_of(words).edits(call, words)
    yield from slips_of(words).around(site)
