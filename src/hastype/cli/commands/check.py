"""`hastype check`."""

from functools import partial

import click

from hastype.cli.common import Invocation, common_options, typed
from hastype.cli.inputs import text_input
from hastype.replies.check import check_reply


@click.command()
@text_input("term", "TERM")
@click.option("--type", "type_", required=True, metavar="TYPE", help="Its variables are rigid.")
@common_options
def check(call: Invocation, term: str, type_: str) -> int:
    """Say whether a term has a type.

    \b
    Example:
      hastype check -e 'fun x -> x' --type 'int -> int'
    """
    return call.answer(partial(check_reply, typed(term, "<term>"), typed(type_, "<type>")))
