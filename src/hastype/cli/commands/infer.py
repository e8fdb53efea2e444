"""`hastype infer`."""

from collections.abc import Sequence
from functools import partial

import click

from hastype.cli.common import Session, common_options, read_input, typed
from hastype.queries import answers
from hastype.queries.replies import Reply
from hastype.queries.setting import Options


@click.command()
@click.argument("files", nargs=-1, type=click.Path(readable=False))
@click.option("-e", "terms", multiple=True, metavar="TERM", help="A term. Repeatable.")
@common_options
def infer(session: Session, files: Sequence[str], terms: Sequence[str]) -> int:
    """Print the principal type of a term, or the signature of an .ml file.

    \b
    Examples:
      hastype infer -e 'fun f x -> f (f x)'
      hastype infer -e 'λx. let y = x in (y, y)' --system stlc
      hastype infer homework.ml

    The file - is standard input.
    """
    if not files and not terms:
        raise click.UsageError("give a FILE, or -e TERM, or - for standard input")

    def from_file(path: str, options: Options) -> Reply:
        if len(files) > 1:
            session.output.line(f"(* {path} *)")
        return answers.infer(read_input(path), options)

    questions = [partial(answers.infer, typed(term, "<term>")) for term in terms]
    return session.answer(*questions, *(partial(from_file, path) for path in files))
