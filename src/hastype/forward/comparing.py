"""Compares two terms outside any search. kanren's unifier does all of the comparing."""

from hastype.engine.agenda import unify
from hastype.engine.budget import Budget
from hastype.engine.equality import are_already_equal
from hastype.engine.search import Search
from hastype.engine.state import State
from hastype.engine.terms import Node, Term


def unifier(left: Term, right: Term) -> State | None:
    """A new state in which the two terms are equal, or None if there is none."""
    if type(left) is Node and type(right) is Node and left.form is not right.form:
        return None
    state = unify(left, right, Search(Budget(None)).start())
    return None if state is False else state


def are_equal(left: Term, right: Term) -> bool:
    """Whether two terms are equal up to their bound names, with no unknown given a value."""
    if left is right:
        return True
    if type(left) is Node and type(right) is Node and left.form is not right.form:
        return False
    return are_already_equal(left, right, Search(Budget(None)).start())
