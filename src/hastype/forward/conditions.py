"""What must still hold of an answer's unknowns."""

from collections.abc import Iterable

from toolz import unique

from hastype.engine.binders import free_set
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Term, is_fresh_name, several
from hastype.engine.traversal import resolve, unknowns
from hastype.engine.waiting import Waiting, stated
from hastype.render.statements import Statements
from hastype.syntax.names import distinct_nodes


def conditions_on(values: Iterable[Term], state: State) -> list[Waiting]:
    """The waiting goals that bear on the unknowns in `values`, which must be resolved.

    A condition on a made-up name that is not free in the values is dropped, since no value that a
    reader would choose can hold that name.
    """
    goals = stated(state)
    if not goals:
        return []
    whole = several(*values)
    reached, free = set(unknowns([whole], {})), {name for _, name in free_set(whole)}
    goals = [
        goal
        for goal in goals
        if not any(is_fresh_name(arg) and arg not in free for arg in map(state.walk, goal.args))
    ]
    while more := [
        variable
        for goal in goals
        if not reached.isdisjoint(goal.variables)
        for variable in goal.variables
        if variable not in reached
    ]:
        reached.update(more)
    return [goal for goal in goals if not reached.isdisjoint(goal.variables)]


def conditions_as_text(
    values: list[tuple[Term, str]], state: State, statements: Statements
) -> list[str]:
    """The conditions on `values`, which come with their sorts.

    `statements` must have printed the values already, so that their unknowns keep the same names.
    """
    goals = conditions_on((value for value, _ in values), state)
    if not goals:
        return []
    sorts = {value: sort for value, sort in values if type(value) is LogicVar}
    parts = [value for value, _ in values] + [arg for goal in goals for arg in goal.args]
    for node in distinct_nodes(resolve(several(*parts), state)):
        slots = zip(node.args, node.form.slots, strict=False)
        sorts |= {arg: sort for arg, sort in slots if type(arg) is LogicVar}
    return list(unique(statements.condition(goal, state, sorts) for goal in goals))
