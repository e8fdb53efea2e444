"""Type schemes: making them, using them, and opening the variables of written types."""

from collections.abc import Callable, Collection, Iterable

from hastype.engine.binders import free_names, rebind, substitute
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term, form, fresh_name
from hastype.engine.traversal import resolve, rewrite, substituted, unknowns
from hastype.engine.waiting import pending
from hastype.primitives.environments import free_in
from hastype.primitives.recursive import unfolded
from hastype.syntax import forms
from hastype.syntax.forms import QUANTIFIED, SCHEME, TYPE
from hastype.syntax.names import forms_in

AXIOM = form("an assumption", TYPE, (TYPE,))
"""Around the scheme of an assumed name. Every lookup instantiates it, whatever the system."""


def _renamer(new: dict[LogicVar, LogicVar], walk: Callable[[Term], Term]) -> Callable[[Term], Term]:
    def rename(part: Term) -> Term:
        part = walk(part)
        return new.get(part, part) if type(part) is LogicVar else part

    return rename


def _same(term: Term) -> Term:
    return term


def scheme_of(private: Iterable[LogicVar], body: Term, closed: bool) -> Node:
    scheme = Node(SCHEME, (Node(QUANTIFIED, tuple(private)), body))
    scheme.ground = closed  # its own variables are never bound, so nothing need look inside
    return scheme


def generalise(
    environment: Term, type_: Term, state: State, kept: Collection[LogicVar] = ()
) -> Term:
    """Quantify the variables of `type_` that `environment` does not reach, but for `kept`."""
    type_ = instantiate(type_, state)
    if state.search.fold is not None:
        type_ = resolve(type_, state)
    variables = list(unknowns([type_], state.table()))
    fixed = free_in(environment, variables, state) if variables else set()
    fixed.update(kept)
    fixed.update(unknowns((arg for _, args in pending(state) for arg in args), state.table()))
    private = {variable: LogicVar() for variable in variables if variable not in fixed}
    if not private:
        return usable(resolve(type_, state), state)
    body = rewrite(type_, _renamer(private, state.walk), budget=state.search.budget)
    return scheme_of(private.values(), body, closed=len(private) == len(variables))


def instantiate(scheme: Term, state: State) -> Term:
    """The body of a scheme with new variables. A plain type is its own instance."""
    scheme = state.walk(scheme)
    if type(scheme) is not Node or scheme.form is not SCHEME:
        return scheme
    quantified, body = scheme.args
    new = {variable: LogicVar() for variable in quantified.args}
    return usable(rewrite(body, _renamer(new, _same), budget=state.search.budget), state)


def usable(term: Term, state: State) -> Term:
    """A term or a type as a search takes it: with cycles for `μ`, if the system has that."""
    return term if state.search.fold is None else unfolded(term)


def closed_scheme(type_: Term) -> Term:
    """Quantify every variable of a type that belongs to no search."""
    variables = list(unknowns([type_], {}))
    return scheme_of(variables, type_, closed=True) if variables else type_


def as_scheme(written: Term) -> Term:
    """A written type, with its outer `∀`s as the quantifiers of a type scheme."""
    private = {}
    while type(written) is Node and written.form is forms.FORALL:
        private[forms.TYPE_NAME, written.args[0]] = LogicVar()
        written = written.args[2]
    if not private:
        return written
    return scheme_of(private.values(), substitute(written, private), closed=written.ground)


def rigid(type_: Term) -> Node:
    """A type that belongs to no search, with a new type variable for each unknown."""
    names = {each: forms.TYPE_VAR(fresh_name()) for each in unknowns([type_], {})}
    return substituted(type_, names)  # type: ignore[no-any-return]


def without_quantifiers(type_: Term) -> Term:
    """An ML type with the outer `∀`s that may be written, or left out, left out."""
    while type(type_) is Node and type_.form is forms.FORALL:
        type_ = type_.args[2]
    return type_


def with_unknowns(term: Term, *, variables: bool = True) -> Term:
    """A written term or type, with a logic variable for each hole.

    With `variables`, each type variable that nothing binds is an unknown too.
    Each bound one then gets a name of its own, so that no rule meets two of one name.
    """
    present = forms_in([term])
    if variables and any(
        form.slots[slot] == forms.TYPE_NAME for form in present for slot, _ in form.binds
    ):
        term = rebind(
            term, lambda name, _: fresh_name(name[1]) if name[0] == forms.TYPE_NAME else name[1]
        )
    if variables and forms.TYPE_VAR in present:
        free = [name for name in free_names(term) if name[0] == forms.TYPE_NAME]
        term = substitute(term, {name: LogicVar() for name in free})
    if present.isdisjoint((forms.HOLE, forms.TYPE_HOLE)):
        return term

    def open_hole(part: Term) -> Term:
        is_hole = type(part) is Node and part.form in (forms.HOLE, forms.TYPE_HOLE)
        return LogicVar() if is_hole else part

    return rewrite(term, open_hole, into_ground=True)
