"""The reply of `prove`."""

from dataclasses import replace

from hastype.backward.prove import checked_proof, is_tautology, read_question
from hastype.backward.prover import models
from hastype.backward.prover.decide import Decision
from hastype.engine.terms import Node
from hastype.forward import derive as deriving
from hastype.replies.reply import Reply
from hastype.replies.view import View
from hastype.syntax.printing import show
from hastype.syntax.source import Source
from hastype.systems.setting import Options, Setting


def drawn_proof_reply(source: Source, options: Options, view: View) -> Reply:
    """`prove`, with the proof drawn."""
    formula, setting = read_question(source, options)
    decision = Decision((), formula, setting.budget)
    reply = _decision_reply(decision, formula, setting)
    if decision.root is not None:
        return reply
    goal = setting.system.goal(
        setting.environment, checked_proof(decision, formula, setting), formula
    )
    drawn = view.reply(deriving.derivation(goal, setting, logic=view.logic))
    return replace(drawn, fields=reply.fields | drawn.fields)


def prove_reply(source: Source, options: Options) -> Reply:
    formula, setting = read_question(source, options)
    return _decision_reply(Decision((), formula, setting.budget), formula, setting)


def _decision_reply(decision: Decision, formula: Node, setting: Setting) -> Reply:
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
    classical = len(atoms) > 1 and is_tautology(formula, setting.budget)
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
