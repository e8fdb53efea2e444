"""Whether a search for normal forms can stand for a search of all terms.

It can if each typed term has a normal form of the same type. That is so when the rules are
those of natural deduction, and each detour can be taken out: what an elimination makes of an
introduction, and what a rule such as `let` concludes, follows from their premises alone.
The argument is made for each system, by its own rules. Terms that fail or loop are set aside.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from toolz import concat, groupby

from hastype.backward.normal_forms import NormalForms
from hastype.backward.styles import is_recursive
from hastype.engine.agenda import Procedure, goals_of, unify
from hastype.engine.budget import Budget, OutOfBudget
from hastype.engine.clauses import Clause
from hastype.engine.negation import Negation
from hastype.engine.relations import Relation
from hastype.engine.state import State
from hastype.engine.terms import Form, LogicVar, Meta, Node, Term, form_of, several
from hastype.engine.traversal import resolve, variant
from hastype.forward.comparing import are_equal
from hastype.primitives import generalisation, quantifiers
from hastype.primitives.environments import environment_of, unchain
from hastype.primitives.lookup import EXTEND, LOOKUP, UNBOUND
from hastype.primitives.schemes import rigid
from hastype.primitives.substitution import SUBSTITUTE_TYPE
from hastype.syntax import forms
from hastype.syntax.names import forms_in
from hastype.systems.compiler import metas
from hastype.systems.roles import Elimination, is_lookup, may_fail, roles_of
from hastype.systems.system import CompiledSystem

_STEPS = 3_000
_MOST_NODES = 4
_KEEPING: dict[Procedure, int] = {
    generalisation.GEN: 1,
    generalisation.RELAX: 1,
    generalisation.INST: 0,
    quantifiers.NORMAL: 0,
    SUBSTITUTE_TYPE: 2,
}
"""For each of these functions, the slot of the type that may be taken for its result.

If a term has that type, then one has the result: an instance of an inhabited type is inhabited.
"""


class Verdict(NamedTuple):
    """`doubt` says why a type may have terms and no normal one. It is None if none has."""

    doubt: str | None
    set_aside: tuple[str, ...]


@lru_cache(maxsize=64)
def verdict_on(system: CompiledSystem) -> Verdict:
    partial = [each for each in system.typing.clauses if _is_partial(each, system)]
    return Verdict(next(_doubts(system, partial), None), tuple(each.name for each in partial))


def _is_partial(clause: Clause, system: CompiledSystem) -> bool:
    """Whether the rule types a term that may fail or loop, as `hd e` and `fix` may."""
    roles, form = roles_of(system), form_of(clause.head[1])
    if clause in roles.heads or clause in roles.introductions or form is None:
        return False
    binds_throughout = any(set(forms.term_slots(form)) <= set(scope) for _, scope in form.binds)
    loops = any(is_recursive(args) for callee, args in clause.body if callee is system.typing)
    return may_fail(clause, system) or (loops and binds_throughout)


def _doubts(system: CompiledSystem, partial: list[Clause]) -> Iterator[str]:
    """Each reason why a typed term may lack a normal form of its type."""
    definition, roles = system.definition, roles_of(system)
    if definition.language_forms or definition.recursive_types or system.start is not system.typing:
        yield f"the terms of {system.name} need not have normal forms"
    used = {*roles.heads, *roles.introductions, *(rule.clause for rule in roles.eliminations)}
    for clause in system.typing.clauses:
        verb = definition.hints.get(form_of(clause.head[1]))  # type: ignore[arg-type]
        if clause in partial or is_lookup(clause):
            continue
        if not is_structural(clause, system):
            if verb not in ("omit", "reduce"):  # which the file's author vouches for
                yield f"rule {clause.name} is not in the style of natural deduction"
        elif clause not in used and not _follows(system, clause):
            yield f"rule {clause.name} may give a term a type that none of its parts leads to"
    for rule in roles.eliminations:
        if rule.clause in partial or rule.clause in roles.introductions:
            continue
        if rule.branches and not _passes_result_on(rule, system):
            yield f"the branches of rule {rule.clause.name} do not all have its type"
        for made in roles.introductions:
            if form_of(made.head[2]) in (rule.of, None) and not _follows(system, made, rule):
                yield f"rule {rule.clause.name} takes out more than rule {made.name} puts in"
    for form in roles.expanded:
        if not form.binds and not _is_inhabited(system, [type_ := _any_type(form)], type_):
            yield f"a variable of the type {form.name} cannot be expanded"
    if _has_circular_types(system):
        yield "a type is built from itself, so that some terms may have no normal form"


def is_structural(clause: Clause, system: CompiledSystem) -> bool:
    """Whether the rule types its subterms under the names that it binds, and looks at no more."""
    environment, subject, result = clause.head
    if type(environment) is not Meta or type(subject) is not Node or subject.form.occurrence:
        return False
    parts = [subject.args[slot] for slot in forms.term_slots(subject.form)]
    if any(type(part) is not Meta for part in parts) or len(set(parts)) < len(parts):
        return False
    names = {meta for meta in metas([subject]) if meta.sort == forms.NAME}
    if len(names) < subject.form.slots.count(forms.NAME):
        return False
    for callee, args in clause.body:
        if callee is not system.typing:
            is_blind = environment not in metas(args) or not _reads_names(callee)
            if not is_blind or not metas(args).isdisjoint([*parts, *names]) or callee is EXTEND:
                return False
            continue
        if args[1] not in parts:
            return False
        link, slot = args[0], subject.args.index(args[1])
        bound = {subject.args[binder] for binder, scope in subject.form.binds if slot in scope}
        while form_of(link) is forms.BINDING and link.args[1] in bound:
            link = link.args[0]
        if link != environment:
            return False
    return metas([result]).isdisjoint([*parts, *names, environment])


def _reads_names(procedure: Procedure) -> bool:
    """Whether the answer may depend on which names of terms an environment binds."""
    reached = [procedure]
    for each in reached:
        callees = [each.procedure] if isinstance(each, Negation) else []
        for clause in each.clauses if isinstance(each, Relation) else ():
            if forms_in(clause.head) & {forms.BINDING, forms.NO_BINDINGS}:
                return True
            callees += [callee for callee, _ in clause.body]
        reached += {callee for callee in callees if callee not in reached}
    return LOOKUP in reached or UNBOUND in reached


def _passes_result_on(rule: Elimination, system: CompiledSystem) -> bool:
    """Whether what is done to the whole can be done to each branch in its place."""
    result = rule.clause.head[2]
    for callee, args in rule.clause.body:
        if callee is system.typing:
            if result in metas(args[:1]) or (args[2] != result and result in metas(args[2:])):
                return False
        elif result in metas(args) and callee is not quantifiers.STAYS_ABSENT:
            return False
    return True


def _premises(
    system: CompiledSystem, clause: Clause, result: Term, state: State
) -> tuple[list[Node], State] | None:
    """Each typing premise of a rule, as its type and then the types of the names that it binds."""
    branch = clause.run(state, (forms.NO_BINDINGS(), LogicVar(), result), None)
    if branch is None:
        return None
    state, premises = branch[0], []
    for callee, args in goals_of(branch[1]):
        if callee is system.typing:
            bound = (entry for _, entry in unchain(args[0], state)[0])
            premises.append(several(args[2], *(x for x in bound if form_of(x) is not forms.KINDED)))
        elif callee in _KEEPING and (same := unify(args[-1], args[_KEEPING[callee]], state)):
            state = same
    return premises, state


def _follows(system: CompiledSystem, clause: Clause, rule: Elimination | None = None) -> bool:
    """Whether a normal term has the type that `clause` concludes, or that `rule` then gives."""
    result = LogicVar()
    found = _premises(
        system, rule.clause if rule else clause, result, system.search(Budget()).start()
    )
    assert found is not None
    premises, state = found
    if rule is not None:
        built = premises.pop(0).args[0]
        found = _premises(system, clause, built, state)
        if found is None or are_equal(resolve(built, found[1]), resolve(result, found[1])):
            return True
        # To take apart another term of the same type could bring the very same detour back.
        smaller = [each for each in premises if rule.of not in forms_in([each])]
        premises, state = smaller + found[0], found[1]
    goal, *unused = rigid(resolve(several(result, *premises), state)).args
    facts: list[Term] = []

    def is_usable(premise: Node) -> bool:
        """A premise gives its type as a fact, once there is a term for each name that it binds."""
        return all(
            _is_among(bound, facts) or _is_inhabited(system, facts, bound)
            for bound in premise.args[1:]
        )

    while not _is_among(goal, facts):
        groups = groupby(is_usable, unused)
        if True not in groups:
            return _is_inhabited(system, facts, goal) or _is_same_rule(system, clause, rule)
        facts += [each.args[0] for each in groups[True]]
        unused = groups.get(False, [])
    return True


def _is_among(type_: Term, facts: list[Term]) -> bool:
    return any(are_equal(type_, fact) for fact in facts)


def _is_same_rule(system: CompiledSystem, clause: Clause, rule: Elimination | None) -> bool:
    """Whether a rule that is left out only repeats an introduction, as `λx:τ. e` does."""

    def shape(of: Clause) -> Term:
        result = LogicVar()
        found = _premises(system, of, result, system.search(Budget()).start())
        return found and variant(resolve(several(result, *found[0]), found[1]))

    introductions = roles_of(system).introductions
    plain = (each for each in introductions if all(c is system.typing for c, _ in each.body))
    return rule is None and shape(clause) in map(shape, plain)


def _any_type(form: Form) -> Node:
    return rigid(form(*(LogicVar() for _ in form.slots)))


def _is_inhabited(system: CompiledSystem, facts: list[Term], goal: Term) -> bool:
    if _is_among(goal, facts) and goal.form not in roles_of(system).expanded:
        return True
    search = NormalForms(system, Budget(None, _STEPS))
    search.on_kanren = False
    environment = environment_of((f"x{index}", fact) for index, fact in enumerate(facts))
    try:
        typing = (system.typing, (environment, LogicVar(), goal), None)
        return search.first(search.start(), typing, _MOST_NODES) is not None
    except OutOfBudget:
        return False


def _has_circular_types(system: CompiledSystem) -> bool:
    """Whether some type forms are built from each other, as `D` is from `D → D`.

    A form that only holds itself directly, as a list does, is no such circle.
    """
    built_from: dict[Form | None, set[Form]] = {}
    for clause in roles_of(system).introductions:
        form = form_of(clause.head[2])
        for callee, args in clause.body:
            if callee is system.typing:
                inner = args[2].args if form_of(args[2]) is form and form else args[2:]
                built_from.setdefault(form, set()).update(forms_in([args[0], *inner]))
    for rule in roles_of(system).eliminations:
        premises = (args for callee, args in rule.clause.body if callee is system.typing)
        used = forms_in(concat(args[::2] for args in premises)) - {rule.of}
        built_from.setdefault(rule.of, set()).update(used)
    try:
        TopologicalSorter(built_from).prepare()
    except CycleError:
        return True
    return False
