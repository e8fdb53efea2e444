"""The derivation that the relation built, as a tree to draw."""

from collections.abc import Sequence

from hastype.engine.budget import OutOfBudget
from hastype.engine.derivations import Recorder, Use, uses
from hastype.engine.search import Agenda, Args, Procedure
from hastype.engine.state import State
from hastype.engine.terms import Form, LogicVar, Node, Term, form_of
from hastype.engine.traversal import resolve
from hastype.forward import infer
from hastype.forward.explain.conflict import find_conflict
from hastype.primitives.environments import ANONYMOUS, unchain
from hastype.primitives.schemes import AXIOM, with_unknowns
from hastype.render.trees import Step, Tree
from hastype.rulefiles.judgements import Judgement
from hastype.syntax import forms, operators
from hastype.syntax.layout import Layout, Part, atom, infix
from hastype.syntax.printing import PRETTY, Printer, printer_for
from hastype.syntax.rejections import IllTyped
from hastype.syntax.source import Problem, Source
from hastype.systems import defaults
from hastype.systems.roles import roles_of
from hastype.systems.setting import Options, Setting
from hastype.systems.system import CompiledSystem

MAX_STEPS = 2_000
_LONG_ENVIRONMENT = 28
_CONNECTIVES = {
    forms.ARROW: "→",
    forms.PRODUCT: "∧",
    forms.SUM: "∨",
    forms.UNIT_TYPE: "⊤",
    forms.EMPTY: "⊥",
}


class LogicPrinter(Printer):
    """Types as formulas."""

    def type_layout(self, node: Node) -> Layout:
        form, args = node.form, node.args
        if form is forms.ARROW and args[1] == forms.EMPTY():
            return Layout(operators.PREFIX, ["¬", Part(args[0], operators.PREFIX)])
        if form in (forms.PRODUCT, forms.SUM):
            level = operators.TIMES if form is forms.PRODUCT else operators.PLUS
            return infix(args[0], [f" {_CONNECTIVES[form]} "], args[1], level, "right")
        return atom("⊤") if form is forms.UNIT_TYPE else super().type_layout(node)

    def type_name(self, name: Term) -> str:
        return super().type_name(name).removeprefix("'")


class Statements:
    """Prints the goals of one derivation, with the same names throughout."""

    def __init__(self, setting: Setting, *, logic: bool = False, abbreviate: bool = True) -> None:
        self.logic, self.abbreviate = logic, abbreviate
        self.printer = LogicPrinter() if logic else printer_for(setting.notation)
        self.judgements = {relation: each for each, relation in setting.system.relations.items()}
        self.short: dict[tuple[str, ...], str] = {}
        self.legend: list[str] = []

    def reserve(self, args: Args, state: State) -> None:
        for arg in args:
            self.printer.type_names.reserve(resolve(arg, state))

    def environment(self, environment: Term, state: State) -> str:
        items: list[str] = []
        for name, entry in unchain(environment, state)[0]:
            type_ = resolve(entry, state)
            type_ = type_.args[0] if type(type_) is Node and type_.form is AXIOM else type_
            if name != ANONYMOUS:
                items.append(
                    self.printer.show(
                        type_ if self.logic else forms.BINDING(forms.NO_BINDINGS(), name, type_)
                    )
                )
        known = next((n for n in range(len(items), 0, -1) if tuple(items[:n]) in self.short), 0)
        text = ", ".join(
            [*[self.short.get(tuple(items[:known]), "")] * bool(known), *items[known:]]
        )
        if len(text) > _LONG_ENVIRONMENT and self.abbreviate:
            self.legend.append(f"Γ{len(self.legend) + 1} = {text}")
            text = self.short[tuple(items)] = f"Γ{len(self.legend)}"
        return text

    def statement(self, judgement: Judgement, args: Args, state: State) -> str:
        def shown(slot: int) -> str:
            sort = judgement.slots[slot]
            if sort == forms.ENVIRONMENT:
                return self.environment(args[slot], state) or ("" if self.logic else "∅")
            return self.printer.show(resolve(args[slot], state), sort)

        state.search.budget.spend(0)
        if self.logic:
            return f"{shown(0)} ⊢ {shown(2)}".strip()
        return " ".join(
            shown(p) if isinstance(p, int) else PRETTY.get(p, p) for p in judgement.pieces
        )

    def of(self, use: Use, state: State) -> str:
        return self.statement(self.judgements[use.relation], use.args, state)


def derivation(goal: Agenda, setting: Setting, *, logic: bool = False) -> Tree | None:
    search = setting.system.search(setting.budget, Recorder())
    state = search.first(search.start(), goal)
    return None if state is None else tree_of(state, setting, logic=logic)


def partial_derivation(goal: Agenda, setting: Setting, *, logic: bool = False) -> Tree | None:
    """The branch that got furthest, with the goal that failed marked."""
    conflict = find_conflict(
        setting.system.search(setting.budget).start(), goal, setting.system.typing
    )
    if conflict is None:
        return None
    state, use, procedure, _, _ = conflict.failure
    return tree_of(state, setting, logic=logic, failed=use, condition=procedure)


def tree_of(
    state: State,
    setting: Setting,
    *,
    logic: bool = False,
    failed: Use | None = None,
    condition: Procedure | None = None,
) -> Tree:
    """With a `condition`, it is that premise of the `failed` use that does not hold."""
    system, statements = setting.system, Statements(setting, logic=logic)
    used = [
        use for use in uses(state) if not logic or use.relation in (system.typing, system.start)
    ]
    if len(used) > MAX_STEPS:
        raise OutOfBudget(
            f"the derivation has {len(used):,} steps, and at most {MAX_STEPS:,} are drawn"
        )
    statements.reserve(used[0].args, state)
    names = _logical_names(setting) if logic else {}
    texts = [] if failed is None or condition is None else _conditions(failed, condition, system)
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
    return Tree(steps, statements.legend)


def _conditions(use: Use, procedure: Procedure, system: CompiledSystem) -> list[str]:
    """The premises that call `procedure`. A function in the conclusion is no premise."""
    conclusion = system.rule_of[use.clause].conclusion
    claims = zip(use.clause.body, system.claims_of[use.clause], strict=True)
    texts = [claim.text for (callee, _), claim in claims if callee is procedure]
    return [text for text in dict.fromkeys(texts or ["no rule applies"]) if text != conclusion.text]


def _logical_names(setting: Setting) -> dict[str, str]:
    roles = roles_of(setting.system)

    def sign(form: Form | None, letter: str) -> Sequence[str]:
        return [_CONNECTIVES[form] + letter] if form in _CONNECTIVES else []

    results = ((each, form_of(each.head[2])) for each in roles.introductions)
    cuts = [each for each in setting.system.typing.clauses if form_of(each.head[1]) is forms.LET]
    return {
        **{each.name: "Ax" for each in roles.heads if form_of(each.head[1]) is forms.VAR},
        **{each.name: "Cut" for each in cuts},
        **{each.name: name for each, form in results for name in sign(form, "I")},
        **{rule.clause.name: name for rule in roles.eliminations for name in sign(rule.of, "E")},
    }


def typing_tree(
    source: Source, type_source: Source | None, options: Options, logic: bool = False
) -> tuple[Tree | None, tuple[Problem, ...]]:
    """The derivation, or the part of one with the errors."""
    term, setting = options.read_term(source, defaults.TEXTBOOK)
    type_ = None if type_source is None else setting.read_type(type_source)
    wanted = LogicVar() if type_ is None else with_unknowns(type_, variables=False)
    goal = setting.system.goal(setting.environment, with_unknowns(term), wanted)
    try:
        infer.check(term, wanted if type_ is None else type_, source, setting)
    except IllTyped as error:
        return partial_derivation(goal, setting, logic=logic), error.problems
    return derivation(goal, setting, logic=logic), ()
