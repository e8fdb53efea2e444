"""Limits on time and work."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

DEFAULT_SECONDS = 30.0
MAX_TERM_SIZE = 400_000
"""The most nodes in one term that is copied or printed."""


class OutOfBudget(Exception):
    """A query was cut short, so its answer is not known."""


class Budget:
    """What a query may spend. Long loops call `spend` now and then.

    `spend` also calls `progress`, if there is one, with `status`: how far the query has got.
    """

    def __init__(
        self,
        seconds: float | None = DEFAULT_SECONDS,
        steps: float = math.inf,
        progress: Callable[[str], None] | None = None,
    ) -> None:
        self.progress = progress
        self.status = "working"
        self.seconds = math.inf if seconds is None else seconds
        self.steps = steps
        self.spent = 0
        self.restart()

    def restart(self) -> None:
        """Count the time from now. A lazy stream does so each time it is asked for more."""
        self.deadline = time.monotonic() + self.seconds

    def spend(self, steps: int) -> None:
        self.spent += steps
        if self.spent > self.steps:
            raise OutOfBudget(f"the limit of {self.steps:,.0f} steps was reached")
        if time.monotonic() > self.deadline:
            raise OutOfBudget(f"the time limit of {self.seconds:g} s was reached")
        if self.progress is not None:
            self.progress(self.status)

    @property
    def left(self) -> float:
        """The seconds until the deadline."""
        return self.deadline - time.monotonic()

    @contextmanager
    def for_at_most(self, seconds: float) -> Iterator[None]:
        """A shorter time for one part of the work. If it runs out, that only ends the block."""
        deadline = self.deadline
        self.deadline = min(deadline, time.monotonic() + seconds)
        try:
            with suppress(OutOfBudget):
                yield
        finally:
            self.deadline = deadline

    @contextmanager
    def with_grace(self, seconds: float = 1) -> Iterator[None]:
        """A little time for finishing an answer, even if the search has used all."""
        deadline = self.deadline
        self.deadline = max(deadline, time.monotonic() + seconds)
        try:
            yield
        finally:
            self.deadline = deadline

    @contextmanager
    def portion(self, steps: float) -> Iterator["Budget"]:
        """A budget for one try. If its steps run out, that only ends the block."""
        part = Budget(self.seconds, steps)
        part.deadline = self.deadline
        with suppress(OutOfBudget):
            yield part
        self.spend(part.spent)


_AMBIENT: ContextVar[Budget | None] = ContextVar("budget", default=None)


@contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    """Limit the work that is handed no budget: parsing, reading names, and printing."""
    token = _AMBIENT.set(Budget(seconds))
    try:
        yield
    finally:
        _AMBIENT.reset(token)


def check_time() -> None:
    """For such work to call once in some thousands of steps."""
    if (budget := _AMBIENT.get()) is not None:
        budget.spend(0)


def check_size(nodes: int) -> None:
    if nodes > MAX_TERM_SIZE:
        raise OutOfBudget(f"a type or term grew past the limit of {MAX_TERM_SIZE:,} nodes")
