"""`hastype erase`."""

import click

from hastype.cli.common import Invocation, common_options, typed
from hastype.cli.inputs import text_input
from hastype.replies.erase import erase_reply


@click.command()
@text_input("term", "TERM")
@click.option("--partial", is_flag=True, help="Erase only the arguments of type applications.")
@common_options
def erase(call: Invocation, term: str, partial: bool) -> int:
    """Remove the types from a term of System F.

    \b
    Example:
      hastype erase -e '(Λa. λx:a. x) [Int] 1'
    """
    return call.answer(lambda options: erase_reply(typed(term, "<term>"), options, partial=partial))
