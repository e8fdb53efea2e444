"""Backward: the terms of a type."""

import math
from collections.abc import Iterator

from hastype.engine.binders import canonical
from hastype.engine.budget import OutOfBudget
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term
from hastype.engine.traversal import resolve, rewrite, variant
from hastype.queries.normal_forms import NormalForms, name_hints
from hastype.queries.setting import Setting
from hastype.syntax import forms
from hastype.syntax.names import with_readable_binders
from hastype.systems.schemes import with_unknowns


def inhabitants(type_: Node, setting: Setting, max_size: float = math.inf) -> Iterator[Node]:
    """The normal terms of a type, smallest first. If it ends without raising, that was all."""
    system, term = setting.system, LogicVar()
    search = NormalForms(system, setting.budget)
    goal = (system.typing, (setting.environment, term, with_unknowns(type_, variables=False)), None)
    seen = set()
    for state in search.solve(search.start(), goal, max_size):
        if state is not None:
            found = finished(term, state)
            if (key := variant(canonical(found))) not in seen:
                seen.add(key)
                yield found
    if not search.exhausted:
        raise OutOfBudget(f"the size limit of {max_size} was reached")


def finished(term: Term, state: State) -> Node:
    """A term that was found, with 0 for any numeral and with names that suit their types."""

    def settle(part: Term) -> Term:
        is_any_number = type(part) is Node and part.form is forms.NUMBER and not part.ground
        return forms.NUMBER("0") if is_any_number else part

    settled = rewrite(resolve(term, state), settle)
    return with_readable_binders(settled, "ocaml", name_hints(state))  # type: ignore[no-any-return]
