"""Makes a conclusion fit a term whatever its bound names, where matching its parts would not.

That is so where it uses one name for two binders, as `case e of inl x => e1 | inr x => e2` may,
and where a form binds the names in a pattern.
"""

from functools import partial

from hastype.engine.agenda import Agenda, Args, Outcome, Primitive, equate
from hastype.engine.binders import Name, free_set
from hastype.engine.patterns import PATTERNS, unused, with_own_names
from hastype.engine.state import State
from hastype.engine.terms import Meta, Node, Term, fresh_name
from hastype.engine.traversal import resolve, unknowns
from hastype.primitives.environments import types_of
from hastype.rulefiles.judgements import Claim, Judgement
from hastype.syntax import forms


def with_binders_apart(term: Term, like: Claim, implied: list[Claim]) -> Term:
    """A pattern that fits whatever the binders are called. A claim in `implied` renames them."""
    if type(term) is not Node or term.ground:
        return term
    term = term.with_args(tuple(with_binders_apart(arg, like, implied) for arg in term.args))
    names = [term.args[slot] for slot, _ in term.form.binds]
    shared = [(x, scope) for x, scope in term.form.binds if names.count(term.args[x]) > 1]
    text, contexts = "the same but for bound names", list[Term]()
    if patterns := [x for x in PATTERNS.get(term.form, ()) if not x.is_exported]:
        shared = [(each.slot, each.scope) for each in patterns]
        contexts = [x for x in like.args if type(x) is Meta and x.sort == forms.ENVIRONMENT]
        primitive = Primitive(text, _with_new_names, pure=True)
    elif shared and all(type(name) is Meta for name in names):
        primitive = Primitive(text, partial(_renamed, [slot for slot, _ in shared]), pure=True)
    else:
        return term
    slots, places = term.form.slots, {x for slot, scope in shared for x in (slot, *scope)}
    parts = (Meta(fresh_name("_"), slots[i]) if i in places else x for i, x in enumerate(term.args))
    loose = term.with_args(tuple(parts))
    sorts = (term.form.sort, term.form.sort, *(each.sort for each in contexts))
    of = Judgement((text, *range(len(sorts))), sorts, text, primitive)
    implied.append(Claim(of, (loose, term, *contexts), text, like.span))
    return loose


def _with_new_names(state: State, args: Args, rest: Agenda) -> Outcome:
    """The patterns of the given term get other names for those that a context has."""
    given, wanted, contexts = resolve(args[0], state), args[1], args[2:]

    def is_taken(text: str) -> bool:
        return any(types_of(text, each, state)[0] for each in contexts)

    def rename(name: Name, node: Node) -> str:
        text = name[1]
        while is_taken(text):
            text = unused((name[0], text), node)
        return text

    if contexts and not any(True for _ in unknowns([given], {})):
        given = with_own_names(given, rename, set())
    return equate(given, wanted, state, rest)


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
