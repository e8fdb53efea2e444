"""`hastype infer`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from hastype.cli.common import Session, common_options
from hastype.cli.jobs import jobs_option
from hastype.queries import answers

if TYPE_CHECKING:
    from concurrent.futures import Executor


@click.command()
@click.argument("files", nargs=-1, type=click.Path(readable=False))
@click.option("-e", "terms", multiple=True, metavar="TERM", help="A term. Repeatable.")
@jobs_option
@common_options
def infer(
    session: Session, files: Sequence[str], terms: Sequence[str], executor: "Executor | None"
) -> int:
    """Print the principal type of a term, or the signature of an .ml file.

    \b
    Examples:
      hastype infer -e 'fun f x -> f (f x)'
      hastype infer -e 'λx. let y = x in (y, y)' --system stlc
      hastype infer homework.ml

    The file - is standard input.
    """
    return session.answer_each(answers.infer, terms, files, "term", executor)
