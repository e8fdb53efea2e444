"""`hastype inhabit`."""

import click

from hastype.cli.common import Session, common_options, listing_options, typed
from hastype.queries import listings
from hastype.queries.usage import Usage


@click.command()
@click.argument("type_", metavar="TYPE")
@listing_options
@click.option("--relevant", is_flag=True, help="Only terms that use every argument.")
@click.option("--linear", is_flag=True, help="Only terms that use every argument once.")
@common_options
def inhabit(
    session: Session, type_: str, count: int, max_size: float, relevant: bool, linear: bool
) -> int:
    """List the terms of a type: β-normal, η-long, smallest first.

    \b
    Example:
      hastype inhabit '(a -> b -> c) -> (a -> b) -> a -> c'
    """
    source = typed(type_, "<type>")
    listing = listings.Listing(count, max_size, session.output.line)
    usage = Usage.LINEAR if linear else Usage.RELEVANT if relevant else Usage.ANY
    return session.answer(lambda options: listings.inhabit(source, options, listing, usage))
