"""`hastype rank`."""

import click

from hastype.cli.common import Session, common_options, typed
from hastype.queries import runs


@click.command()
@click.argument("type_", metavar="TYPE")
@common_options
def rank(session: Session, type_: str) -> int:
    """Print the rank of a type.

    \b
    Example:
      hastype rank '(forall a. a -> a) -> int'
    """
    return session.answer(lambda options: runs.rank(typed(type_, "<type>"), options))
