"""Orders the places of a conflict. A principle decides only where those before it tie."""

from collections.abc import Collection, Mapping

from hastype.queries.explain.conflict import Site
from hastype.queries.explain.holes import Trial
from hastype.syntax import forms


def innermost(candidates: Collection[Site]) -> list[Site]:
    """The candidates with no other inside. A call stands for its function."""
    places = [site for site in candidates if not site.is_applied]
    holders: set[Site] = set()
    for site in places:
        outer = site.parent
        while outer is not None and outer not in holders:
            holders.add(outer)
            outer = outer.parent
    return [site for site in places if site not in holders]


def ranked(
    candidates: Mapping[Site, Trial], repaired: Collection[Site], stopped: Collection[Site]
) -> list[Site]:
    """`repaired` have a slip that one edit undoes, and typing stopped inside `stopped`."""

    def key(site: Site) -> tuple[int, ...]:
        return (
            site not in repaired,
            not candidates[site].complete,
            site.is_argument,
            site.term.form is forms.VAR,
            site.term.form is not forms.APP,
            site not in stopped,
            site.order,
        )

    return sorted({*innermost(candidates), *repaired}, key=key)
