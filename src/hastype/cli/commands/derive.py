"""`hastype derive`."""

import click

from hastype.cli.common import Invocation, common_options, read_input, typed
from hastype.cli.views import view_options
from hastype.replies.derive import derive_reply, evaluation_reply, homework_reply, statement_reply
from hastype.replies.view import View


@click.command()
@click.option("-e", "term", metavar="TERM", help="The term to type.")
@click.option("--type", "type_", metavar="TYPE", help="The type that it should have.")
@click.option("--evaluation", is_flag=True, help="Derive the term's value, not its type.")
@click.option(
    "--statement", metavar="TEXT", help="Derive any judgement of the system; _ and ? are unknowns."
)
@click.option("--check", metavar="FILE", help="Check a derivation that is written as an outline.")
@view_options
@common_options
def derive(
    call: Invocation,
    term: str | None,
    type_: str | None,
    evaluation: bool,
    statement: str | None,
    check: str | None,
    view: View,
) -> int:
    """Show the derivation that the rules build, or check one.

    \b
    Examples:
      hastype derive -e 'λf x. f x'
      hastype derive -e 'λp. (snd p, fst p)' --logic --format latex
      hastype derive --check homework.txt
    """
    if sum(each is not None for each in (term, statement, check)) != 1:
        raise click.UsageError("give one of -e, --statement and --check")
    if (type_ is not None or view.logic) and (term is None or evaluation):
        raise click.UsageError("--type and --logic go with the typing of a term")
    if check is not None:
        return call.answer(lambda options: homework_reply(read_input(check), options))
    if statement is not None:
        return call.answer(
            lambda options: statement_reply(typed(statement, "<statement>"), options, view)
        )
    source = typed(term or "", "<term>")
    if evaluation:
        return call.answer(lambda options: evaluation_reply(source, options, view))
    wanted = None if type_ is None else typed(type_, "<type>")
    return call.answer(lambda options: derive_reply(source, wanted, options, view))
