"""`hastype rank`."""

import click

from hastype.cli.common import Invocation, common_options, typed
from hastype.cli.inputs import text_input
from hastype.replies.rank import rank_reply


@click.command()
@text_input("type_", "TYPE")
@common_options
def rank(call: Invocation, type_: str) -> int:
    """Print the rank of a type.

    \b
    Example:
      hastype rank '(forall a. a -> a) -> int'
    """
    return call.answer(lambda options: rank_reply(typed(type_, "<type>"), options))
