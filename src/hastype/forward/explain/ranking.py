"""Orders the places of a conflict. A principle decides only where those before it tie."""

from collections.abc import Collection, Iterable, Mapping

from hastype.forward.explain.conflict import Site
from hastype.forward.explain.holes import Trial
from hastype.syntax import forms


def _holders(sites: Iterable[Site]) -> set[Site]:
    """The sites that have one of `sites` strictly inside."""
    holders: set[Site] = set()
    for site in sites:
        outer = site.parent
        while outer is not None and outer not in holders:
            holders.add(outer)
            outer = outer.parent
    return holders


def innermost(candidates: Collection[Site]) -> list[Site]:
    """The candidates with no other inside.

    The function of a call is skipped in favour of the call.
    """
    places = [site for site in candidates if not site.is_applied]
    holders = _holders(places)
    return [site for site in places if site not in holders]


def _passes_on(site: Site, suspects: Collection[Site]) -> bool:
    """Whether `site` is the name of a local definition which is itself under suspicion."""
    if site.term.form is not forms.VAR:
        return False
    for inner in site.outward():
        outer = inner.parent
        if outer is not None and outer.term.form.binds and outer.term.args[0] == site.term.args[0]:
            is_let = outer.term.form in (forms.LET, forms.LET_REC)
            if not is_let or inner is not outer.children[0]:
                return is_let and outer.children[0] in suspects
    return False


def _is_last_parameters(site: Site, called: Collection[str]) -> bool:
    """Whether `site` is the `y = e` of `let f x y = e`, and `f` is one of the `called`."""
    outer = next((each for each in site.outward() if each.term.form is not forms.LAM), site)
    is_inner = outer is not site and outer is not site.parent
    return (
        is_inner and outer.term.form in (forms.LET, forms.LET_REC) and outer.term.args[0] in called
    )


def ranked(
    candidates: Mapping[Site, Trial], repaired: Collection[Site], stopped: Collection[Site]
) -> list[Site]:
    """The places to blame, the likeliest first.

    `repaired` has the sites that one edit mends, and `stopped` those around the place where typing
    stopped.
    """

    holders = _holders(candidates) | set(candidates)
    called = {
        site.term.args[0] for site in candidates if site.is_applied and site.term.form is forms.VAR
    }

    def key(site: Site) -> tuple[int, ...]:
        return (
            site not in repaired,
            _passes_on(site, holders),
            not candidates[site].complete,
            _is_last_parameters(site, called),
            site.term.form is forms.VAR,
            site.is_argument and site.term.form is not forms.VAR,
            site.term.form is not forms.APP,
            site not in stopped,
            site.order,
        )

    return sorted({*innermost(candidates), *repaired}, key=key)
