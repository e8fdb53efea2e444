"""`hastype inhabit`."""

from collections.abc import Sequence
from functools import partial

import click

from hastype.backward.usage import Usage
from hastype.cli.common import Invocation, common_options, listing_options, typed
from hastype.cli.inputs import text_input
from hastype.cli.synthesis import best_options
from hastype.replies.inhabit import inhabit_reply
from hastype.replies.listing import Listing


@click.command()
@text_input("type_", "TYPE")
@listing_options
@click.option("--relevant", is_flag=True, help="Only terms that use every argument.")
@click.option("--linear", is_flag=True, help="Only terms that use every argument once.")
@best_options
@common_options
def inhabit(
    call: Invocation,
    type_: str,
    count: int,
    max_size: float,
    relevant: bool,
    linear: bool,
    examples: Sequence[str],
    best: bool,
    modules: Sequence[str],
) -> int:
    """List the terms of a type: β-normal, η-long, smallest first.

    \b
    Examples:
      hastype inhabit '(a -> b -> c) -> (a -> b) -> a -> c'
      hastype inhabit "('a -> 'b) -> 'a list -> 'b list" --best --module List
    """
    source = typed(type_, "<type>")
    note = None if call.output.as_json else partial(call.output.problem, severity="note")
    listing = Listing(count, max_size, call.output.line, note)
    usage = Usage.LINEAR if linear else Usage.RELEVANT if relevant else Usage.ANY
    wanted = [typed(text, "<example>") for text in examples]
    return call.answer(
        lambda options: inhabit_reply(
            source, options, listing, usage, wanted, best=best, modules=modules
        )
    )
