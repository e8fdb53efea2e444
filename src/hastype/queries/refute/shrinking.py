"""The terms that are one step simpler than a term."""

from collections.abc import Iterator, Sequence

from hastype.engine.binders import substitute
from hastype.engine.terms import Node, Term, subterms
from hastype.engine.traversal import rewrite
from hastype.queries.generate import size_of
from hastype.syntax import forms
from hastype.syntax.names import distinct_nodes


def simpler(term: Node, leaves: Sequence[Node]) -> list[Node]:
    """Smallest first. A subterm gives way to one of its own, to a leaf, or to its body inlined."""
    changed = []
    for part in _terms_in(term):
        others = [*_terms_in(part)[1:], *leaves, *_inlined(part)]
        changed += [_with(term, part, new) for new in others if _weight(new) < _weight(part)]
    return sorted(dict.fromkeys(changed), key=_weight)


def _terms_in(term: Node) -> list[Node]:
    return [node for node in distinct_nodes(term) if node.form.sort == forms.TERM]


def _with(term: Node, old: Node, new: Node) -> Term:
    return rewrite(term, lambda part: new if part is old else part, into_ground=True)


def _weight(term: Node) -> tuple[int, int]:
    return size_of(term), sum(1 for _ in subterms(term))


def _inlined(node: Node) -> Iterator[Node]:
    """The scope of each binder, with another subterm of the node for its name."""
    for binder, scope in node.form.binds:
        terms = [
            arg for arg, sort in zip(node.args, node.form.slots, strict=True) if sort == forms.TERM
        ]
        for body in (node.args[slot] for slot in scope if node.form.slots[binder] == forms.NAME):
            yield from (
                substitute(body, {(forms.NAME, node.args[binder]): each})
                for each in terms
                if each is not body
            )
