"""`hastype refute`."""

from typing import TYPE_CHECKING

import click

from hastype.cli.common import Invocation, common_options
from hastype.cli.jobs import jobs_option
from hastype.replies.refute import refute_reply

if TYPE_CHECKING:
    from concurrent.futures import Executor


@click.command()
@click.option(
    "--seed", type=int, default=0, show_default=True, help="Another seed tries other terms."
)
@jobs_option
@common_options
def refute(call: Invocation, seed: int, executor: "Executor | None") -> int:
    """Find a closed, well-typed term that gets stuck.

    \b
    Example:
      hastype refute --system refs-naive --timeout 120
    """
    return call.answer(lambda options: refute_reply(options, seed, executor))
