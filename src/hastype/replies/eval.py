"""The reply of `eval`."""

from hastype.engine.budget import OutOfBudget
from hastype.forward.evaluate import DEFAULT_FUEL, Run, check_runnable, evaluate, with_contents
from hastype.replies.reply import Reply
from hastype.syntax import forms
from hastype.syntax.printing import show
from hastype.syntax.source import Problem, Source
from hastype.systems import defaults
from hastype.systems.setting import Options

_WIDTH = 200


def eval_reply(source: Source, options: Options, fuel: int = DEFAULT_FUEL) -> Reply:
    """Only a stuck term is a `no`: a run-time error is an outcome that the rules define."""
    term, setting = options.read_term(source, defaults.EVALUATE)
    check_runnable(term, source, setting.system)
    setting.budget.steps = fuel
    try:
        result = evaluate(term, setting.system, setting.budget)
    except OutOfBudget as stop:
        message = f"out of fuel: {stop}" if setting.budget.spent > fuel else f"no answer: {stop}"
        return Reply("unknown", fields={"outcome": "out of fuel"}, errors=(Problem(message),))
    shown = with_contents(result.term, result.state)
    fields = {
        "outcome": result.outcome,
        "stuck" if result.outcome == "stuck" else "value": show(shown),
    }
    if result.outcome == "value":
        return Reply("yes", show(shown, setting.notation), fields)
    problem = Problem(ending(result, setting.notation), source, result.span)
    return Reply("no" if result.outcome == "stuck" else "yes", "", fields, (problem,))


def ending(result: Run, notation: str) -> str:
    """Why a run gave no value."""
    text = show(with_contents(result.term, result.state), notation)
    text = text if len(text) <= _WIDTH else f"{text[:_WIDTH]} …"
    if result.outcome == "error":
        return f"run-time error at `{text}`"
    cause = "it is not defined" if result.term.form is forms.VAR else "no rule applies"
    return f"stuck at `{text}`: {cause}"
