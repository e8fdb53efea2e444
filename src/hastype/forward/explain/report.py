"""Puts one problem together: the likeliest place, a repair, and the other places."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace

from toolz import take, unique

from hastype.forward.explain import causes, repairs
from hastype.forward.explain.conflict import Conflict, Site
from hastype.forward.explain.generality import (
    Restriction,
    is_used_at_an_instance,
    restriction,
    weak_name,
)
from hastype.forward.explain.holes import Holes, Trial
from hastype.forward.explain.mismatches import misfit, mismatch
from hastype.forward.explain.narrowing import narrowed
from hastype.forward.explain.ranking import innermost, ranked
from hastype.forward.explain.repairs import Kind, Repair
from hastype.forward.explain.slips import slips_of
from hastype.forward.explain.wording import Wording
from hastype.syntax.language import LANGUAGES
from hastype.syntax.source import Problem

_MOST_RELATED = 3
_SLIPS = (Kind.OPERATOR, Kind.LITERAL, Kind.SWAP)


def first_failure(conflict: Conflict, words: Wording) -> Problem:
    """A plain report of the place where typing stopped, with no search for a likelier one."""
    return _cause(conflict, words) or _stop(conflict, words)


def _cause(conflict: Conflict, words: Wording) -> Problem | None:
    """The problem, if it is something other than a clash of two types."""
    problem = causes.unbound(conflict, words)
    if problem is None and (language := words.setting.system.definition.language):
        problem = LANGUAGES[language].cause(conflict, words)
    return problem or causes.failed_premise(conflict, words)


def _stop(conflict: Conflict, words: Wording) -> Problem:
    return mismatch(conflict.site, None, words) or causes.rule_fails(conflict, words)


def full_report(conflict: Conflict, words: Wording) -> Problem:
    """The likeliest place of the mistake, with a repair if one is found, and the other places."""
    if problem := _cause(conflict, words):
        repair = _misreading(conflict.site.outward(), conflict, words)
        if repair and repair.cause:
            return _misread(repair, problem)
        return replace(problem, notes=(repair.note,)) if repair else problem
    holes = Holes(conflict)
    candidates = holes.candidates()
    complete = (site for site, trial in candidates.items() if trial.complete)
    repair = _misreading({*complete, *holes.around}, conflict, words)
    if repair and repair.cause:
        call = next(site for site in conflict.site.outward() if not site.is_applied)
        return _misread(repair, mismatch(call, None, words) or _stop(conflict, words))
    return _ranked_report(candidates, repair, holes, words)


def _misreading(suspects: Iterable[Site], conflict: Conflict, words: Wording) -> Repair | None:
    """A repair for text that was not parsed as its author meant it.

    This is tried first, since the ranking trusts the term as it was parsed.
    """
    latest_first = sorted(suspects, key=lambda site: -site.order)
    edits = slips_of(words).misreadings(latest_first, conflict, words)
    return _first_checked(edits, conflict, words)


def _misread(repair: Repair, effect: Problem) -> Problem:
    """Report a misreading as the problem, and the type error that it led to as related."""
    assert repair.cause is not None
    return replace(repair.cause, notes=(repair.note,), related=(replace(effect, notes=()),))


def _ranked_report(
    candidates: Mapping[Site, Trial], repair: Repair | None, holes: Holes, words: Wording
) -> Problem:
    conflict, language = holes.conflict, slips_of(words)
    slips = _slips(candidates, conflict, words)
    restricted = restriction(conflict, words)
    places = _true_suspects(
        ranked(candidates, slips, holes.around), slips, restricted, holes, words
    )
    if not places:
        return _stop(conflict, words)
    for site in places if not slips else ():
        if conversion := _first_checked(language.conversions(site, holes, words), conflict, words):
            slips[site] = conversion
            break
    clashes = {site: mismatch(site, holes, words) for site in places}
    places.sort(key=lambda site: (site not in slips, site not in slips and not clashes[site]))
    site = places[0]
    problem, *others = (clashes[each] or misfit(each, holes, words) for each in places)
    if not any(_stands_for(each, conflict.site) for each in places):
        others.append(_stop(conflict, words))
    edits = _near(site, candidates, words)
    repair = repair or slips.get(site) or _first_checked(edits, conflict, words)
    if repair is None or repair.kind is Kind.SWAP:
        narrow = narrowed(site, problem, words)
        others = others if narrow.message == problem.message else [problem, *others]
        problem = narrow
    notes = [
        restricted.note if restricted else weak_name(conflict, words),
        *language.remarks(site, holes),
        repair.note if repair and repair.is_offered else None,
    ]
    related = [replace(other, notes=()) for other in others if other.span != problem.span]
    return replace(
        problem,
        notes=(*problem.notes, *filter(None, notes)),
        related=tuple(related[: 1 + _MOST_RELATED]),
    )


def _true_suspects(
    places: list[Site],
    slips: Collection[Site],
    restricted: Restriction | None,
    holes: Holes,
    words: Wording,
) -> list[Site]:
    """The first few `places`, less those where a hole helps only because it has every type."""
    if restricted:
        places = [each for each in places if restricted.definition not in each.outward()]
    lets = slips_of(words).definitions
    distinct = unique(places, key=lambda site: id(site.term))
    real = (
        site for site in distinct if site in slips or not is_used_at_an_instance(site, holes, lets)
    )
    return list(take(1 + _MOST_RELATED, real))


def _stands_for(place: Site, site: Site) -> bool:
    """Whether `place` is `site`, or a call whose function is `site`."""
    while site is not place and site.is_applied and site.parent is not None:
        site = site.parent
    return site is place


def _first_checked(edits: Iterable[Repair], conflict: Conflict, words: Wording) -> Repair | None:
    return next(filter(None, (repairs.checked(edit, conflict, words) for edit in edits)), None)


def _slips(
    candidates: Mapping[Site, Trial], conflict: Conflict, words: Wording
) -> dict[Site, Repair]:
    """The places where one small slip explains the error, each with its repair.

    A slip is a wrong operator, a wrong literal, or two arguments in the wrong order. Arguments are
    taken to be swapped only if neither alone is to blame.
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
