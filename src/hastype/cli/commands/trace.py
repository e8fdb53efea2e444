"""`hastype trace`."""

import click

from hastype.cli.common import Invocation, common_options, typed
from hastype.cli.inputs import text_input
from hastype.cli.views import size_options, view_of
from hastype.replies.trace import search_reply, trace_reply
from hastype.teaching.algorithms import ALGORITHMS


@click.command()
@text_input("term", "TERM", required=False)
@click.option(
    "--algorithm", type=click.Choice([*ALGORITHMS, "search"]), default="w", show_default=True
)
@click.option(
    "--type", "type_", metavar="TYPE", help="For search: the type. With no term, it runs backward."
)
@click.option("--format", type=click.Choice(["text", "latex"]), default="text")
@size_options
@common_options
def trace(
    call: Invocation,
    term: str | None,
    algorithm: str,
    type_: str | None,
    format: str,
    width: str | None,
    fragment: bool,
) -> int:
    """Step through a textbook algorithm, or the relation's search.

    \b
    Examples:
      hastype trace -e 'let id = λx. x in id id' --algorithm w
      hastype trace --algorithm search --type 'a -> a' --system lambda
    """
    view = view_of(format, width, fragment)
    source, wanted = (
        None if text is None else typed(text, name)
        for text, name in ((term, "<term>"), (type_, "<type>"))
    )
    if algorithm == "search" and (source or wanted):
        return call.answer(lambda options: search_reply(source, wanted, options, view))
    if source is None or wanted is not None:
        raise click.UsageError("give -e TERM; --type goes only with --algorithm search")
    return call.answer(lambda options: trace_reply(source, options, algorithm, view))
