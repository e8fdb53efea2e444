"""Splits the rules of a step judgement into frames, and the rules that work where frames lead.

A *frame* is a term with one part that may step in its place, as `v □` is. It is written as a
congruence rule, or as a production of an evaluation context.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from hastype.engine.agenda import Args, Procedure
from hastype.engine.clauses import Clause
from hastype.engine.relations import Property, Relation
from hastype.engine.terms import Meta, Node, Term, several, subterms
from hastype.rulefiles.expansion import PLUGGING
from hastype.rulefiles.judgement_roles import Reduction

Goal = tuple[Procedure, Args]
Path = tuple[int, ...]


class Frame(NamedTuple):
    """`guard` holds of the terms that fit the frame, and `path` has the slots down to its hole."""

    guard: Clause
    path: Path


class Split(NamedTuple):
    """Each step is one by a `local` rule, inside any number of `frames`."""

    frames: list[Frame]
    local: list[Clause]


def with_part(whole: Node, path: Path, part: Term) -> Node:
    slot, args = path[0], whole.args
    inner = with_part(args[slot], path[1:], part) if len(path) > 1 else part
    return whole.with_args((*args[:slot], inner, *args[slot + 1 :]))


def split(step: Relation, reduction: Reduction) -> Split | None:
    """None if there are no frames, or if some rule uses its context in another way."""
    outputs = len(reduction.judgement.slots) - reduction.inputs
    before, after = reduction.term, reduction.term + outputs
    if outputs > reduction.inputs or after < reduction.inputs:
        return None  # the term does not stand on both sides
    found = Split([], [])
    plugs: set[Relation] = set()
    is_closed, has_bare_rule = False, False
    for clause in step.clauses:
        if frame := _congruence(clause, step, before, after):
            found.frames.append(frame)
            continue
        plug, local = _without_context(clause, before, after)
        if plug is not None:
            plugs.add(plug)
        if plug is not None and local.body == ((step, local.head),) and _is_general(local.head):
            is_closed = True  # by `E[t] ⟶ E[t']` if `t ⟶ t'`, every rule works in a context
        else:
            has_bare_rule |= plug is None
            found.local.append(local)
    if plugs:
        if len(plugs) > 1 or found.frames or (has_bare_rule and not is_closed):
            return None
        for frame in _productions(plugs.pop()):
            if frame is None:
                return None
            found.frames.append(frame)
    return found if found.frames else None


def _congruence(clause: Clause, step: Relation, before: int, after: int) -> Frame | None:
    """For a rule whose one premise steps a part of the term, and passes all else on."""
    premises = [args for procedure, args in clause.body if procedure is step]
    if len(premises) != 1 or not _is_general(inner := premises[0]):
        return None
    whole, tests = clause.head[before], [goal for goal in clause.body if goal[0] is not step]
    frame = _frame(clause.name, whole, inner[before], tests)
    if frame is None or len({*inner}.intersection(subterms(whole))) > 1:
        return None
    head = list(inner)
    head[before], head[after] = whole, with_part(whole, frame.path, inner[after])
    return frame if tuple(head) == clause.head else None


def _without_context(clause: Clause, before: int, after: int) -> tuple[Relation | None, Clause]:
    """For `E[a] ⟶ E[b]`, the relation that plugs E, and `a ⟶ b`. Else None, and the rule."""
    ends = [
        goal
        for slot in (before, after)
        for goal in clause.body
        if isinstance(goal[0], Relation)
        and goal[0].name == PLUGGING
        and goal[1][2] is clause.head[slot]
    ]
    if len(ends) != 2:
        return None, clause
    (plug, (context, redex, _)), (_, (same, result, _)) = ends
    head, body = list(clause.head), tuple(goal for goal in clause.body if goal not in ends)
    head[before], head[after] = redex, result
    used = subterms(several(*head, *(arg for _, args in body for arg in args)))
    if type(context) is not Meta or context != same or context in used:
        return None, clause
    assert isinstance(plug, Relation)
    return plug, replace(clause, head=tuple(head), body=body)


def _productions(plug: Relation) -> Iterator[Frame | None]:
    """The frame of each production of a context but `[]`, or None for one that is no frame."""
    has_hole = False
    for clause in plug.clauses:
        _, filler, whole = clause.head
        inner = [args[2] for procedure, args in clause.body if procedure is plug]
        tests = [goal for goal in clause.body if goal[0] is not plug]
        if whole == filler and not clause.body:
            has_hole = True
        else:
            yield _frame(clause.name, whole, inner[0], tests) if len(inner) == 1 else None
    if not has_hole:
        yield None


def _frame(name: str, whole: Term, hole: Term, tests: list[Goal]) -> Frame | None:
    """None unless the hole is under no binder, and the other parts are only tested."""
    metas = tuple(part for part in subterms(whole) if type(part) is Meta)
    others = set(metas) - {hole}
    are_tests = all(isinstance(test, Property) and {*args} <= others for test, args in tests)
    path = _path_to(hole, whole)
    if not path or not are_tests or not _is_general(metas):
        return None
    return Frame(Clause(name, (whole,), tuple(tests), may_loop=False), path)


def _path_to(hole: Term, whole: Term) -> Path | None:
    if type(whole) is not Node:
        return () if whole == hole else None
    scopes = {slot for _, scope in whole.form.binds for slot in scope}
    for slot, arg in enumerate(whole.args):
        if slot not in scopes and (path := _path_to(hole, arg)) is not None:
            return slot, *path
    return None


def _is_general(patterns: Args) -> bool:
    """Whether they are distinct metavariables, and so fit anything."""
    return all(type(each) is Meta for each in patterns) and len({*patterns}) == len(patterns)
