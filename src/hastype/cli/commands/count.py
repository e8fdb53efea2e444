"""`hastype count`."""

from typing import TYPE_CHECKING

import click

from hastype.cli.common import Invocation, common_options
from hastype.cli.jobs import jobs_option
from hastype.replies.count import count_reply

if TYPE_CHECKING:
    from concurrent.futures import Executor


@click.command()
@click.option(
    "--size",
    type=click.IntRange(0),
    required=True,
    metavar="K",
    help="A variable counts 0, any other node 1.",
)
@click.option("--normal", is_flag=True, help="Count only the β-normal terms.")
@jobs_option
@common_options
def count(call: Invocation, size: int, normal: bool, executor: "Executor | None") -> int:
    """Count the closed terms of a size that have a type.

    \b
    Example:
      hastype count --size 5 --normal
    """
    return call.answer(lambda options: count_reply(size, options, normal=normal, executor=executor))
