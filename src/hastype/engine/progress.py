"""Finds the rules that could run for ever, and the relations whose answers are to be tabled."""

from collections.abc import Iterable, Iterator, Mapping

from hastype.engine.clauses import Clause
from hastype.engine.negation import Negation
from hastype.engine.relations import Relation
from hastype.engine.terms import Meta, subterms


def mark_progress(relations: Iterable[Relation]) -> None:
    """Clear `may_loop` on the clauses that cannot be part of an endless run on a known subject.

    A call passes on a smaller part of its subject, the same subject, or something else.
    An endless run goes round a cycle of calls that has a call of the last kind in it, or
    that keeps the same subject all the way.
    """
    calls = {
        (relation, clause): list(_calls(relation, clause))
        for relation in relations
        for clause in relation.clauses
    }
    graphs: dict[str, dict[Relation, set[Relation]]] = {"same": {}, "other": {}}
    for (caller, _), made in calls.items():
        for callee, kind in made:
            graphs["other"].setdefault(caller, set()).add(callee)
            if kind == "same":
                graphs["same"].setdefault(caller, set()).add(callee)
    for (caller, clause), made in calls.items():
        clause.may_loop = any(
            kind != "smaller" and _reaches(graphs[kind], callee, caller) for callee, kind in made
        )


def mark_tabled(relations: Iterable[Relation]) -> None:
    """Table each relation with a rule that may loop and fits any subject, if that is sound."""
    for relation in relations:
        loops = (each for each in relation.clauses if each.may_loop)
        fits_any = any(type(each.head[relation.subject]) is Meta for each in loops)
        relation.is_tabled = fits_any and _is_pure(relation)


def _is_pure(relation: Relation) -> bool:
    reached: list[object] = [relation]
    for each in reached:
        if isinstance(each, Relation):
            bodies = (goal for clause in each.clauses for goal in clause.body)
            callees = (getattr(callee, "procedure", callee) for callee, _ in bodies)
            reached += {callee for callee in callees if callee not in reached}
    return all(isinstance(each, Relation) or getattr(each, "pure", False) for each in reached)


def _calls(relation: Relation, clause: Clause) -> Iterator[tuple[Relation, str]]:
    subject = clause.head[relation.subject]
    for procedure, args in clause.body:
        callee = procedure.procedure if isinstance(procedure, Negation) else procedure
        if isinstance(callee, Relation):
            passed = args[callee.subject]
            if passed == subject:
                yield callee, "same"
            else:
                yield callee, "smaller" if passed in subterms(subject) else "other"


def _reaches(graph: Mapping[Relation, set[Relation]], start: Relation, goal: Relation) -> bool:
    seen, pending = {start}, [start]
    while pending:
        new = graph.get(pending.pop(), set()) - seen
        seen |= new
        pending += new
    return goal in seen
