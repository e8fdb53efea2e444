"""`hastype generate`."""

from typing import TYPE_CHECKING

import click

from hastype.cli.common import Invocation, common_options, count_option, typed
from hastype.cli.jobs import jobs_option
from hastype.replies.generate import generate_reply
from hastype.replies.listing import Listing

if TYPE_CHECKING:
    from concurrent.futures import Executor


@click.command()
@click.option("--type", "type_", metavar="TYPE", help="The type of each term; any if absent.")
@count_option
@click.option(
    "--size",
    type=click.IntRange(0, 100_000),
    default=20,
    show_default=True,
    help="About how many nodes.",
)
@click.option("--seed", type=int, help="The same seed gives the same terms.")
@click.option("--stats", is_flag=True, help="Show the sizes, and how often each rule was used.")
@jobs_option
@common_options
def generate(
    call: Invocation,
    type_: str | None,
    count: int,
    size: int,
    seed: int | None,
    stats: bool,
    executor: "Executor | None",
) -> int:
    """Print random well-typed terms.

    \b
    Example:
      hastype generate --system refs --type 'int list' -n 5 --size 30 --seed 1
    """
    source = None if type_ is None else typed(type_, "<type>")
    listing = Listing(count, on_term=call.output.line)
    return call.answer(
        lambda options: generate_reply(
            source, options, listing, size, seed, stats=stats, executor=executor
        )
    )
