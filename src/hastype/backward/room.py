"""How many nodes a random term has so far, and how many each goal may add."""

from random import Random
from typing import NamedTuple

from hastype.backward.rule_uses import Premise

MADE, PLAN = object(), object()
"""The keys, in a state, of the count of nodes and of the plan for the present goal."""


class Plan(NamedTuple):
    """The goal should be done when `until` nodes are made. It proves the premise `under`.

    `overrun` counts the rules above it that were drawn with no room left.
    """

    until: int
    overrun: int = 0
    under: Premise = None


def shared_out(rng: Random, shares: list[bool], made: int, until: int) -> list[int | None]:
    """For each premise that shares the room, the count of nodes at which it should be done."""
    if shares.count(True) < 2:
        return [until if share else None for share in shares]
    inner = (round(rng.triangular(made, max(made, until))) for _ in range(sum(shares) - 1))
    cuts = iter([*sorted(inner), until])
    return [next(cuts) if share else None for share in shares]
