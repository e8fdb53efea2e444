"""Looking a name up in an environment, and making environments. All are sound in every mode.

An unknown environment stays open: what is asked of it waits, as a condition on it.
"""

from collections.abc import Iterator

from hastype.engine.agenda import UNIT, Agenda, Args, Outcome, Primitive, agenda_of, equate
from hastype.engine.equality import DIFFER, EQUAL
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term, form_of
from hastype.engine.waiting import wait, wait_or_give_up, waiting_on
from hastype.primitives.environments import (
    ANONYMOUS,
    LIBRARY,
    REFUSED,
    Scope,
    extended,
    is_refused,
    is_usable,
    unchain,
)
from hastype.primitives.schemes import AXIOM, instantiate, usable
from hastype.syntax.forms import BINDING, KINDED, NO_BINDINGS
from hastype.syntax.rejections import OutOfScope


def _lookup(state: State, args: Args, rest: Agenda) -> Outcome:
    name, wanted, environment = args
    if type(name) is not str:
        name = state.walk(name)
    if type(name) is not str or (scope := Scope.at(environment, state)) is None:
        return _each_binding(state, name, wanted, environment, rest)
    if types := scope.by_name.get(name):
        return _found(name, types[-1], wanted, state, rest)
    return _in_root(state, name, wanted, environment, scope.root, rest)


def _entry(state: State, name: Term, environment: Term) -> Term:
    """The plain type or scheme that a known name is bound to, if that is all there is to it."""
    if type(name) is not str or (scope := Scope.at(environment, state)) is None:
        return None
    if not (types := scope.by_name.get(name)):
        is_in_library = scope.root.form is LIBRARY
        types = [scope.root.args[0].find_in(name, environment, state) if is_in_library else None]
    entry = types[-1]
    return None if type(entry) is Node and entry.form in (AXIOM, REFUSED) else entry


def _found(name: str, entry: Term, wanted: Term, state: State, rest: Agenda) -> Outcome:
    if type(entry) is Node:
        if entry.form is AXIOM:
            entry = usable(instantiate(entry.args[0], state), state)
        elif is_refused(entry):
            raise OutOfScope(name, entry.args[0])
    return equate(wanted, entry, state, rest)


def _each_binding(
    state: State, name: Term, wanted: Term, environment: Term, rest: Agenda
) -> Iterator[Outcome]:
    """Each binding that may be the latest for the name, given that no later one is."""
    bindings, root = unchain(environment, state)
    latest = {bound: index for index, (bound, _) in enumerate(bindings)}
    # A name that is guessed is that of a term, unless a kind is asked of it.
    is_guess = type(name) is LogicVar and form_of(wanted) is not KINDED
    vague = [bound for bound in latest if type(bound) is LogicVar]
    for bound, index in state.search.in_order(list(latest.items())):
        entry = bindings[index][1]
        is_candidate = bound == name or LogicVar in (type(bound), type(name))
        if not is_candidate or (is_guess and not is_usable(bound, entry)):
            continue
        later = (each for each in (latest if bound in vague else vague) if latest[each] > index)
        after = agenda_of([(EQUAL, (name, bound)), *((DIFFER, (bound, x)) for x in later)], rest)
        yield _found(bound, entry, wanted, state, after)
    if name not in latest and (type(root) is LogicVar or root.form is LIBRARY):
        others = ((DIFFER, (name, bound)) for bound in latest if bound != ANONYMOUS)
        yield state, agenda_of(others, (_IN_ROOT, (name, wanted, environment, root), rest))


def _in_root(
    state: State, name: Term, wanted: Term, environment: Term, root: Term, rest: Agenda
) -> Outcome:
    if type(root) is not LogicVar:
        if root.form is not LIBRARY:
            return None
        if type(name) is not str:
            state.search.leave_out("the library is not searched for an unknown name")
            return None
        entry = root.args[0].find_in(name, environment, state)
        return None if entry is None else _found(name, entry, wanted, state, rest)
    for goal in waiting_on(state, root):
        if goal.procedure is LOOKUP and state.walk(goal.args[0]) == name:
            return equate(wanted, goal.args[1], state, rest)
    if type(name) is str:
        return wait(state, LOOKUP, (name, wanted, root), [root]), rest
    paid = state.search.pay(state, UNIT)  # a name that is made up is a guess
    return None if paid is None else (wait(paid, LOOKUP, (name, wanted, root), [root, name]), rest)


def _unbound(state: State, args: Args, rest: Agenda) -> Outcome:
    name, environment = state.walk(args[0]), args[1]
    if type(name) is str and (scope := Scope.at(environment, state)):
        return None if scope.by_name.get(name) else (state, rest)
    bindings, root = unchain(environment, state)
    if type(root) is LogicVar:
        state = wait(state, UNBOUND, (name, root), [root])
    return state, agenda_of(((DIFFER, (name, bound)) for bound, _ in bindings), rest)


def _extend(state: State, args: Args, rest: Agenda) -> Outcome:
    """`Γ, x : τ`, made as late as can be, so that it holds no variable for `Γ` or `x`."""
    return equate(args[3], _binding(state, *args[:3]), state, rest)


def _binding(state: State, environment: Term, name: Term, type_: Term) -> Node:
    return Node(BINDING, (state.walk(environment), state.walk(name), type_))


def _append(state: State, args: Args, rest: Agenda) -> Outcome:
    """`Γ, Δ`. If `Δ` is unknown and the whole is known, that is split in each way."""
    environment, more, result = args
    bindings, root = unchain(more, state)
    if type(root) is not LogicVar:
        return equate(result, extended(state.walk(environment), bindings), state, rest)
    whole, base = unchain(result, state)
    if type(base) is LogicVar:
        if not state.search.is_patient:
            return wait_or_give_up(state, APPEND, args, [root, base], rest)
        return wait(state, APPEND, args, [root, base], _APPEND_NOTHING), rest
    splits = (
        (extended(base, whole[:cut]), extended(NO_BINDINGS(), whole[cut:]))
        for cut in state.search.in_order(list(range(len(whole), -1, -1)))
    )
    return (equate((environment, more), split, state, rest) for split in splits)


def _append_nothing(state: State, args: Args, rest: Agenda) -> Outcome:
    """The last resort of `Γ, Δ` when nothing has decided `Δ`: only the shortest one is tried."""
    state.search.leave_out(APPEND)
    _, root = unchain(args[1], state)
    return equate(root, NO_BINDINGS(), state, (APPEND, args, rest))


LOOKUP = Primitive("lookup", _lookup, pure=True, value=_entry, output=1)
_IN_ROOT = Primitive(
    "lookup",
    lambda state, args, rest: _in_root(state, state.walk(args[0]), args[1], args[2], args[3], rest),
)
UNBOUND = Primitive("∉", _unbound, pure=True)
EXTEND = Primitive("extend", _extend, pure=True, value=_binding)
APPEND = Primitive("`Γ, Δ`", _append, pure=True)
_APPEND_NOTHING = Primitive(APPEND.name, _append_nothing)
