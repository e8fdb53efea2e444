"""`hastype rules`."""

import click

from hastype.cli.common import Session, json_option
from hastype.cli.output import Output
from hastype.queries import answers
from hastype.queries.setting import Options


@click.command()
@click.argument("name", metavar="[SYSTEM]", required=False)
@click.option("--system", metavar="NAME|FILE", help="The same as SYSTEM.")
@click.option("--format", type=click.Choice(["text"]), default="text", expose_value=False)
@json_option
def rules(name: str | None, system: str | None, as_json: bool) -> int:
    """List the systems, or print the rules of one with all that it inherits.

    \b
    Examples:
      hastype rules
      hastype rules hm
    """
    return Session(Options(name or system), (), Output(as_json)).answer(answers.rules)
