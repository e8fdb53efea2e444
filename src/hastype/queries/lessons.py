"""The replies that show the work: `derive`, `trace`, `unify` and `rules`."""

from dataclasses import dataclass, replace

from hastype.engine.derivations import Recorder
from hastype.engine.search import Agenda
from hastype.engine.terms import LogicVar
from hastype.queries import derive as deriving
from hastype.queries import homework, infer, prove
from hastype.queries.evaluate import check_runnable, evaluate
from hastype.queries.prover.decide import Decision
from hastype.queries.replies import Reply
from hastype.queries.runs import ending
from hastype.queries.setting import Options, Setting
from hastype.render import latex, markup, trees
from hastype.render.trees import Tree
from hastype.syntax.reading import likely_notations
from hastype.syntax.source import Problem, Source
from hastype.systems.evaluation import Halt
from hastype.systems.rejections import IllTyped
from hastype.systems.schemes import with_unknowns

FORMATS = ("text", "outline", "latex", "html", "svg")


@dataclass(frozen=True)
class View:
    """How to draw a derivation."""

    format: str = "text"
    logic: bool = False
    columns: int = 100

    def text(self, tree: Tree) -> str:
        others = {
            "outline": trees.as_outline,
            "latex": latex.derivation,
            "html": markup.as_page,
            "svg": markup.as_svg,
        }
        return (
            others[self.format](tree)
            if self.format in others
            else trees.as_text(tree, self.columns)
        )

    def reply(self, tree: Tree | None, *errors: Problem) -> Reply:
        reply = Reply("no" if errors else "yes", errors=errors)
        if tree is not None:
            reply.text = self.text(tree)
            steps = [step._asdict() for step in tree.steps]
            reply.fields = {"derivation": steps, "legend": tree.legend, "text": reply.text}
        return reply


def typing_tree(
    source: Source, type_source: Source | None, options: Options, logic: bool = False
) -> tuple[Tree | None, tuple[Problem, ...]]:
    """The derivation, or the part of one with the errors."""
    term, setting = options.read_term(source, "hm")
    type_ = None if type_source is None else setting.read_type(type_source)
    wanted = LogicVar() if type_ is None else with_unknowns(type_, variables=False)
    goal = setting.system.goal(setting.environment, with_unknowns(term), wanted)
    try:
        infer.check(term, wanted if type_ is None else type_, source, setting)
    except IllTyped as error:
        return deriving.partial_derivation(goal, setting, logic=logic), error.problems
    return deriving.derivation(goal, setting, logic=logic), ()


def derive(source: Source, type_source: Source | None, options: Options, view: View) -> Reply:
    tree, errors = typing_tree(source, type_source, options, view.logic)
    return view.reply(tree, *errors)


def evaluation(source: Source, options: Options, view: View) -> Reply:
    term, setting = options.read_term(source, "refs")
    check_runnable(term, source, setting.system)
    setting.budget.steps = 50 * deriving.MAX_STEPS
    run = evaluate(term, setting.system, setting.budget, Recorder())
    if run.outcome == "value":
        return view.reply(deriving.tree_of(run.state, setting))
    reply = view.reply(None, Problem(ending(run, setting.notation), source, run.span))
    return replace(reply, status="no" if run.outcome == "stuck" else "yes")


def _setting_for(source: Source, options: Options) -> Setting:
    notation = likely_notations(source.text)[0]
    return options.setting(
        "hm", "lambda" if notation == "ocaml" and "fun " not in source.text else notation
    )


def statement(source: Source, options: Options, view: View) -> Reply:
    """A derivation of any judgement of the system."""
    setting = _setting_for(source, options)
    goal: Agenda = homework.goal_of(source, setting)
    try:
        if tree := deriving.derivation(goal, setting):
            return view.reply(tree)
        tree = deriving.partial_derivation(goal, setting)
    except Halt:
        tree = None
    return view.reply(tree, Problem("this has no derivation", source, (0, len(source.text))))


def check(source: Source, options: Options) -> Reply:
    wrong = homework.first_wrong_step(source, _setting_for(source, options))
    return Reply("no", errors=(wrong,)) if wrong else Reply("yes", "every step is right")


def proof(source: Source, options: Options, view: View) -> Reply:
    """`prove`, with the proof drawn."""
    formula, setting = prove.question(source, options)
    decision = Decision((), formula, setting.budget)
    reply = prove.reply_for(decision, formula, setting)
    if decision.root is not None:
        return reply
    goal = setting.system.goal(
        setting.environment, prove.checked_proof(decision, formula, setting), formula
    )
    drawn = view.reply(deriving.derivation(goal, setting, logic=view.logic))
    return replace(drawn, fields=reply.fields | drawn.fields)
