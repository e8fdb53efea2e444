"""`hastype fill`."""

import click

from hastype.cli.common import Invocation, common_options, listing_options, typed
from hastype.replies.fill import fill_reply
from hastype.replies.listing import Listing


@click.command()
@click.option("-e", "term", required=True, metavar="TERM", help="A term with holes, written ?.")
@click.option("--type", "type_", metavar="TYPE", help="The type that it must have; _ is a hole.")
@click.option("--holes", is_flag=True, help="Search for nothing: show each hole's type and scope.")
@listing_options
@common_options
def fill(
    call: Invocation, term: str, type_: str | None, holes: bool, count: int, max_size: float
) -> int:
    """Fill the holes of a term, with the smallest terms first.

    \b
    Examples:
      hastype fill -e 'fun p -> (?, fst p)' --type "'a * 'b -> 'b * 'a"
      hastype fill -e 'fun f x -> f ? + x' --holes
    """
    sources = typed(term, "<term>"), None if type_ is None else typed(type_, "<type>")
    listing = None if holes else Listing(count, max_size, call.output.line)
    return call.answer(lambda options: fill_reply(*sources, options, listing))
