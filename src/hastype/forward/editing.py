"""Puts one term in place of another."""

from collections.abc import Callable
from operator import is_

from hastype.engine.terms import LogicVar, Node, Term
from hastype.engine.traversal import rewrite, substituted


def replaced(whole: Term, old: Node, new: Term, same: Callable[[Term, Term], bool] = is_) -> Term:
    """`whole` with `new` for each part that is the `same` as `old`: by default, that very node.

    The place is first marked with a variable, so `new` may itself contain `old`.
    """
    hole = LogicVar()
    around = rewrite(whole, lambda part: hole if same(part, old) else part, into_ground=True)
    return substituted(around, {hole: new})
