"""`hastype generate`."""

from typing import TYPE_CHECKING

import click

from hastype.cli.common import Invocation, common_options, count_option, typed
from hastype.cli.jobs import jobs_option
from hastype.replies.generate import files_reply, generate_reply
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
@click.option("--files", is_flag=True, help="Whole OCaml programs, with their own types.")
@jobs_option
@common_options
def generate(
    call: Invocation,
    type_: str | None,
    count: int,
    size: int,
    seed: int | None,
    stats: bool,
    files: bool,
    executor: "Executor | None",
) -> int:
    """Print random well-typed terms.

    \b
    Example:
      hastype generate --system refs --type 'int list' -n 5 --size 30 --seed 1
      hastype generate --files -n 1 --size 100 > random.ml
    """
    source = None if type_ is None else typed(type_, "<type>")
    listing = Listing(count, on_term=call.output.line)
    if files and source is not None:
        raise click.UsageError("a file has no type, so --files does not go with --type")
    if files:
        return call.answer(
            lambda options: files_reply(
                options, listing, size, seed, stats=stats, executor=executor
            )
        )
    return call.answer(
        lambda options: generate_reply(
            source, options, listing, size, seed, stats=stats, executor=executor
        )
    )
