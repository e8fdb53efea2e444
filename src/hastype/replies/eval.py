"""The reply of `eval`."""

from dataclasses import replace

from hastype.engine.budget import OutOfBudget
from hastype.engine.derivations import Recorder
from hastype.engine.terms import Node
from hastype.forward.evaluate import DEFAULT_FUEL, Run, check_defined, evaluate, with_contents
from hastype.forward.machines import Step, by_small_steps, read_program
from hastype.primitives.evaluation import CannotRun
from hastype.replies.readings import in_any_reading
from hastype.replies.reply import Reply
from hastype.syntax import forms
from hastype.syntax.printing import show
from hastype.syntax.source import Problem, Source
from hastype.systems.setting import Options, Setting

_WIDTH, _WIDEST_ALIGNED = 200, 60
_STEPS_OF_AN_ENDLESS_RUN = 100


@in_any_reading()
def eval_reply(
    source: Source, options: Options, fuel: int = DEFAULT_FUEL, *, steps: bool = False
) -> Reply:
    """Only a stuck term is a `no`: a run-time error is an outcome that the rules define."""
    program = read_program(source, options, is_small=steps or None)
    configuration, machine, setting = program
    setting.budget.steps = fuel
    taken: list[tuple[Node, list[str]]] = []
    try:
        if machine is None:
            result = run_to_show(configuration[0], setting)
        else:

            def note(step: Step) -> None:
                taken.append((machine.shown(step.after), machine.rules_of(step)))

            watchers = (note, Recorder()) if steps else (None, None)
            result = machine.run(configuration, setting.budget, *watchers)
        reply = reply_of(result, source, setting)
    except CannotRun as stop:
        fields = {"outcome": "cannot run", "name": stop.name}
        reply = Reply("unknown", fields=fields, errors=(Problem(f"no answer: {stop}"),))
    except OutOfBudget as stop:
        message = f"out of fuel: {stop}" if setting.budget.spent > fuel else f"no answer: {stop}"
        reply = Reply("unknown", fields={"outcome": "out of fuel"}, errors=(Problem(message),))
        del taken[_STEPS_OF_AN_ENDLESS_RUN:]
    if reply.status != "yes" and (found := by_small_steps(program, source)):
        remark = Problem(
            f"the big steps give no result, so this ran by `{found[0].reduction.judgement.text}`"
        )
        return replace(reply_of(found[1], source, setting), notes=(remark,))
    if steps and machine is not None:
        reply.fields["steps"] = [{"term": show(term), "rules": rules} for term, rules in taken]
        reply.text = _as_lines(machine.shown(configuration), taken, setting.notation)
    return reply


def run_to_show(term: Node, setting: Setting, recorder: Recorder | None = None) -> Run:
    """Run a term by `e ⇓ v`, and put source code in place of any closure in the result."""
    definitions = setting.assumptions.definitions
    run = evaluate(term, setting.system, setting.budget, recorder, definitions=definitions)
    check_defined(run, setting.assumptions)
    return run if definitions is None else replace(run, term=definitions.as_source(run))


def reply_of(result: Run, source: Source, setting: Setting) -> Reply:
    shown = with_contents(result.term, result.state)
    field = "stuck" if result.outcome == "stuck" else "value"
    fields = {"outcome": result.outcome, field: show(shown, setting.for_json.notation)}
    if result.outcome == "value":
        return Reply("yes", show(shown, setting.notation), fields)
    problem = Problem(ending(result, setting.notation), source, result.span)
    return Reply("no" if result.outcome == "stuck" else "yes", "", fields, (problem,))


def _as_lines(start: Node, taken: list[tuple[Node, list[str]]], notation: str) -> str:
    texts = [show(term, notation) for term, _ in taken]
    width = max((len(text) for text in texts if len(text) <= _WIDEST_ALIGNED), default=0)
    lines = (
        f"⟶ {text:{width}}    ({', '.join(rules)})"
        for text, (_, rules) in zip(texts, taken, strict=True)
    )
    return "\n".join([f"  {show(start, notation)}", *lines])


def ending(result: Run, notation: str) -> str:
    """Why a run gave no value."""
    text = show(with_contents(result.term, result.state), notation)
    text = text if len(text) <= _WIDTH else f"{text[:_WIDTH]} …"
    if result.outcome == "error":
        return f"run-time error at `{text}`"
    cause = "it is not defined" if result.term.form is forms.VAR else "no rule applies"
    return f"stuck at `{text}`: {cause}"
