"""The terms that are one step simpler than a term."""

from collections.abc import Callable, Iterator, Sequence
from operator import eq, is_

from toolz import unique

from hastype.backward.generate import size_of
from hastype.engine.binders import substitute
from hastype.engine.terms import Node, Term, subterms
from hastype.engine.traversal import rewrite
from hastype.syntax import forms
from hastype.syntax.names import distinct_nodes


def simpler(term: Node, leaves: Sequence[Node]) -> list[Node]:
    """Smallest first. A subterm gives way to one of its own, to a leaf, or to its body inlined.

    It does so in one place, or in all, as the two branches of an `if` must.
    """
    changed = []
    for part in _terms_in(term):
        others = [*_terms_in(part)[1:], *leaves, *_inlined(part)]
        for new in others:
            if _weight(new) < _weight(part):
                changed += [_with(term, part, new, same) for same in (is_, eq)]
    return sorted(unique(changed), key=_weight)


def _terms_in(term: Node) -> list[Node]:
    return [node for node in distinct_nodes(term) if node.form.sort == forms.TERM]


def _with(term: Node, old: Node, new: Node, same: Callable[[Term, Term], bool]) -> Term:
    return rewrite(term, lambda part: new if same(part, old) else part, into_ground=True)


def _weight(term: Node) -> tuple[int, int]:
    return size_of(term), sum(1 for _ in subterms(term))


def _inlined(node: Node) -> Iterator[Node]:
    """The scope of a binder in the node or just under it, with a subterm near it for its name."""
    near = _children(node)
    values = [*near, *(part for each in near if not each.form.binds for part in _children(each))]
    for holder in (node, *near):
        for binder, scope in holder.form.binds:
            name = holder.form.slots[binder], holder.args[binder]
            for body in (holder.args[slot] for slot in scope if name[0] == forms.NAME):
                others = (each for each in values if each is not body and each is not holder)
                yield from (substitute(body, {name: each}) for each in others)


def _children(node: Node) -> list[Node]:
    return [node.args[slot] for slot in forms.term_slots(node.form)]
