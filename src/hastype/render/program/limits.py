"""What a printed program can say, and the refusal of each rule that needs more."""

from hastype.engine.agenda import Args, Procedure
from hastype.engine.clauses import Clause
from hastype.engine.equality import DIFFER, EQUAL
from hastype.engine.negation import Negation
from hastype.engine.relations import Relation
from hastype.engine.terms import Meta, Node, subterms
from hastype.primitives import conjunctions, quantifiers
from hastype.primitives.generalisation import COPY, GEN, INST, RELAX
from hastype.primitives.lookup import EXTEND, LOOKUP, UNBOUND
from hastype.primitives.substitution import OCCURS_FREE, SUBSTITUTE_TERM, SUBSTITUTE_TYPE
from hastype.render.program.tags import parts_of
from hastype.syntax import forms
from hastype.syntax.source import invalid
from hastype.systems.compiler import metas
from hastype.systems.system import CompiledSystem

_SAFE_ON_CYCLES: dict[Procedure, str] = {
    LOOKUP: "lookup",
    UNBOUND: "unbound",
    EXTEND: "eq",
    EQUAL: "eq",
    DIFFER: "differ",
    GEN: "gen",
    INST: "inst",
    OCCURS_FREE: "occurs_free",
}
GOALS: dict[Procedure, str] = {
    **_SAFE_ON_CYCLES,
    COPY: "gen",
    RELAX: "relax",
    SUBSTITUTE_TERM: "substitution",
    SUBSTITUTE_TYPE: "substitution",
    quantifiers.ANYTHING: "anything",
    quantifiers.SAME_SCHEME: "same_scheme",
    quantifiers.OTHER_SCHEME: "other_scheme",
    quantifiers.STAYS_ABSENT: "stays_absent",
    quantifiers.NEW_NAME: "is_new",
    quantifiers.KIND_OF: "kind_of",
    quantifiers.KNOWN: "known",
    quantifiers.NORMAL: "normal",
    conjunctions.OFFERS: "offers",
    conjunctions.ALL: "all_uses",
    conjunctions.SIMPLE: "simple",
    conjunctions.TESTS["τ is known"]: "is_known",
    conjunctions.TESTS["τ is unknown"]: "is_unknown",
    conjunctions.TESTS["τ is a conjunction"]: "is_conjunction",
    conjunctions.TESTS["τ is no conjunction"]: "is_no_conjunction",
}
"""The helper goal in the templates for each primitive."""

_TERM_TAKEN_APART: dict[Procedure, int] = {SUBSTITUTE_TERM: 2, SUBSTITUTE_TYPE: 2, OCCURS_FREE: 1}
"""Which argument of these primitives must have no unknown subterm."""


def calls(clause: Clause) -> list[tuple[Procedure, Args]]:
    """The goals of a clause, each without the `not` around it."""
    found = []
    for procedure, args in clause.body:
        while isinstance(procedure, Negation):
            args = args[: len(args) - procedure.own]
            procedure = procedure.procedure
        found.append((procedure, args))
    return found


def check(system: CompiledSystem, relation: Relation, clause: Clause) -> None:
    """Raises `InvalidInput` unless a printed program would do what this clause does."""
    if reason := _obstacle(system, relation, clause):
        raise invalid(f"rule {clause.name} cannot be printed as plain kanren: {reason}")


def _obstacle(system: CompiledSystem, relation: Relation, clause: Clause) -> str | None:
    """Why a clause cannot be printed, or None if it can."""
    has_cycles = system.definition.recursive_types
    subject = clause.head[relation.subject]
    for procedure, args in calls(clause):
        if isinstance(procedure, Relation):
            continue
        name = f"`{getattr(procedure, 'name', 'a primitive').strip('`')}`"
        if procedure in system.supplied.values():
            return f"{name} is given as a Python goal"
        if procedure not in GOALS:
            return f"there is no helper goal for {name}"
        if has_cycles and procedure not in _SAFE_ON_CYCLES:
            return f"the helper goal for {name} does not take recursive types"
        if procedure in _TERM_TAKEN_APART:
            inside = metas([args[_TERM_TAKEN_APART[procedure]]]) - metas([subject])
            if any(meta.sort == forms.TERM for meta in inside):
                return f"{name} is used on a term that is no part of the conclusion's subject"
    if has_cycles and (compares_binders(clause) or _has_bound_type(clause)):
        return "unification up to renaming does not take recursive types"
    if _is_circular(relation, clause):
        return f"it leads back to `{relation.name}` on any subject, which needs tabling"
    return None


def _has_bound_type(clause: Clause) -> bool:
    nodes = (part for part in parts_of(clause) if type(part) is Node)
    return any(node.form.binds and node.form.sort != forms.TERM for node in nodes)


def _is_circular(relation: Relation, clause: Clause) -> bool:
    """Whether a rule asks its own judgement again of any subject, as subsumption does.

    kanren would follow such a rule without end.
    """
    subject = clause.head[relation.subject]
    if not clause.may_loop or type(subject) is not Meta:
        return False
    for procedure, args in clause.body:
        if procedure is relation and args[relation.subject] == subject:
            return True
        if not isinstance(procedure, Relation):
            break  # a side condition may guard the premises after it
    return relation.is_tabled


def compares_binders(clause: Clause) -> bool:
    """Whether the clause may unify two terms that bind different names."""
    seen: set[Meta] = set()
    for part in (part for pattern in clause.head for part in subterms(pattern)):
        if type(part) is Node and any(part.args[slot] in seen for slot, _ in part.form.binds):
            return True
        if type(part) is Meta:
            if part in seen and part.sort == forms.TERM:
                return True
            seen.add(part)
    for procedure, args in calls(clause):
        if procedure in (EQUAL, DIFFER) and all(map(_may_bind, args)):
            return True
        if procedure in (SUBSTITUTE_TERM, SUBSTITUTE_TYPE):
            uses = sum(part == args[3] for part in parts_of(clause))
            if _may_bind(args[3]) and (args[3] in seen or uses > 2):
                return True
    return False


def _may_bind(pattern: object) -> bool:
    return any(
        part.sort == forms.TERM if type(part) is Meta else type(part) is Node and part.form.binds
        for part in subterms(pattern)
    )
