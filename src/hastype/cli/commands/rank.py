"""`hastype rank`."""

import click

from hastype.cli.common import Invocation, common_options, typed
from hastype.queries import runs


@click.command()
@click.argument("type_", metavar="TYPE")
@common_options
def rank(call: Invocation, type_: str) -> int:
    """Print the rank of a type.

    \b
    Example:
      hastype rank '(forall a. a -> a) -> int'
    """
    return call.answer(lambda options: runs.rank(typed(type_, "<type>"), options))
