"""Puts the runs of a rule, such as `v1, ..., vn`, back into its patterns.

`rulefiles/expansion.py` made each into a goal. Its arguments are the list of each stem, any other
metavariables of an item, what follows the run, and the whole sequence.
"""

from collections import Counter

from hastype.engine.agenda import Args, Procedure
from hastype.engine.clauses import Clause
from hastype.engine.relations import Relation
from hastype.engine.terms import Meta, Node, Term, form, form_of, several, subterms
from hastype.rulefiles.helper_rules import RUNNING
from hastype.syntax.sequences import NIL, SEQUENCE

Goal = tuple[Procedure, Args]

RUN = form("a run", SEQUENCE, (SEQUENCE, SEQUENCE, "several"))
"""A link that holds one item, what follows the run, and the lists of its stems."""


def link_of(procedure: Procedure) -> Clause | None:
    """If the procedure makes a run in a sequence, the clause for one link and those after it."""
    if not isinstance(procedure, Relation) or procedure.name != RUNNING:
        return None
    clause = procedure.clauses[1]
    link = clause.head[-1]
    return Clause(clause.name, (link,), clause.body) if type(link) is Node else None


def is_general(patterns: Args) -> bool:
    """Whether they are distinct metavariables, and so fit anything."""
    return all(type(each) is Meta for each in patterns) and len({*patterns}) == len(patterns)


class Runs:
    """Those of one clause. `others` has the goals that are left.

    `tests` has, for the link of each `RUN`, the goals that its item must meet.
    """

    def __init__(self, clause: Clause) -> None:
        runs = [goal for goal in clause.body if link_of(goal[0])]
        uses = Counter(each for _, args in runs for each in args[:-2])
        # A list stands once on each side, unless it ties two runs together.
        runs = [goal for goal in runs if all(uses[x] == 2 and _is_list(x) for x in goal[1][:-2])]
        self.by_result = {args[-1]: (procedure, args) for procedure, args in runs}
        self.others = [goal for goal in clause.body if goal not in runs]
        self.tests: dict[Node, list[Goal]] = {}

    def restored(self, pattern: Term) -> Term:
        """A run that fits the whole rest of any sequence becomes a metavariable."""
        if type(pattern) is Node:
            return pattern.with_args(tuple(map(self.restored, pattern.args)))
        if pattern not in self.by_result:
            return pattern
        procedure, (*lists, end, _) = self.by_result[pattern]
        clause = link_of(procedure)
        assert clause is not None
        cons, item = clause.head[0].form, clause.head[0].args[0]
        tests = [goal for goal in clause.body if goal[0] is not procedure]
        if form_of(end) is NIL and not tests and is_general(item.args):
            return Meta(f"{lists} {item.args}", cons.sort)
        link = cons(item, Meta("the later links", cons.sort))
        self.tests[link] = tests
        return RUN(link, self.restored(end), several(*lists))


def has_run(pattern: Term) -> bool:
    return any(form_of(part) is RUN for part in subterms(pattern))


def _is_list(term: Term) -> bool:
    return type(term) is Meta and term.sort == SEQUENCE
