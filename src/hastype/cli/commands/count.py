"""`hastype count`."""

import click

from hastype.cli.common import Session, common_options
from hastype.queries import listings


@click.command()
@click.option(
    "--size",
    type=click.IntRange(0),
    required=True,
    metavar="K",
    help="A variable counts 0, any other node 1.",
)
@click.option("--normal", is_flag=True, help="Count only the β-normal terms.")
@common_options
def count(session: Session, size: int, normal: bool) -> int:
    """Count the closed terms of a size that have a type.

    \b
    Example:
      hastype count --size 5 --normal
    """
    return session.answer(lambda options: listings.count(size, options, normal=normal))
