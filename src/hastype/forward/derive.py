"""The derivation that the relation built, as a tree to draw."""

from collections.abc import Sequence
from itertools import pairwise

from toolz import unique
from unification import unify

from hastype.engine.agenda import Agenda
from hastype.engine.budget import OutOfBudget
from hastype.engine.derivations import Failure, Recorder, Use, uses
from hastype.engine.state import State
from hastype.engine.terms import Form, LogicVar, Node, form_of
from hastype.forward import infer
from hastype.forward.explain.conflict import failed_claims, find_conflict
from hastype.forward.explain.descent import after_goals, dead_end
from hastype.primitives.schemes import with_unknowns
from hastype.render.spellings import own_type_words
from hastype.render.statements import CONNECTIVES, Statements
from hastype.render.trees import Step, Tree
from hastype.syntax import forms
from hastype.syntax.rejections import IllTyped
from hastype.syntax.source import Problem, Source, invalid
from hastype.systems import defaults
from hastype.systems.roles import roles_of
from hastype.systems.setting import Options, Setting
from hastype.systems.system import CompiledSystem

MAX_STEPS = 2_000


def derivation(goal: Agenda, setting: Setting, *, logic: bool = False) -> Tree | None:
    """The tree of the goal's first solution, or None if it has none."""
    search = setting.system.search(setting.budget, Recorder())
    state = search.first(search.start(), goal)
    return None if state is None else tree_of(state, setting, logic=logic)


def partial_derivation(goal: Agenda, setting: Setting, *, logic: bool = False) -> Tree | None:
    """The branch that got furthest, with the goal that failed marked."""
    if setting.system.grammar is not None:
        return _down_to_the_dead_end(goal, setting)
    conflict = find_conflict(setting.system.search(setting.budget).start(), goal, setting.system)
    if conflict is None:
        return None
    return tree_of(conflict.failure.state, setting, logic=logic, failure=conflict.failure)


def _down_to_the_dead_end(goal: Agenda, setting: Setting) -> Tree | None:
    """The rules on the way to the goal that fails, each with the premises that hold."""
    system, recorder = setting.system, Recorder()
    search = system.search(setting.budget)
    search.on_kanren = False
    if (end := dead_end(search.start(), goal, system)) is None:
        return None
    search.recorder, state, (procedure, args) = recorder, end.state, end.goal
    for level in end.levels:
        state, _ = recorder.enter(level.relation, level.clause, state, level.args, None)
        state = after_goals(state, level.held)
    for outer, inner in pairwise(end.levels):  # a term was tried at any type, not the one asked
        asked = unify(outer.failed[1], inner.args, state)
        state = state if asked is False else asked
    statements = Statements(setting)
    judgement = statements.judgements.get(procedure)  # type: ignore[call-overload]
    if not end.levels and judgement is None:
        return None
    steps = _steps(state, setting, statements) if end.levels else []
    written = [level for level in end.levels if level.clause not in system.hidden]
    claim = end.levels[-1].claim if end.levels else None
    if judgement is not None and (judgement.helper is None or judgement.is_property):
        text = statements.statement(judgement, args, state)
    elif claim is None or claim is system.rule_of[written[-1].clause].conclusion:
        last = max(i for i, step in enumerate(steps) if step.depth == len(written) - 1)
        steps[last] = steps[last]._replace(failed=True)
        return Tree(steps, statements.legend, statements.phrases)
    else:
        called = getattr(procedure, "procedure", procedure)
        is_whole = judgement is None and called is system.procedure(claim.judgement)
        text = statements.premise(claim, args, state) if is_whole else claim.text
    return Tree([*steps, Step(len(written), text, "", True)], statements.legend, statements.phrases)


def tree_of(
    state: State,
    setting: Setting,
    *,
    logic: bool = False,
    failure: Failure | None = None,
) -> Tree:
    """The derivation that `state` has recorded.

    With a `failure`, the step that failed is marked.
    """
    statements = Statements(setting, logic=logic)
    return Tree(_steps(state, setting, statements, failure), statements.legend, statements.phrases)


def _steps(
    state: State, setting: Setting, statements: Statements, failure: Failure | None = None
) -> list[Step]:
    failed = failure and failure.use
    while failed and failed.clause in setting.system.hidden and failed.parent:
        failed = failed.parent
    system, logic = setting.system, statements.logic
    used = [
        use
        for use in shown_uses(state, system)
        if not logic or use.relation in (system.typing, system.start)
    ]
    if len(used) > MAX_STEPS:
        raise OutOfBudget(
            f"the derivation has {len(used):,} steps, and at most {MAX_STEPS:,} are drawn"
        )
    if not used:
        raise invalid("this is a side condition, which holds by no rule")
    statements.printer.type_words = {} if logic else own_type_words(system.definition)
    statements.reserve(used[0].args, state)
    names = _logical_names(setting) if logic else {}
    texts = _conditions(failure, Statements(setting) if logic else statements) if failure else []
    depths: dict[int, int] = {}
    steps = []
    for use in used:
        setting.budget.spend(1)
        outer = next((each for each in use.outward() if id(each) in depths), None)
        depth = depths[id(use)] = depths[id(outer)] + 1 if outer else 0
        name = names.get(use.clause.name, use.clause.name)
        steps.append(Step(depth, statements.of(use, state), name, use is failed and not texts))
    if texts and id(failed) in depths:
        steps.append(Step(depths[id(failed)] + 1, " or ".join(texts), "", True))
    return steps


def shown_uses(state: State, system: CompiledSystem) -> list[Use]:
    """The uses of rules to draw: not those of hidden rules, nor any inside a function's call."""
    unseen: set[int] = set()
    for use in (used := uses(state)):
        helper = system.rule_of[use.clause].conclusion.judgement.helper
        if id(use.parent) in unseen or (helper is not None and not helper.shrinks):
            unseen.add(id(use))
    return [use for use in used if use.clause not in system.hidden and id(use) not in unseen]


def _conditions(failure: Failure, statements: Statements) -> list[str]:
    """The texts of the premises that may have failed.

    A call in the conclusion is not among them.
    """
    if failure.use is None or failure.procedure is None:
        return []
    conclusion = statements.system.rule_of[failure.use.clause].conclusion
    claims = list(failed_claims(statements.system, failure.use, failure))
    texts = (
        statements.premise(claim, args, state) if args else claim.text
        for claim, args, state in claims
        if claim is not conclusion
    )
    return list(unique(texts)) if claims else ["no rule applies"]


def _logical_names(setting: Setting) -> dict[str, str]:
    """The names that logic gives the typing rules, such as `→I` and `∧E`."""
    roles = roles_of(setting.system)

    def sign(form: Form | None, letter: str) -> Sequence[str]:
        return [CONNECTIVES[form] + letter] if form in CONNECTIVES else []

    results = ((each, form_of(each.head[2])) for each in roles.introductions)
    cuts = [each for each in setting.system.typing.clauses if form_of(each.head[1]) is forms.LET]
    return {
        **{each.name: "Ax" for each in roles.heads if form_of(each.head[1]) is forms.VAR},
        **{each.name: "Cut" for each in cuts},
        **{each.name: name for each, form in results for name in sign(form, "I")},
        **{rule.clause.name: name for rule in roles.eliminations for name in sign(rule.of, "E")},
    }


def typing_tree(
    source: Source,
    type_source: Source | None,
    options: Options,
    logic: bool = False,
    read: tuple[Node, Setting] | None = None,
) -> tuple[Tree | None, tuple[Problem, ...]]:
    """The derivation and no errors; or, for an ill-typed term, a partial one and the errors.

    A caller that has already parsed the term passes it as `read`.
    """
    term, setting = read or options.read_term(source, defaults.TEXTBOOK)
    if logic and setting.system.grammar:
        raise invalid(
            "`--logic` needs the built-in connectives, and this system has its own grammar"
        )
    type_ = None if type_source is None else setting.read_type(type_source)
    wanted = LogicVar() if type_ is None else with_unknowns(type_, variables=False)
    goal = setting.system.goal(setting.environment, with_unknowns(term), wanted)
    try:
        infer.check(term, wanted if type_ is None else type_, source, setting)
    except IllTyped as error:
        return partial_derivation(goal, setting, logic=logic), error.problems
    return derivation(goal, setting, logic=logic), ()
