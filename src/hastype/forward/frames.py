"""Splits the rules of a step judgement into frames, and the rules that work where frames lead.

A *frame* is a term with one part that may step in its place, as `v □` is. It is written as a
congruence rule, or as a production of an evaluation context. A sequence such as
`v1, ..., vm, □, t1, ..., tn` is gone through link by link, with a frame for each move.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from toolz import concat

from hastype.engine.clauses import Clause
from hastype.engine.relations import Property, Relation
from hastype.engine.search import Search
from hastype.engine.terms import Meta, Node, Term, form_of, several, subterms
from hastype.forward.runs import RUN, Goal, Runs, has_run, is_general
from hastype.rulefiles.helper_rules import PLUGGING
from hastype.rulefiles.judgement_roles import Reduction
from hastype.syntax.sequences import SEQUENCE

Path = tuple[int, ...]


class Frame(NamedTuple):
    """`guard` holds of the terms that fit the frame, and `path` has the slots down to its hole."""

    guard: Clause
    path: Path

    def hole_of(self, term: Node) -> Node | None:
        """The part in the hole, if a known term has the frame's forms. It may still not fit."""
        return part_at(term, self.path) if may_match(self.guard.head[0], term) else None

    def fits(self, term: Node, search: Search) -> bool:
        branch = self.guard.run(search.start(), (term,), None)
        return branch is not None and (branch[1] is None or search.first(*branch) is not None)


class Split(NamedTuple):
    """Each step is one by a `local` rule, inside any number of `frames`."""

    frames: list[Frame]
    local: list[Clause]


def may_match(pattern: Term, term: Term) -> bool:
    """Whether a known term has the pattern's forms. This picks rules, and decides nothing."""
    if type(pattern) is not Node:
        return True
    return form_of(term) is pattern.form and all(map(may_match, pattern.args, term.args))


def part_at(term: Node, path: Path) -> Node:
    for slot in path:
        term = term.args[slot]
    return term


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
        if frames := _congruence(clause, step, before, after):
            found.frames.extend(frames)
            continue
        plug, local = _without_context(clause, before, after)
        if plug is not None:
            plugs.add(plug)
        if plug is not None and local.body == ((step, local.head),) and is_general(local.head):
            is_closed = True  # by `E[t] ⟶ E[t']` if `t ⟶ t'`, every rule works in a context
        else:
            has_bare_rule |= plug is None
            found.local.append(local)
    if plugs:
        if len(plugs) > 1 or found.frames or (has_bare_rule and not is_closed):
            return None
        productions = list(_productions(plugs.pop()))
        if not all(productions):
            return None
        found.frames.extend(concat(productions))
    # Frames are found by the form of a node, so the links of a sequence can serve only one rule.
    links = Counter(frame.guard.head[0].form for frame in found.frames)
    if any(count > 2 and form.sort.startswith(SEQUENCE) for form, count in links.items()):
        return None
    return found if found.frames else None


def _congruence(clause: Clause, step: Relation, before: int, after: int) -> list[Frame]:
    """The frames of a rule whose one premise steps a part of the term, and passes all else on."""
    runs = Runs(clause)
    premises = [args for procedure, args in runs.others if procedure is step]
    if len(premises) != 1 or not is_general(inner := premises[0]):
        return []
    head, expected = list(map(runs.restored, clause.head)), list(inner)
    whole, hole = head[before], inner[before]
    if not (path := _path_to(hole, whole)) or len({*inner}.intersection(subterms(whole))) > 1:
        return []
    expected[before], expected[after] = whole, with_part(whole, path, inner[after])
    tests = [goal for goal in runs.others if goal[0] is not step]
    return _frames(whole, hole, tests, runs) if head == expected else []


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


def _productions(plug: Relation) -> Iterator[list[Frame]]:
    """The frames of each production of a context but `[]`. One that is no frame has none."""
    has_hole = False
    for clause in plug.clauses:
        (_, filler, whole), runs = clause.head, Runs(clause)
        inner = [args[2] for procedure, args in runs.others if procedure is plug]
        tests = [goal for goal in runs.others if goal[0] is not plug]
        if whole == filler and not clause.body:
            has_hole = True
        else:
            yield _frames(runs.restored(whole), inner[0], tests, runs) if len(inner) == 1 else []
    if not has_hole:
        yield []


def _frames(whole: Term, hole: Term, tests: list[Goal], runs: Runs) -> list[Frame]:
    """One frame. If the hole follows a run, three: into the run, past an item, and into an item."""
    if not is_general(metas := _metas(whole)) or not _only_tests(tests, {*metas} - {hole}):
        return []
    parts = [(whole, hole, tests)]
    if run := next((part for part in subterms(whole) if form_of(part) is RUN), None):
        link, end, _ = run.args
        if not (path := _path_to(run, whole)) or form_of(end) is not link.form:
            return []
        if type(end.args[1]) is not Meta or hole not in _metas(end.args[0]):
            return []
        if not _only_tests(runs.tests[link], {*_metas(link)}):
            return []
        later = link.args[1]
        parts = [
            (with_part(whole, path, later), later, tests),
            (link, later, runs.tests[link]),
            (end, hole, tests),
        ]
    frames = []
    for pattern, its_hole, goals in parts:
        if has_run(pattern) or not (path := _path_to(its_hole, pattern)):
            return []
        own = tuple(goal for goal in goals if goal[1][0] in _metas(pattern))
        frames.append(Frame(Clause("a frame", (pattern,), own, may_loop=False), path))
    return frames


def _metas(pattern: Term) -> tuple[Meta, ...]:
    return tuple(part for part in subterms(pattern) if type(part) is Meta)


def _only_tests(goals: list[Goal], metas: set[Meta]) -> bool:
    """Whether each goal tests one of the metavariables, as `v` is tested."""
    return all(isinstance(x, Property) and len(args) == 1 and args[0] in metas for x, args in goals)


def _path_to(hole: Term, whole: Term) -> Path | None:
    """None unless the hole is there, and under no binder."""
    if whole == hole:
        return ()
    if type(whole) is not Node:
        return None
    scopes = {slot for _, scope in whole.form.binds for slot in scope}
    for slot, arg in enumerate(whole.args):
        if slot not in scopes and (path := _path_to(hole, arg)) is not None:
            return slot, *path
    return None
