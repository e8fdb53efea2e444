"""The reply of `derive`."""

import re
from dataclasses import replace

from hastype.engine.agenda import agenda_of
from hastype.engine.derivations import Recorder
from hastype.engine.terms import Node
from hastype.forward.derive import MAX_STEPS, derivation, partial_derivation, tree_of, typing_tree
from hastype.forward.machines import read_program
from hastype.forward.statements import read_statement, setting_for
from hastype.replies.eval import ending, run_to_show
from hastype.replies.readings import in_any_reading
from hastype.replies.reply import Reply
from hastype.replies.view import View
from hastype.syntax.source import Problem, Source
from hastype.systems import defaults
from hastype.systems.setting import Options, Setting
from hastype.teaching.homework import assigned_statement, assigned_term, first_wrong_step

_MODULE = re.compile(r"\bmodule\s+(?:type\s+\w|[A-Z_])")


@in_any_reading()
def derive_reply(source: Source, type_source: Source | None, options: Options, view: View) -> Reply:
    tree, errors = typing_tree(source, type_source, options, view.logic, _modules(source, options))
    return view.reply(tree, *errors)


def _modules(source: Source, options: Options) -> tuple[Node, Setting] | None:
    """The term and setting of a text that has OCaml's modules, or None for any other text.

    Such a text is under `ocaml` by default, and may be a list of items.
    """
    system = options.chosen_system()
    if not _MODULE.search(source.text) or (system and not system.vocabulary.ocaml):
        return None
    from hastype.ocaml.files import as_one_term, reads_as_definitions

    if not reads_as_definitions(source):
        return options.read_term(source, defaults.OCAML)
    setting = options.setting(defaults.OCAML, "ocaml")
    return as_one_term(source, setting), setting


@in_any_reading()
def evaluation_reply(source: Source, options: Options, view: View) -> Reply:
    configuration, machine, setting = read_program(source, options, is_small=False)
    setting.budget.steps = 50 * MAX_STEPS
    run = (
        machine.run(configuration, setting.budget, recorder=Recorder())
        if machine
        else run_to_show(configuration[0], setting, Recorder())
    )
    if run.outcome == "value":
        return view.reply(tree_of(run.state, setting))
    reply = view.reply(None, Problem(ending(run, setting.notation), source, run.span))
    return replace(reply, status="no" if run.outcome == "stuck" else "yes")


@in_any_reading(is_term=False)
def statement_reply(source: Source, options: Options, view: View) -> Reply:
    """A derivation of any judgement of the system."""
    setting = setting_for(source, options)
    goal = agenda_of(read_statement(source, setting, rigid=False).goals(setting))
    # Decide the goal first. A search that records its rules cannot use tabling, and may not end.
    search = setting.system.search(setting.budget)
    holds = search.first(search.start(), goal) is not None
    if holds and (tree := derivation(goal, setting)):
        return view.reply(tree)
    failure = Problem("this has no derivation", source, (0, len(source.text)))
    return view.reply(partial_derivation(goal, setting), failure)


def homework_reply(
    source: Source,
    options: Options,
    *,
    term: Source | None = None,
    type_: Source | None = None,
    statement: Source | None = None,
) -> Reply:
    """Check a written derivation. If a `term` or a `statement` is given, it must conclude that."""
    setting, assignment = setting_for(source, options), None
    if statement is not None:
        assignment = assigned_statement(statement, setting_for(statement, options))
    elif term is not None:
        subject, its = options.read_term(term, defaults.TEXTBOOK)
        text = term.text if type_ is None else f"{term.text} : {type_.text}"
        assignment = assigned_term(subject, type_ and its.read_type(type_), its, text)
    wrong = first_wrong_step(source, setting, assignment)
    return Reply("no", errors=(wrong,)) if wrong else Reply("yes", "every step is right")
