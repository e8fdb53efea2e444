"""`hastype eval`."""

import click

from hastype.cli.common import Session, common_options, typed
from hastype.queries import runs
from hastype.queries.evaluate import DEFAULT_FUEL


@click.command()
@click.option("-e", "term", required=True, metavar="TERM", help="The term.")
@click.option(
    "--fuel",
    type=click.IntRange(1),
    default=DEFAULT_FUEL,
    show_default=True,
    help="The most steps.",
)
@common_options
def eval(session: Session, term: str, fuel: int) -> int:
    """Evaluate a term, typed or not, by the rules of the system.

    \b
    Example:
      hastype eval -e 'let r = ref 1 in r := !r + 1; !r'
    """
    return session.answer(lambda options: runs.run(typed(term, "<term>"), options, fuel))
