"""`hastype eval`."""

from collections.abc import Sequence
from functools import partial

import click

from hastype.cli.common import Invocation, common_options
from hastype.forward.evaluate import DEFAULT_FUEL
from hastype.replies.eval import eval_reply


@click.command()
@click.argument("files", nargs=-1, type=click.Path(readable=False))
@click.option("-e", "terms", multiple=True, metavar="TERM", help="A term. Repeatable.")
@click.option(
    "--fuel",
    type=click.IntRange(1),
    default=DEFAULT_FUEL,
    show_default=True,
    help="The most steps.",
)
@click.option("--steps", is_flag=True, help="Show each small step, with its rules.")
@common_options
def eval(
    call: Invocation, files: Sequence[str], terms: Sequence[str], fuel: int, steps: bool
) -> int:
    """Evaluate a term, typed or not, by the rules of the system.

    \b
    Example:
      hastype eval -e 'let r = ref 1 in r := !r + 1; !r'
    """
    return call.answer_each(partial(eval_reply, fuel=fuel, steps=steps), terms, files, "term")
