"""`hastype refute`."""

import click

from hastype.cli.common import Session, common_options
from hastype.queries import trials


@click.command()
@click.option(
    "--seed", type=int, default=0, show_default=True, help="Another seed tries other terms."
)
@common_options
def refute(session: Session, seed: int) -> int:
    """Find a closed term that the system accepts and that gets stuck.

    \b
    Example:
      hastype refute --system refs-naive --timeout 120
    """
    return session.answer(lambda options: trials.refute(options, seed))
