"""`hastype elaborate`."""

import click

from hastype.cli.common import Invocation, common_options, typed
from hastype.queries import runs


@click.command()
@click.option("-e", "term", required=True, metavar="TERM", help="The term.")
@common_options
def elaborate(call: Invocation, term: str) -> int:
    """Turn a Hindley–Milner term into System F.

    \b
    Example:
      hastype elaborate -e 'let id = λx. x in (id 1, id true)'
    """
    return call.answer(lambda options: runs.elaborate(typed(term, "<term>"), options))
