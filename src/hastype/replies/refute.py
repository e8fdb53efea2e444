"""The reply of `refute`."""

from concurrent.futures import Executor

from hastype.engine.budget import OutOfBudget
from hastype.refutation.refute import Refutation
from hastype.replies.eval import ending
from hastype.replies.reply import Reply
from hastype.syntax.printing import show
from hastype.syntax.source import Problem, invalid
from hastype.systems import defaults
from hastype.systems.setting import Options


def refute_reply(options: Options, seed: int = 0, executor: Executor | None = None) -> Reply:
    if options.assumed:
        raise invalid("`refute` looks for a closed term, so it takes no assumptions")
    setting = options.setting(defaults.REFUTE, "lambda")
    search = Refutation(setting, seed)
    left_out = (
        f"no evaluation rule goes with {', '.join(search.proposals.left_out)}, so no term used them"
    )
    notes = (Problem(left_out),) * bool(search.proposals.left_out)
    try:
        term, type_, run = (
            search.find() if executor is None else search.find_with(executor, options)
        )
    except (OutOfBudget, KeyboardInterrupt) as stop:
        cause = str(stop) or "the search was interrupted"
        message = f"no counterexample among {search.tried:,} terms: {cause}"
        return Reply(
            "unknown", fields={"tried": search.tried}, errors=(Problem(message),), notes=notes
        )
    notation = setting.notation
    text = f"{show(term, notation)}\n  has type {show(type_, notation)}"
    text += f"\n  and is {ending(run, notation)}"
    fields = {
        "term": show(term),
        "type": show(type_),
        "stuck": ending(run, "ocaml"),
        "tried": search.tried,
    }
    return Reply("yes", text, fields, notes=notes)
