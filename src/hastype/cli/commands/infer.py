"""`hastype infer`."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import click

from hastype.cli.common import Invocation, Question, common_options
from hastype.cli.jobs import jobs_option
from hastype.replies.infer import infer_reply, program_questions
from hastype.replies.reply import Reply
from hastype.systems.setting import Options

if TYPE_CHECKING:
    from concurrent.futures import Executor


@click.command()
@click.argument("files", nargs=-1, type=click.Path(readable=False))
@click.option("-e", "terms", multiple=True, metavar="TERM", help="A term. Repeatable.")
@click.option("--program", is_flag=True, help="Type the files as modules of one program.")
@jobs_option
@common_options
def infer(
    call: Invocation,
    files: Sequence[str],
    terms: Sequence[str],
    program: bool,
    executor: "Executor | None",
) -> int:
    """Print a term's principal type, or an .ml file's signature.

    \b
    Examples:
      hastype infer -e 'fun f x -> f (f x)'
      hastype infer -e 'λx. let y = x in (y, y)' --system stlc
      hastype infer homework.ml
      hastype infer --program stack.ml main.ml

    The file - is standard input.
    """
    if program:
        if terms or not files:
            raise click.UsageError("--program takes .ml and .mli files")
        return call.answer(*map(partial(_headed, call), files, program_questions(files)))
    return call.answer_each(infer_reply, terms, files, "term", executor)


def _headed(call: Invocation, path: str, question: Question) -> Question:
    def ask(options: Options) -> Reply:
        call.output.line(f"(* {path} *)")
        return question(options)

    return ask
