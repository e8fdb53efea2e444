"""Spreads work over an executor. What is sent each way can be pickled, whatever its depth."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, TypeVar

from toolz import take

from hastype.engine.budget import Budget
from hastype.engine.terms import Node, Term, subterms

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

T = TypeVar("T")
Packed = list[tuple[Any, int]]

_AHEAD = 32
_POLL_SECONDS = 0.005


def in_order(
    work: Callable[[Any], T],
    items: Iterable[Any],
    executor: Executor | None,
    budget: Budget | None = None,
) -> Iterator[T]:
    """`map`, a few items ahead of its reader. `budget` limits the wait."""
    if executor is None:
        yield from map(work, items)
        return
    submitted = (executor.submit(work, item) for item in items)
    waiting: deque[Future[T]] = deque(take(_AHEAD, submitted))
    try:
        while waiting:
            while budget is not None and not waiting[0].done():
                time.sleep(_POLL_SECONDS)
                budget.spend(0)
            yield waiting.popleft().result()
            waiting.extend(take(1, submitted))
    finally:
        for future in waiting:
            future.cancel()


def packed(term: Term) -> Packed:
    """A term as a flat list. A node is its form and its number of arguments."""
    return [
        (part.form, len(part.args)) if type(part) is Node else (part, -1) for part in subterms(term)
    ]


def unpacked(parts: Packed) -> Term:
    stack: list[Term] = []
    for head, count in reversed(parts):
        stack.append(head if count < 0 else head(*[stack.pop() for _ in range(count)]))
    return stack[0]
