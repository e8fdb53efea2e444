"""`hastype elaborate`."""

import click

from hastype.cli.common import Invocation, common_options, typed
from hastype.cli.inputs import text_input
from hastype.replies.elaborate import elaborate_reply


@click.command()
@text_input("term", "TERM")
@common_options
def elaborate(call: Invocation, term: str) -> int:
    """Turn a Hindley–Milner term into System F.

    \b
    Example:
      hastype elaborate -e 'let id = λx. x in (id 1, id true)'
    """
    return call.answer(lambda options: elaborate_reply(typed(term, "<term>"), options))
