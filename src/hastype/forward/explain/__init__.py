"""Says why a term has no type. `docs/errors.md` states the principles."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from hastype.engine.agenda import Agenda
from hastype.engine.budget import Budget, OutOfBudget
from hastype.engine.search import Search, Undecided
from hastype.engine.state import State
from hastype.forward.explain.advice import with_advice
from hastype.forward.explain.conflict import find_conflict, span_of
from hastype.forward.explain.descent import dead_end
from hastype.forward.explain.premises import problem_of
from hastype.forward.explain.report import first_failure, full_report
from hastype.forward.explain.wording import Wording
from hastype.syntax.rejections import BadDeclaration, OutOfScope
from hastype.syntax.source import Problem, Source
from hastype.systems.setting import Setting

__all__ = ["explain"]

_LEAST_SECONDS, _MOST_SECONDS = 0.2, 3.0
_MOST_STEPS = 100_000
_MOST_SITES = 3000


def explain(
    state: State, goal: Agenda, source: Source, setting: Setting, undecided: Undecided | None = None
) -> list[Problem]:
    """The problems of a goal that is known to fail, the likeliest cause first.

    If the search was only `undecided`, it raises `InvalidInput` with advice, or else re-raises.
    """
    if undecided and setting.system.grammar:
        raise undecided
    search = state.search
    settings = search.on_kanren, search.is_patient
    search.on_kanren, search.is_patient = False, undecided is None
    try:
        first, *others = _problems(state, goal, source, setting)
    finally:
        search.on_kanren, search.is_patient = settings
    if setting.system.grammar is None:
        first = with_advice(first, undecided, goal, setting.system)
    return [first, *others]


def _problems(state: State, goal: Agenda, source: Source, setting: Setting) -> list[Problem]:
    """Try the fullest explanation first, and a plainer one each time that a budget runs out."""
    search, words = state.search, Wording(source, setting)
    conflict = None
    with _allowance(search):
        if setting.system.grammar is None:
            conflict = find_conflict(state, goal, setting.system)
        elif end := dead_end(state, goal, setting.system):
            return [problem_of(end, words)]
    if conflict is None:
        return [words.problem(f"the rules of {setting.system.name} give this no type", None)]
    if len(conflict.sites) <= _MOST_SITES:
        with _allowance(search, _MOST_SECONDS, _MOST_STEPS):
            return [full_report(conflict, words)]
    with _allowance(search, _MOST_SECONDS, _MOST_STEPS):
        return [first_failure(conflict, words)]
    use = conflict.site.use
    message = f"rule {use.clause.name} does not apply to {words.quote(span_of(use))}"
    return [words.problem(message, span_of(use))]


@contextmanager
def _allowance(
    search: Search, seconds: float = math.inf, steps: float = math.inf
) -> Iterator[None]:
    """Give the block its own budget, at most half of the time left. If that runs out, leave it."""
    outer = search.budget
    left = outer.deadline - time.monotonic()
    search.budget = Budget(max(min(seconds, left / 2), _LEAST_SECONDS), steps)
    try:
        with suppress(BadDeclaration, OutOfBudget, OutOfScope):
            yield
    finally:
        search.budget = outer
