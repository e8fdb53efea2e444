"""`hastype elaborate`."""

import click

from hastype.cli.common import Session, common_options, typed
from hastype.queries import runs


@click.command()
@click.option("-e", "term", required=True, metavar="TERM", help="The term.")
@common_options
def elaborate(session: Session, term: str) -> int:
    """Turn a Hindley–Milner term into System F, with every type written.

    \b
    Example:
      hastype elaborate -e 'let id = λx. x in (id 1, id true)'
    """
    return session.answer(lambda options: runs.elaborate(typed(term, "<term>"), options))
