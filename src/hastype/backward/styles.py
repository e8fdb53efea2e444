"""Which rules random terms are drawn from, and how often."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from hastype.engine.agenda import Args
from hastype.engine.clauses import Clause
from hastype.engine.terms import form_of
from hastype.syntax import forms
from hastype.systems.roles import may_fail, roles_of
from hastype.systems.system import CompiledSystem


class Style(NamedTuple):
    """`weights` says how often each rule is drawn, and `spines` how often a spine is instead.

    A spine is a variable with eliminations around it, such as `fst (f x)`. One that already has
    the wanted type takes no more of them, with the chance `stopping`.
    """

    weights: Mapping[Clause, float]
    spines: float = 0.35
    stopping: float = 0.4


@lru_cache(maxsize=64)
def usual_style(system: CompiledSystem) -> Style:
    """Rules that bind are drawn most; annotations, recursion and what can fail, least."""
    roles, definition = roles_of(system), system.definition
    hopeless, weights = hopeless_rules(system), {}
    for clause in system.typing.clauses:
        form = form_of(clause.head[1])
        if form in definition.language_forms or (form is not None and form.occurrence):
            continue
        if definition.hints.get(form) == "omit" or clause in hopeless or may_fail(clause, system):  # type: ignore[arg-type]
            weights[clause] = 0.2
        elif any(
            is_recursive(args) for procedure, args in clause.body if procedure is system.typing
        ):
            weights[clause] = 0.4
        else:
            binds = form is not None and len(form.binds) == 1
            takes_apart = any(
                rule.clause is clause and rule.of in roles.expanded for rule in roles.eliminations
            )
            is_call = takes_apart and len(clause.body) > 1 and _undoes_a_binder(system, clause)
            weights[clause] = 4.0 if binds else 2.5 if is_call else 0.5 if takes_apart else 1.0
    return Style(weights)


def hopeless_rules(system: CompiledSystem) -> set[Clause]:
    """Those that take apart a type which no rule builds, as that of `absurd` does."""
    if system.grammar is not None:
        return set()
    roles = roles_of(system)
    introduced = {form_of(clause.head[2]) for clause in roles.introductions}
    return {rule.clause for rule in roles.eliminations if rule.of not in introduced}


def _undoes_a_binder(system: CompiledSystem, clause: Clause) -> bool:
    """Whether an elimination takes apart what a binding form builds."""
    roles = roles_of(system)
    built = {
        form_of(each.head[2])
        for each in roles.introductions
        if (form := form_of(each.head[1])) and form.binds
    }
    return any(rule.clause is clause and rule.of in built for rule in roles.eliminations)


def is_recursive(goal: Args) -> bool:
    """Whether a premise gives a name the very type that it asks of its term."""
    environment, _, type_ = goal
    return form_of(environment) is forms.BINDING and environment.args[2] == type_


@lru_cache(maxsize=64)
def stand_in(system: CompiledSystem) -> tuple[CompiledSystem, ...]:
    """The parent, if a rule for one of its forms now types a subterm only indirectly.

    Such a rule runs backward badly, so its ancestors propose terms too, for the system to check.
    """
    if (parent := system.parent) is None:
        return ()
    for clause in usual_style(system).weights:
        subject = clause.head[1]
        if form_of(subject) in parent.typing.by_form:
            typed = [args[1] for callee, args in clause.body if callee is system.typing]
            if any(subject.args[slot] not in typed for slot in forms.term_slots(subject.form)):
                return parent, *stand_in(parent)
    return ()
