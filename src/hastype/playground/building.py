"""The replies to the page while a derivation is built by hand."""

from collections.abc import Sequence

from hastype.engine.agenda import Agenda, agenda_of
from hastype.engine.budget import OutOfBudget
from hastype.engine.state import State
from hastype.engine.terms import LogicVar
from hastype.engine.waiting import stated
from hastype.forward.statements import read_statement, setting_for
from hastype.playground.pane import Pane
from hastype.primitives.schemes import with_unknowns
from hastype.render.spellings import own_type_words
from hastype.render.statements import Statements
from hastype.render.trees import Step, Tree
from hastype.replies.reply import Reply
from hastype.syntax.resolve import count_of
from hastype.syntax.source import InvalidInput, Source, invalid
from hastype.systems import defaults
from hastype.systems.setting import Options, Setting
from hastype.teaching.by_hand import Choices, Goal, Replay, goals_in, hint

Move = tuple[str, str]
"""The place of a goal, and the name of a rule."""


def _root(source: Source, options: Options) -> tuple[Agenda, Setting]:
    """The text is a term whose type is wanted, or else any statement."""
    try:
        term, setting = options.read_term(source, defaults.TEXTBOOK)
        return setting.system.goal(setting.environment, with_unknowns(term), LogicVar()), setting
    except InvalidInput as as_term:
        setting = setting_for(source, options)
        try:
            return agenda_of(read_statement(source, setting).goals(setting)), setting
        except InvalidInput:
            if "⊢" in source.text or "|-" in source.text or not setting.system.roles.typing:
                raise
            raise as_term from None


def hand_reply(
    source: Source, options: Options, moves: Sequence[Move], hint_at: str, pane: Pane
) -> Reply:
    """The derivation after the `moves`. Those that do not fit are dropped, with the reason."""
    root, setting = _root(source, options)
    choices, remark = dict(moves), ""
    refused: Move | None = None
    while (state := Replay(setting, choices).run(root)) is None:
        if not choices:
            raise invalid("this does not hold, whatever rule is chosen")
        refused = choices.popitem()
    goals = {goal.place: goal for goal in goals_in(state)}
    if not goals:
        raise invalid("this is a side condition, which holds by no rule")
    statements = Statements(setting, names_unknowns=setting.system.grammar is None)
    statements.printer.type_words = own_type_words(setting.system.definition)
    statements.reserve(next(iter(goals.values())).args, state)
    left = [place for place, goal in goals.items() if goal.rule is None]
    shown = {
        place: statements.of_goal(statements.judgements[goal.relation], goal.args, state)
        for place, goal in goals.items()
    }
    if refused and refused[0] in goals:
        remark = _why_not(goals[refused[0]], refused[1], setting, state)
    labels = {place: f"goal {number}" for number, place in enumerate(left, 1)}
    steps = [Step(at.count("."), shown[at], x.rule or labels[at]) for at, x in goals.items()]
    fields = pane.reply(Tree(steps, statements.legend, statements.phrases)).fields
    fields["goals"] = [
        {
            "place": place,
            "label": labels[place],
            "statement": shown[place],
            "waits": goals[place].waits,
            "rules": _rules_for(goals[place], setting),
        }
        for place in left
    ]
    fields["moves"] = [(at, rule) for at, rule in choices.items() if at in goals and at not in left]
    if hint_at in left:
        fields["hint"], remark = _hint(root, setting, choices, hint_at)
    text = count_of(len(left), "open goal") if left else "The derivation is complete."
    if not left and (conditions := [statements.condition(x, state, {}) for x in stated(state)]):
        text = f"The derivation is complete, provided that {', '.join(conditions)}."
    return Reply("yes", text, {**fields, "text": text}, remark=remark)


def _hint(root: Agenda, setting: Setting, choices: Choices, place: str) -> tuple[str, str]:
    try:
        rule = hint(root, setting, choices, place)
    except OutOfBudget as stop:
        return "", f"No hint was found: {stop}."
    if rule is None:
        return "", "No choice of rules finishes this." + " Undo a step." * bool(choices)
    return rule, f"Try {rule}."


def _rules_for(goal: Goal, setting: Setting) -> list[dict[str, object]]:
    rules = (setting.system.rule_of[clause] for clause in goal.relation.clauses)
    return [
        {
            "name": rule.name,
            "premises": [each.text for each in rule.premises],
            "conclusion": rule.conclusion.text,
        }
        for rule in rules
    ]


def _why_not(goal: Goal, name: str, setting: Setting, state: State) -> str:
    clause = next((each for each in goal.relation.clauses if each.name == name), None)
    if clause is None:
        return f"There is no rule {name} for this judgement."
    rule = setting.system.rule_of[clause]
    if clause.run(state, goal.args, None) is None:
        return f"{name} concludes `{rule.conclusion.text}`, which does not unify with this goal."
    conditions = [
        f"`{each.text}`" for each in rule.premises if each.judgement.primitive or each.negated
    ]
    needs = f" It needs {' and '.join(conditions)}." if conditions else ""
    return f"{name} has the right form, but its conditions clash with the derivation.{needs}"
