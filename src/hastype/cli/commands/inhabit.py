"""`hastype inhabit`."""

from collections.abc import Sequence

import click

from hastype.backward.usage import Usage
from hastype.cli.common import Invocation, common_options, listing_options, typed
from hastype.replies.inhabit import inhabit_reply
from hastype.replies.listing import Listing


@click.command()
@click.argument("type_", metavar="TYPE")
@listing_options
@click.option("--relevant", is_flag=True, help="Only terms that use every argument.")
@click.option("--linear", is_flag=True, help="Only terms that use every argument once.")
@click.option(
    "--example",
    "examples",
    multiple=True,
    metavar="'ARGS => RESULT'",
    help="Only terms that behave so. Repeatable.",
)
@common_options
def inhabit(
    call: Invocation,
    type_: str,
    count: int,
    max_size: float,
    relevant: bool,
    linear: bool,
    examples: Sequence[str],
) -> int:
    """List the terms of a type: β-normal, η-long, smallest first.

    \b
    Example:
      hastype inhabit '(a -> b -> c) -> (a -> b) -> a -> c'
    """
    source = typed(type_, "<type>")
    listing = Listing(count, max_size, call.output.line)
    usage = Usage.LINEAR if linear else Usage.RELEVANT if relevant else Usage.ANY
    wanted = [typed(text, "<example>") for text in examples]
    return call.answer(lambda options: inhabit_reply(source, options, listing, usage, wanted))
