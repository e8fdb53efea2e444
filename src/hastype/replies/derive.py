"""The reply of `derive`."""

from dataclasses import replace

from hastype.engine.derivations import Recorder
from hastype.engine.search import Agenda
from hastype.forward import derive as deriving
from hastype.forward.derive import typing_tree
from hastype.forward.evaluate import check_runnable, evaluate
from hastype.forward.statements import goal_of
from hastype.primitives.evaluation import Halt
from hastype.replies.eval import ending
from hastype.replies.reply import Reply
from hastype.replies.view import View
from hastype.syntax.reading import likely_notations
from hastype.syntax.source import Problem, Source
from hastype.systems import defaults
from hastype.systems.setting import Options, Setting
from hastype.teaching.homework import first_wrong_step


def derive_reply(source: Source, type_source: Source | None, options: Options, view: View) -> Reply:
    tree, errors = typing_tree(source, type_source, options, view.logic)
    return view.reply(tree, *errors)


def evaluation_reply(source: Source, options: Options, view: View) -> Reply:
    term, setting = options.read_term(source, defaults.EVALUATE)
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
        defaults.TEXTBOOK,
        "lambda" if notation == "ocaml" and "fun " not in source.text else notation,
    )


def statement_reply(source: Source, options: Options, view: View) -> Reply:
    """A derivation of any judgement of the system."""
    setting = _setting_for(source, options)
    goal: Agenda = goal_of(source, setting)
    try:
        if tree := deriving.derivation(goal, setting):
            return view.reply(tree)
        tree = deriving.partial_derivation(goal, setting)
    except Halt:
        tree = None
    return view.reply(tree, Problem("this has no derivation", source, (0, len(source.text))))


def homework_reply(source: Source, options: Options) -> Reply:
    wrong = first_wrong_step(source, _setting_for(source, options))
    return Reply("no", errors=(wrong,)) if wrong else Reply("yes", "every step is right")
