"""Contexts that serve as stores, and contexts whose entries have no name."""

from hastype.engine.agenda import Agenda, Args, Outcome, Primitive, equate
from hastype.engine.state import State
from hastype.engine.terms import LogicVar
from hastype.primitives.environments import extended, unchain
from hastype.primitives.labelling import wait_for
from hastype.primitives.lookup import APPEND, UNBOUND
from hastype.syntax import forms


def updating(name_sort: str) -> Primitive:
    """`μ[l ↦ v]`: the entry for the name is replaced where it stands, or else added."""

    def run(state: State, args: Args, rest: Agenda) -> Outcome:
        name, (bindings, root) = state.walk(args[1]), unchain(args[0], state)
        names = [bound for bound, _ in bindings]
        missing = {x: name_sort for x in (name, *names) if type(x) is LogicVar}
        if missing or type(root) is LogicVar:
            return wait_for(state, primitive, args, missing or {root: forms.ENVIRONMENT}, rest)
        place = max((i for i, bound in enumerate(names) if bound == name), default=len(names))
        changed = [*bindings[:place], (name, args[2]), *bindings[place + 1 :]]
        return equate(args[3], extended(root, changed), state, rest)

    primitive = Primitive("an update", run, pure=True)
    return primitive


def unallocated(name_sort: str) -> Primitive:
    """`l ∉ dom(μ)`. If nothing else decides the name, it is each new one in turn."""

    def run(state: State, args: Args, rest: Agenda) -> Outcome:
        if type(name := state.walk(args[0])) is LogicVar:
            return wait_for(state, primitive, args, {name: name_sort}, rest)
        return UNBOUND.step(state, args, rest)

    primitive = Primitive("∉", run, pure=True)
    return primitive


def _anywhere(state: State, args: Args, rest: Agenda) -> Outcome:
    name, entry, context = args
    return APPEND.step(state, (forms.BINDING(LogicVar(), name, entry), LogicVar(), context), rest)


ANYWHERE = Primitive("lookup", _anywhere, pure=True)
"""`A ∈ Γ`: like a lookup, but no entry hides another."""
