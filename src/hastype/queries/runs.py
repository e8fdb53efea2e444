"""The replies about single terms and types: `eval`, `erase`, `rank` and `elaborate`."""

from hastype.engine.budget import OutOfBudget
from hastype.queries import explicit
from hastype.queries.evaluate import DEFAULT_FUEL, Run, check_runnable, evaluate, with_contents
from hastype.queries.replies import Reply
from hastype.queries.setting import Options
from hastype.syntax import forms
from hastype.syntax.printing import printer_for, show
from hastype.syntax.reading import read_type
from hastype.syntax.source import Problem, Source

_WIDTH = 200


def run(source: Source, options: Options, fuel: int = DEFAULT_FUEL) -> Reply:
    """Only a stuck term is a `no`: a run-time error is an outcome that the rules define."""
    term, setting = options.read_term(source, "refs")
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


def erase(source: Source, options: Options, *, partial: bool = False) -> Reply:
    term, setting = options.read_term(source, "f-omega")
    erased = explicit.erase(term, partial=partial)
    return Reply("yes", show(erased, setting.notation), {"term": show(erased)})


def rank(source: Source, options: Options) -> Reply:
    system = options.chosen_system()
    number = explicit.rank(read_type(source, system.vocabulary) if system else read_type(source))
    return Reply("yes", str(number), {"rank": number})


def elaborate(source: Source, options: Options) -> Reply:
    term, setting = options.read_term(source, "hm")
    explicit_term, type_ = explicit.elaborate(term, source, setting)
    printers = printer_for(setting.notation), printer_for("ocaml")
    text = f"{printers[0].show(explicit_term)}\n: {printers[0].show(type_)}"
    return Reply(
        "yes", text, {"term": printers[1].show(explicit_term), "type": printers[1].show(type_)}
    )
