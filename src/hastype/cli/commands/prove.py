"""`hastype prove`."""

from collections.abc import Sequence

import click

from hastype.cli.common import Session, common_options
from hastype.queries.prove import answer


@click.command()
@click.argument("files", nargs=-1, type=click.Path(readable=False))
@click.option("-e", "formulas", multiple=True, metavar="FORMULA", help="A formula. Repeatable.")
@common_options
def prove(session: Session, files: Sequence[str], formulas: Sequence[str]) -> int:
    """Prove a formula of intuitionistic propositional logic, or give a countermodel.

    \b
    Examples:
      hastype prove -e 'A ∧ B → B ∧ A'
      hastype prove problem.p
    """
    return session.answer_each(answer, formulas, files, "formula")
