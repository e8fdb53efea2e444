"""Makes a counterexample smaller, one change at a time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import chain, combinations, product
from operator import is_, sub
from typing import TypeVar

from toolz import groupby, unique

from hastype.engine.binders import substitute
from hastype.engine.budget import Budget, OutOfBudget
from hastype.engine.terms import Form, Node, Term
from hastype.engine.traversal import rewrite
from hastype.forward.comparing import are_equal
from hastype.forward.editing import replaced
from hastype.syntax import forms, sequences
from hastype.syntax.names import distinct_nodes

T = TypeVar("T")

_SECONDS, _MOST_WRAPPERS, _MOST_OF_ONE_PART = 3, 16, 7


def shrunk(best: T, changes: Callable[[T], Iterable[T | None]], budget: Budget) -> T:
    """Keep taking the first change that is still a counterexample, until there is none.

    Shrinking gets a few seconds of its own, even if the search has used up the budget.
    """
    with budget.with_grace(_SECONDS), suppress(OutOfBudget):
        while (smaller := next(filter(None, changes(best)), None)) is not None:
            best = smaller
    return best


@lru_cache(maxsize=4096)
def weight(term: Term) -> tuple[int, int, int, int]:
    """A key by which the simpler term sorts first.

    It compares the nodes of terms, then all nodes, then binders and the sizes of numerals, and last
    the sum of the depths of the parts.
    """
    parts, depths = [term], [0]
    for part, depth in zip(parts, depths, strict=False):
        parts += getattr(part, "args", ())
        depths += [depth + 1] * (len(parts) - len(depths))
    nodes = [part for part in parts if type(part) is Node]
    size = sum(node.form.sort == forms.TERM and not node.form.occurrence for node in nodes)
    numerals = (part for part in parts if type(part) is str and part.lstrip("-").isdigit())
    fuss = sum(len(node.form.binds) for node in nodes) + sum(
        min(abs(int(x[:9])), 99) for x in numerals
    )
    return size, len(nodes), fuss, sum(depths)


def simpler(whole: Node, small: Sequence[Node], failed: set[int]) -> Iterator[Node]:
    """Copies of `whole` with one part replaced by a lighter one.

    The replacement is a subterm of the part, a leaf, one of `small`, or the part with a definition
    inlined. It is made in one place, and then everywhere, as the two branches of an `if` may need.
    The largest gain comes first. `failed` has the hashes of the swaps that the caller has
    passed over, which come last from then on.
    """
    parts = [node for node in distinct_nodes(whole) if node.form.sort != sequences.SCOPE]
    leaves = (node for node in parts if not any(type(arg) is Node for arg in node.args))
    numbers = [forms.NUMBER(x) for x in "01"] * any(node.form is forms.NUMBER for node in parts)
    others = groupby(lambda node: node.form.sort, unique([*small, *leaves, *numbers], key=hash))
    swaps = []
    for part in parts:
        inner = [node for node in distinct_nodes(part) if node.form.sort == part.form.sort]
        if part.form.sort.startswith(sequences.SEQUENCE):
            items = (getattr(item, "args", ()) for item in sequences.items(part))
            is_link = part.form.slots[1:] == (part.form.sort,)
            tails = [*inner, *[sequences.NIL()] * is_link]
            candidates = [] if any(sequences.ABSENT in item for item in items) else tails
        else:
            candidates = [*inner, *others.get(part.form.sort, ()), *_inlined(part)]
        swaps += [(part, new) for new in unique(candidates, key=hash) if weight(new) < weight(part)]
    swaps.sort(key=lambda swap: (hash(swap) in failed, *map(sub, weight(swap[1]), weight(swap[0]))))
    for part, new in swaps:
        yield from unique((replaced(whole, part, new, x) for x in (is_, are_equal)), key=hash)
        failed.add(hash((part, new)))


def rearranged(whole: Node, small: Sequence[Node], glue: Sequence[Form]) -> Iterator[Node]:
    """Terms in which several parts are unwrapped at once, or one is reordered or rebuilt.

    `glue` has the forms to rebuild with.
    """
    # A `ref` can only go if its `!` goes too, and a pair only with its `fst`.
    nodes = [node for node in distinct_nodes(whole) if not node.form.binds]
    wraps = [(node, child) for node in nodes for child in _children(node)]
    triples = combinations(wraps[:_MOST_WRAPPERS], 3)
    related = (x for x in triples if len({node.form for node, _ in x}) < len({id(n) for n, _ in x}))
    single = combinations([each for each in wraps if len(each[0].args) == 1][:_MOST_OF_ONE_PART], 3)
    for some in chain(single, combinations(wraps[:_MOST_WRAPPERS], 2), related):
        yield _unwrapped(whole, {id(node): child for node, child in some})
    plain = [form for form in glue if form.slots and set(form.slots) == {forms.TERM}]
    for part in (node for node in distinct_nodes(whole) if node.form.sort == forms.TERM):
        near = _children(part)
        others = [each for each in small if weight(each)[0] <= 1 and not near]
        below = list(
            unique([*near, *(each for child in near for each in _children(child))], key=hash)
        )
        for form in (each for each in plain if len(each.slots) <= 2):
            is_unary = len(form.slots) == 1
            choices = product(near if is_unary else below[:4], repeat=len(form.slots))
            is_as_light = is_unary and len(near) == 1
            others += (form(*x) for x in choices if is_as_light or weight(form(*x)) < weight(part))
        for child in (each for each in near[:1] if len(forms.term_slots(each.form)) > 1):
            # `succ (let x = a in b)` becomes `let x = a in succ b`.
            inner = replaced(part, child, last := child.args[forms.term_slots(child.form)[-1]])
            others.append(child.with_args(tuple(inner if x is last else x for x in child.args)))
        yield from (replaced(whole, part, new) for new in others if not are_equal(new, part))


def _unwrapped(whole: Node, children: dict[int, Node]) -> Term:
    """`whole` with a child in place of each node whose `id` is given."""

    def inside(part: Term) -> Term:
        while id(part) in children:
            part = children[id(part)]
        return part

    return rewrite(whole, inside, into_ground=True)


def _inlined(node: Node) -> Iterator[Node]:
    """The body of a binder in or just under `node`, with a nearby subterm put for its name."""
    near = _children(node) if node.form.sort == forms.TERM else []
    values = [*near, *(part for each in near if not each.form.binds for part in _children(each))]
    for holder in (node, *near):
        for binder, scope in holder.form.binds:
            name = holder.form.slots[binder], holder.args[binder]
            bodies = (holder.args[slot] for slot in scope if slot in forms.term_slots(holder.form))
            for body in bodies if name[0] == forms.NAME else ():
                others = (each for each in values if each is not body and each is not holder)
                yield from (substitute(body, {name: each}) for each in others)


def _children(node: Node) -> list[Node]:
    return [x for slot in forms.term_slots(node.form) if type(x := node.args[slot]) is Node]
