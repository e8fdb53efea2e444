"""`prove`: a proof term that `stlc` has checked, or a countermodel that has been checked."""

import re
from contextlib import suppress
from dataclasses import replace

from hastype.backward.inhabit import Inhabitants
from hastype.backward.prover.decide import Decision, is_provable
from hastype.backward.prover.proofs import proof_of
from hastype.engine.budget import Budget, OutOfBudget
from hastype.engine.terms import Node
from hastype.syntax import forms
from hastype.syntax.formulas import read_formula
from hastype.syntax.source import Source, invalid
from hastype.syntax.tptp import is_problem
from hastype.systems import defaults
from hastype.systems.loader import load
from hastype.systems.setting import Options, Setting

_SMALL_FORMULA = 40
_STEPS_FOR_A_NEATER_PROOF = 3_000
_STEPS_FOR_CLASSICAL = 100_000


def read_question(source: Source, options: Options) -> tuple[Node, Setting]:
    if options.assumed:
        raise invalid("`prove` takes no assumptions; write them as premises, `A -> B`")
    notation = (
        "ocaml" if is_problem(source.text) or re.search(r"(?<!\w)'\w", source.text) else "lambda"
    )
    setting = replace(options, system=defaults.LOGIC).setting(defaults.LOGIC, notation)
    if (chosen := options.chosen_system()) not in (None, load(defaults.LOGIC)):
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


def is_tautology(formula: Node, budget: Budget) -> bool | None:
    """By Glivenko's theorem. None if it is not soon known."""
    budget.steps = budget.spent + _STEPS_FOR_CLASSICAL
    with suppress(OutOfBudget):
        return is_provable([forms.ARROW(formula, forms.EMPTY())], forms.EMPTY(), budget)
    return None
