"""What a relation cannot say, or cannot say fast. Each states the modes in which it is sound.

A function is a primitive whose last argument is its result.
"""

from collections.abc import Iterator

from hastype.engine.binders import free_set, substitute
from hastype.engine.search import UNIT, Agenda, Args, Outcome, Primitive, equate, postpone, unify
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term, fresh_name
from hastype.engine.traversal import resolve, unknowns
from hastype.primitives import environments, variance
from hastype.primitives.schemes import AXIOM, generalise, instantiate, usable
from hastype.syntax.forms import BINDING, NAME, TERM, TYPE_NAME
from hastype.syntax.names import distinct_nodes
from hastype.syntax.rejections import OutOfScope

UNDECIDED = object()
"""Under this key a search notes that a substitution, for a name of some sort, met an unknown."""


def _lookup(state: State, args: Args, rest: Agenda) -> Outcome:
    """Sound in every mode. An unknown name is each visible one in turn.

    An unknown environment grows by the binding that is asked for.
    """
    name, wanted, environment = args
    if type(name) is not str and type(name := state.walk(name)) is not str:
        return _each_binding(state, name, wanted, environment, rest)
    types, root = environments.types_of(name, environment, state)
    if types:
        entry = types[-1]
    elif type(root) is LogicVar:
        return equate(root, Node(BINDING, (LogicVar(), name, wanted)), state, rest)
    elif root.form is not environments.LIBRARY or (entry := root.args[0].find(name)) is None:
        return None
    if environments.is_refused(entry):
        raise OutOfScope(name, entry.args[0])
    return equate(wanted, _usable(entry, state), state, rest)


def _unbound(state: State, args: Args, rest: Agenda) -> Outcome:
    """Sound when the name and the environment's names are known."""
    name, environment = args
    return None if environments.types_of(state.walk(name), environment, state)[0] else (state, rest)


def _usable(entry: Term, state: State) -> Term:
    if type(entry) is Node and entry.form is AXIOM:
        return usable(instantiate(entry.args[0], state), state)
    return entry


def _each_binding(
    state: State, name: Term, wanted: Term, environment: Term, rest: Agenda
) -> Iterator[Outcome]:
    bindings, root = environments.unchain(environment, state)
    for candidate, entry in environments.usable_among(bindings):
        if (typed := unify(wanted, _usable(entry, state), state)) is not False:
            yield equate(name, candidate, typed, rest)
    if type(root) is LogicVar and (paid := state.search.pay(state, UNIT)) is not None:
        new = fresh_name()
        yield equate((root, name), (Node(BINDING, (LogicVar(), new, wanted)), new), paid, rest)


def _extend(state: State, args: Args, rest: Agenda) -> Outcome:
    """`Γ, x : τ`, made once `Γ` and `x` are known. Sound in every mode."""
    environment, name, type_, result = args
    return equate(
        result, Node(BINDING, (state.walk(environment), state.walk(name), type_)), state, rest
    )


def _append(state: State, args: Args, rest: Agenda) -> Outcome:
    """`Γ, Δ`. The bindings of `Δ` must be known."""
    environment, more, result = args
    bindings, _ = environments.unchain(more, state)
    return equate(result, environments.extended(state.walk(environment), bindings), state, rest)


def _gen(state: State, args: Args, rest: Agenda) -> Outcome:
    """Sound once the premises that constrain the type are solved, so rules run it after them."""
    environment, type_, result = args
    return equate(result, generalise(environment, type_, state), state, rest)


def _relax(state: State, args: Args, rest: Agenda) -> Outcome:
    """`gen`, in the covariant variables only. Sound when `gen` is."""
    environment, type_, result = args
    kept = variance.weak_variables(environment, type_, state)
    return equate(result, generalise(environment, type_, state, kept), state, rest)


def _gen_each(state: State, args: Args, rest: Agenda) -> Outcome:
    """`gen` on each binding of an environment."""
    environment, more, result = args
    bindings, _ = environments.unchain(more, state)
    general = [(name, generalise(environment, type_, state)) for name, type_ in bindings]
    return equate(result, environments.environment_of(general), state, rest)


def _inst(state: State, args: Args, rest: Agenda) -> Outcome:
    """Sound in every mode: an unknown is a type without quantifiers."""
    return equate(args[1], instantiate(args[0], state), state, rest)


def _substitution(sort: str) -> Primitive:
    def run(state: State, args: Args, rest: Agenda) -> Outcome:
        """Capture-avoiding. It fails, and says why, unless what it substitutes in is known.

        If the value is a scheme, as `copy` makes, each occurrence gets its own instance.
        """
        name, value, body = (resolve(arg, state) for arg in args[:3])
        if type(name) is not str or type(body) is not Node or has_unknown_subterm(body):
            state.search.caches[UNDECIDED] = sort
            return None
        result = substitute(body, {(sort, name): value}, lambda each: instantiate(each, state))
        return equate(args[3], result, state, rest)

    return Primitive("substitution", run)


def has_unknown_subterm(term: Term) -> bool:
    return type(term) is LogicVar or any(
        sort == TERM and type(arg) is LogicVar
        for node in ([] if term.ground else distinct_nodes(term))
        for sort, arg in zip(node.form.slots, node.args, strict=False)
    )


def _equal(state: State, args: Args, rest: Agenda) -> Outcome:
    return equate(args[0], args[1], state, rest)


def _differ(state: State, args: Args, rest: Agenda) -> Outcome:
    """Sound in every mode: while the two may yet turn out equal, the check waits."""
    unified = unify(args[0], args[1], state)
    if unified is False:
        return state, rest
    if next(unknowns(args, state.table()), None) is None:
        return None
    return postpone(state, _STILL_DIFFER, args), rest


def _still_differ(state: State, args: Args, rest: Agenda) -> Outcome:
    return None if resolve(args[0], state) == resolve(args[1], state) else (state, rest)


def _occurs_free(state: State, args: Args, rest: Agenda) -> Outcome:
    """Sound when the term is known."""
    name, term = args
    return (state, rest) if (NAME, state.walk(name)) in free_set(resolve(term, state)) else None


LOOKUP = Primitive("lookup", _lookup)
UNBOUND = Primitive("∉", _unbound)
EXTEND = Primitive("extend", _extend)
APPEND = Primitive("append", _append)
GEN = Primitive("gen", _gen)
COPY = Primitive("copy", _gen)
RELAX = Primitive("relax", _relax)
GEN_EACH = Primitive("gen", _gen_each)
INST = Primitive("inst", _inst)
SUBSTITUTE_TERM = _substitution(NAME)
SUBSTITUTE_TYPE = _substitution(TYPE_NAME)
EQUAL = Primitive("=", _equal)
DIFFER = Primitive("≠", _differ)
_STILL_DIFFER = Primitive("≠", _still_differ)
OCCURS_FREE = Primitive("fv", _occurs_free)
