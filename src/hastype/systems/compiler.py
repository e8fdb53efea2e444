"""From a rule to a clause: functions become goals, and goals are put in a sound order."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from hastype.engine.agenda import Primitive, Procedure
from hastype.engine.clauses import Clause
from hastype.engine.equality import EQUAL
from hastype.engine.negation import Negation
from hastype.engine.relations import Relation
from hastype.engine.terms import Form, Meta, Node, Term, fresh_name, subterms
from hastype.primitives.generalisation import GEN
from hastype.primitives.lookup import EXTEND
from hastype.rulefiles.definitions import Rule
from hastype.rulefiles.judgements import Claim, Function, Judgement
from hastype.syntax import forms


@dataclass(eq=False)
class _Goal:
    """`result` is what a function gives; `waits` is what it must see the final value of."""

    claim: Claim
    procedure: Procedure
    args: tuple[Term, ...]
    result: set[Meta] = field(default_factory=set)
    waits: set[Meta] = field(default_factory=set)
    is_pattern: bool = False


def metas(patterns: Iterable[Term]) -> set[Meta]:
    return {part for pattern in patterns for part in subterms(pattern) if type(part) is Meta}


def compile_rule(
    rule: Rule,
    procedure_of: Callable[[Procedure | Judgement], Procedure],
    functions: Mapping[Form, Function],
    subject: int,
) -> tuple[Clause, tuple[Claim, ...]]:
    """The clause, and for each goal of its body the claim that it comes from."""
    goals: list[_Goal] = []
    given = metas(rule.conclusion.args[: subject + 1])

    def flatten(pattern: Term, claim: Claim, result: Term = None) -> Term:
        if type(pattern) is not Node:
            return pattern
        args = tuple(flatten(arg, claim) for arg in pattern.args)
        function = functions.get(pattern.form)
        # An environment is indexed only if its links and names are not variables.
        is_new_binding = pattern.form is forms.BINDING and claim is not rule.conclusion
        if is_new_binding and not {arg for arg in args[:2] if type(arg) is Meta} <= given:
            function = Function(EXTEND)
        if function is None:
            return pattern.with_args(args)
        result = result or Meta(fresh_name("_"), pattern.form.sort)
        waits = metas(args[slot] for slot in function.waits)
        procedure, args = procedure_of(function.procedure), function.arguments(args, result)
        goals.append(_Goal(claim, procedure, args, metas([result]), waits, function.is_pattern))
        return result

    for claim in (*rule.implied, *rule.premises):
        judgement = claim.judgement
        if judgement.primitive is EQUAL and not claim.negated:
            name, value = sorted(claim.args, key=lambda side: type(side) is not Meta)
            if type(name) is Meta and type(value) is Node and value.form in functions:
                flatten(value, claim, name)
                continue
        args = tuple(flatten(arg, claim) for arg in claim.args)
        args = tuple(args[slot] for slot in judgement.order or range(len(args)))
        procedure = procedure_of(judgement)
        if claim.negated:
            elsewhere = metas(
                arg for other in rule.claims if other is not claim for arg in other.args
            )
            own = sorted(metas(claim.args) & metas(args) - elsewhere, key=str)
            procedure, args = Negation(procedure, len(own)), (*args, *own)
        goal = _Goal(claim, procedure, args)
        if claim.negated or judgement.test:
            goal.waits = {meta for meta in metas(args) if meta.sort != forms.ENVIRONMENT}
        goals.append(goal)
    split = len(goals)
    head = tuple(flatten(arg, rule.conclusion) for arg in rule.conclusion.args)
    # What takes the conclusion apart comes first, from the outside in, and what computes it last.
    first = [goal for goal in goals[split:] if goal.is_pattern]
    first = [goal for run in _by_argument(first, head) for goal in reversed(run)]
    known = metas(head) | metas(arg for goal in first for arg in goal.args)
    last = [goal for goal in goals[split:] if not goal.is_pattern]
    goals = [*first, *_scheduled(goals[:split], known, rule), *last]
    body = tuple((goal.procedure, goal.args) for goal in goals)
    size = _size(head[subject], body) if rule.size is None else rule.size
    return Clause(rule.name, head, body, size), tuple(goal.claim for goal in goals)


def _by_argument(goals: list[_Goal], head: tuple[Term, ...]) -> Iterator[list[_Goal]]:
    """Runs of goals, each ending with one whose result stands in the head itself."""
    run = []
    for goal in goals:
        run.append(goal)
        if goal.result <= metas(head) or goal is goals[-1]:
            yield run
            run = []


def _scheduled(goals: list[_Goal], in_head: set[Meta], rule: Rule) -> list[_Goal]:
    """The written order, but that a goal follows those that it waits for or has a result of."""

    def uses_result(goal: _Goal, of: _Goal) -> bool:
        """A side condition may look at a part of the conclusion before a function gives it."""
        is_condition = isinstance(goal.procedure, Primitive) and not goal.result and not goal.waits
        return of is not goal and bool(
            (of.result - in_head if is_condition else of.result) & metas(goal.args)
        )

    needs = {goal: {other for other in goals if uses_result(goal, other)} for goal in goals}
    for goal in goals:
        later = {goal}
        while more := {other for other in goals if needs[other] & later} - later:
            later |= more
        sources = {
            other
            for other in goals
            if other not in later and not other.waits and goal.waits & metas(other.args)
        }
        needs[goal] |= sources
        unconstrained = goal.waits - in_head - metas(a for other in needs[goal] for a in other.args)
        if goal.procedure is GEN and unconstrained:
            message = "`gen` needs another premise that gives the type to generalise"
            raise rule.source.error(message, goal.claim.span)
    ordered: list[_Goal] = []
    waiting = list(goals)
    while waiting:
        ready = next((goal for goal in waiting if needs[goal].issubset(ordered)), waiting[0])
        waiting.remove(ready)
        ordered.append(ready)
    return ordered


def _size(subject: Term, body: tuple[tuple[Procedure, tuple[Term, ...]], ...]) -> int:
    """The nodes that the rule adds to a term. Only a rule that ends a derivation can be free."""
    nodes = [part for part in subterms(subject) if type(part) is Node]
    size = sum(node.form.sort == subject.form.sort and not node.form.occurrence for node in nodes)
    return size or int(any(isinstance(procedure, Relation | Negation) for procedure, _ in body))
