"""`hastype rules`."""

from collections.abc import Sequence

import click

from hastype.cli.common import Invocation, json_option
from hastype.cli.output import Output
from hastype.cli.views import size_options, view_of
from hastype.replies.rules import rules_reply
from hastype.systems.setting import Options


@click.command()
@click.argument("name", metavar="[SYSTEM]", required=False)
@click.option("--system", metavar="NAME|FILE", help="The same as SYSTEM.")
@click.option(
    "--format",
    type=click.Choice(["text", "latex", "kanren"]),
    default="text",
    help="kanren is a Python program.",
)
@click.option("--diff", is_flag=True, help="Only what the system changes in its parent.")
@click.option(
    "--only", multiple=True, metavar="NAMES", help="Only these rules, as in 'T-Abs,T-Let*'."
)
@size_options
@json_option
def rules(
    name: str | None,
    system: str | None,
    format: str,
    diff: bool,
    only: Sequence[str],
    width: str | None,
    fragment: bool,
    as_json: bool,
) -> int:
    """List the systems, or print all the rules of one.

    \b
    Examples:
      hastype rules
      hastype rules hm --diff
    """
    view = view_of(format, width, fragment)
    return Invocation(Options(name or system), (), Output(as_json)).answer(
        lambda options: rules_reply(options, view, diff=diff, only=only)
    )
