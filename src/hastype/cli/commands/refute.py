"""`hastype refute`."""

from typing import TYPE_CHECKING

import click

from hastype.cli.common import Invocation, common_options
from hastype.cli.jobs import jobs_option
from hastype.replies.refute import conjecture_reply, refute_reply

if TYPE_CHECKING:
    from concurrent.futures import Executor


@click.command()
@click.option(
    "--seed", type=int, default=0, show_default=True, help="Another seed tries other terms."
)
@click.option("--conjecture", metavar="NAME", help="Test this conjecture of the rule file instead.")
@jobs_option
@common_options
def refute(call: Invocation, seed: int, conjecture: str | None, executor: "Executor | None") -> int:
    """Find a well-typed term that gets stuck or loses its type.

    \b
    Example:
      hastype refute --system refs-naive --timeout 120
    """
    if conjecture is not None:
        return call.answer(lambda options: conjecture_reply(conjecture, options, seed))
    return call.answer(lambda options: refute_reply(options, seed, executor))
