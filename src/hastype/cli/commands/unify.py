"""`hastype unify`."""

import click

from hastype.cli.common import Invocation, common_options, typed
from hastype.cli.inputs import text_input
from hastype.replies.unify import unify_reply


@click.command()
@text_input("equations", "EQUATIONS")
@click.option("--recursive", is_flag=True, help="Give a μ type where the occurs check would fail.")
@click.option("--format", type=click.Choice(["text", "latex"]), default="text")
@common_options
def unify(call: Invocation, equations: str, recursive: bool, format: str) -> int:
    """Find the most general unifier of some equations, case by case.

    \b
    Example:
      hastype unify 'X = Nat, Y = X -> X'
    """
    source = typed(equations, "<equations>")
    return call.answer(lambda options: unify_reply(source, options, format, recursive=recursive))
