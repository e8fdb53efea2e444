"""Walks over terms that use no Python recursion and visit a shared part once."""

from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from operator import is_not
from typing import Any, TypeAlias, TypeVar

from hastype.engine.budget import Budget, check_size, check_time
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term

T = TypeVar("T")
Recursion: TypeAlias = Generator[Any, Any, T]
"""A recursive function, written with `result = yield call(...)` for each recursive call."""


def trampoline(call: Recursion[T]) -> T:
    """Run a `Recursion` on a stack of its own."""
    stack = [call]
    result: Any = None
    calls = 0
    while stack:
        try:
            stack.append(stack[-1].send(result))
            result = None
            if not (calls := calls + 1) & 0x3FFF:
                check_time()
        except StopIteration as finished:
            stack.pop()
            result = finished.value
    return result  # type: ignore[no-any-return]


def unknowns(terms: Iterable[Term], bindings: Mapping[Any, Any]) -> Iterator[LogicVar]:
    """The unbound variables that `terms` reach, each once, from left to right."""
    seen = set()
    for root in terms:
        pending = [root]
        while pending:
            term = pending.pop()
            if type(term) is Node:
                if not term.ground and id(term) not in seen:
                    seen.add(id(term))
                    pending += term.args[::-1]
            elif type(term) is LogicVar and id(term) not in seen:
                seen.add(id(term))
                if term in bindings:
                    pending.append(bindings[term])
                else:
                    yield term


def rewrite(
    term: Term,
    replace: Callable[[Term], Term],
    *,
    into_ground: bool = False,
    budget: Budget | None = None,
) -> Term:
    """Copy `term` from the top down, putting `replace(part)` for each part on the way.

    `replace` sees no atom, and no ground node unless `into_ground` is set. What it returns
    is rewritten below its root. Parts that do not change are shared with `term`.
    """
    done: dict[int, Term] = {}
    keep = []  # an id is only unique while its object lives
    results: list[Term] = []
    pending: list[Term] = [term]
    while pending:
        part = pending.pop()
        if type(part) is tuple:
            original, node = part
            alias = results.pop() if node.alias is not None else None
            start = len(results) - len(node.args)
            args = tuple(results[start:])
            del results[start:]
            if alias is not node.alias or any(map(is_not, args, node.args)):
                node = node.with_args(args)
                if alias is not None:
                    node.alias = alias
                    node.ground = node.ground and alias.ground
            elif alias is None and not node.ground:
                node.ground = all(type(a) is str or (type(a) is Node and a.ground) for a in args)
            done[id(original)] = node
            results.append(node)
        elif type(part) is str or (type(part) is Node and part.ground and not into_ground):
            results.append(part)
        elif id(part) in done:
            results.append(done[id(part)])
        else:
            new = replace(part)
            keep.append(part)
            if not len(keep) & 0xFF:
                check_size(len(keep))
                if budget is not None:
                    budget.spend(32)
            if type(new) is not Node or not new.args or (new.ground and not into_ground):
                done[id(part)] = new
                results.append(new)
            else:
                pending.append((part, new))
                if new.alias is not None:
                    pending.append(new.alias)
                pending += new.args[::-1]
    return results[0]


def resolve(term: Term, state: State) -> Term:
    """`term` with every bound variable replaced by its value."""
    if state.search.fold is not None:
        return state.search.fold(term, state)
    return rewrite(term, state.walk, budget=state.search.budget)


def substituted(term: Term, values: Mapping[LogicVar, Term]) -> Term:
    """`term` with `values` for some of its variables, whatever any state says of them."""
    return rewrite(term, lambda part: values.get(part, part) if type(part) is LogicVar else part)


def renewed(term: Term) -> Term:
    """A resolved term with a new variable for each of its own."""
    return substituted(term, {variable: LogicVar() for variable in unknowns([term], {})})


def variant(term: Term) -> Term:
    """A key that is equal for two resolved terms exactly when they differ only in variables."""
    numbers: dict[LogicVar, str] = {}

    def number(part: Term) -> Term:
        if type(part) is LogicVar:
            return numbers.setdefault(part, f"?{len(numbers)}")
        return part

    return rewrite(term, number)


def with_names(term: Term, names: Mapping[str, str]) -> Term:
    """The term with each of these names changed, wherever it stands."""

    def changed(part: Term) -> Term:
        if type(part) is not Node or not any(type(x) is str and x in names for x in part.args):
            return part
        return part.with_args(tuple(names.get(x, x) if type(x) is str else x for x in part.args))

    return rewrite(term, changed, into_ground=True) if names else term
