"""`prove`: a proof term that `stlc` has checked, or a countermodel that has been checked."""

import re
from contextlib import suppress
from dataclasses import replace

from hastype.engine.budget import Budget, OutOfBudget
from hastype.engine.terms import Node
from hastype.queries.inhabit import Inhabitants
from hastype.queries.prover import models
from hastype.queries.prover.decide import Decision, is_provable
from hastype.queries.prover.proofs import proof_of
from hastype.queries.replies import Reply
from hastype.queries.setting import Options, Setting
from hastype.syntax import forms
from hastype.syntax.formulas import read_formula
from hastype.syntax.printing import show
from hastype.syntax.source import Source, invalid
from hastype.syntax.tptp import is_problem

_SMALL_FORMULA = 40
_STEPS_FOR_A_NEATER_PROOF = 3_000
_STEPS_FOR_CLASSICAL = 100_000


def question(source: Source, options: Options) -> tuple[Node, Setting]:
    if options.assumed:
        raise invalid("`prove` takes no assumptions; write them as premises, `A -> B`")
    notation = (
        "ocaml" if is_problem(source.text) or re.search(r"(?<!\w)'\w", source.text) else "lambda"
    )
    setting = replace(options, system="stlc").setting("stlc", notation)
    if (chosen := options.chosen_system()) not in (None, setting.system):
        raise invalid(f"`prove` decides the logic of stlc; `inhabit` searches in {chosen.name}")
    return read_formula(source), setting


def checked_proof(decision: Decision, formula: Node, setting: Setting) -> Node:
    """For a small formula, the smallest normal proof; otherwise the one that the search found."""
    term = None
    if len(decision.problem.shapes) <= _SMALL_FORMULA:
        with setting.budget.portion(_STEPS_FOR_A_NEATER_PROOF) as brief:
            term = next(Inhabitants(formula, replace(setting, budget=brief)), None)
    term = term or proof_of(decision, setting.budget)
    setting.budget.status = "checking the proof"
    search = setting.system.search(setting.budget)
    if (
        search.first(search.start(), setting.system.goal(setting.environment, term, formula))
        is None
    ):
        raise AssertionError("the proof does not have the type of its formula")
    return term


def answer(source: Source, options: Options) -> Reply:
    formula, setting = question(source, options)
    return reply_for(Decision((), formula, setting.budget), formula, setting)


def reply_for(decision: Decision, formula: Node, setting: Setting) -> Reply:
    if decision.root is None:
        proof = checked_proof(decision, formula, setting)
        text = show(proof)
        return Reply(
            "yes",
            text if setting.notation == "ocaml" else show(proof, setting.notation),
            {"term": text},
        )
    model = models.countermodel(decision, formula, setting.budget)
    atoms = [sorted(each) for each in model.atoms]
    above = [model.successors(world) for world in range(len(atoms))]
    classical = len(atoms) > 1 and _is_tautology(formula, setting.budget)
    verdict = {
        True: "not provable, though it is a classical tautology",
        False: "not provable, and no classical tautology",
        None: "not provable",
    }[classical]
    text = f"{verdict}. World 0 of this Kripke model does not force it:\n"
    text += models.as_text(atoms, above)
    worlds = [
        {"atoms": held, "above": successors} for held, successors in zip(atoms, above, strict=True)
    ]
    return Reply("no", text, {"countermodel": worlds, "classical": classical})


def _is_tautology(formula: Node, budget: Budget) -> bool | None:
    """By Glivenko's theorem. None if it is not soon known."""
    budget.steps = budget.spent + _STEPS_FOR_CLASSICAL
    with suppress(OutOfBudget):
        return is_provable([forms.ARROW(formula, forms.EMPTY())], forms.EMPTY(), budget)
    return None
