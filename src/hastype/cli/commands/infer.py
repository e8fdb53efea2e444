"""`hastype infer`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from hastype.cli.common import Invocation, common_options
from hastype.cli.jobs import jobs_option
from hastype.replies.infer import infer_reply

if TYPE_CHECKING:
    from concurrent.futures import Executor


@click.command()
@click.argument("files", nargs=-1, type=click.Path(readable=False))
@click.option("-e", "terms", multiple=True, metavar="TERM", help="A term. Repeatable.")
@jobs_option
@common_options
def infer(
    call: Invocation, files: Sequence[str], terms: Sequence[str], executor: "Executor | None"
) -> int:
    """Print a term's principal type, or an .ml file's signature.

    \b
    Examples:
      hastype infer -e 'fun f x -> f (f x)'
      hastype infer -e 'λx. let y = x in (y, y)' --system stlc
      hastype infer homework.ml

    The file - is standard input.
    """
    return call.answer_each(infer_reply, terms, files, "term", executor)
