"""`hastype prove`."""

from collections.abc import Sequence
from functools import partial

import click

from hastype.cli.common import Invocation, common_options
from hastype.cli.views import view_options
from hastype.replies.prove import drawn_proof_reply, prove_reply
from hastype.replies.view import View


@click.command()
@click.argument("files", nargs=-1, type=click.Path(readable=False))
@click.option("-e", "formulas", multiple=True, metavar="FORMULA", help="A formula. Repeatable.")
@view_options
@common_options
def prove(call: Invocation, files: Sequence[str], formulas: Sequence[str], view: View) -> int:
    """Prove an intuitionistic formula, or give a countermodel.

    \b
    Examples:
      hastype prove -e 'A ∧ B → B ∧ A'
      hastype prove problem.p
    """
    is_drawn = view.logic or view.format != "text"
    return call.answer_each(
        partial(drawn_proof_reply, view=view) if is_drawn else prove_reply,
        formulas,
        files,
        "formula",
    )
