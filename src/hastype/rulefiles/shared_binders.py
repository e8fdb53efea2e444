"""Lets a conclusion use one name for two binders, as `case e of inl x => e1 | inr x => e2` may."""

from functools import partial

from hastype.engine.agenda import Agenda, Args, Outcome, Primitive, equate
from hastype.engine.binders import free_set
from hastype.engine.state import State
from hastype.engine.terms import Meta, Node, Term, fresh_name
from hastype.engine.traversal import resolve
from hastype.rulefiles.judgements import Claim, Judgement


def with_binders_apart(term: Term, like: Claim, implied: list[Claim]) -> Term:
    """A pattern that fits whatever the binders are called. A claim in `implied` renames them."""
    if type(term) is not Node or term.ground:
        return term
    term = term.with_args(tuple(with_binders_apart(arg, like, implied) for arg in term.args))
    names = [term.args[slot] for slot, _ in term.form.binds]
    shared = [(x, scope) for x, scope in term.form.binds if names.count(term.args[x]) > 1]
    if not shared or any(type(name) is not Meta for name in names):
        return term
    slots, places = term.form.slots, {x for slot, scope in shared for x in (slot, *scope)}
    args = (Meta(fresh_name("_"), slots[i]) if i in places else x for i, x in enumerate(term.args))
    loose, text = term.with_args(tuple(args)), "the same but for bound names"
    primitive = Primitive(text, partial(_renamed, [slot for slot, _ in shared]), pure=True)
    of = Judgement((text, 0, 1), (term.form.sort,) * 2, text, primitive)
    implied.append(Claim(of, (loose, term), text, like.span))
    return loose


def _renamed(binders: list[int], state: State, args: Args, rest: Agenda) -> Outcome:
    """The shared name is that of the first binder, or a new one if that would capture."""
    given, pattern = resolve(args[0], state), state.walk(args[1])
    for slot in binders:
        name, own = state.walk(pattern.args[slot]), given.args[slot]
        if type(name) is not str and type(own) is str:
            is_free = (given.form.slots[slot], own) in free_set(given)
            branch = equate(name, fresh_name(own) if is_free else own, state, rest)
            assert branch is not None
            state = branch[0]
    return equate(given, pattern, state, rest)
