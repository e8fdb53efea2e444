"""`hastype inhabit`."""

import math

import click

from hastype.cli.common import Session, common_options, typed
from hastype.queries import answers


@click.command()
@click.argument("type_", metavar="TYPE")
@click.option(
    "-n", "count", type=click.IntRange(1), default=10, show_default=True, help="How many."
)
@click.option("--max-size", type=click.IntRange(0), metavar="K", help="No term with more nodes.")
@common_options
def inhabit(session: Session, type_: str, count: int, max_size: int | None) -> int:
    """List the terms of a type: β-normal, η-long, smallest first.

    \b
    Example:
      hastype inhabit '(a -> b -> c) -> (a -> b) -> a -> c'
    """
    source, most = typed(type_, "<type>"), math.inf if max_size is None else max_size
    return session.answer(
        lambda options: answers.inhabit(source, options, count, most, session.output.line)
    )
