"""`hastype derive`."""

from collections.abc import Sequence
from functools import partial

import click

from hastype.cli.common import Invocation, common_options, read_input, typed
from hastype.cli.views import view_options
from hastype.replies.derive import derive_reply, evaluation_reply, homework_reply, statement_reply
from hastype.replies.reply import Reply
from hastype.replies.view import View
from hastype.systems.setting import Options


@click.command()
@click.argument("arguments", metavar="[TERM | FILE...]", nargs=-1)
@click.option("-e", "term", metavar="TERM", help="The term to type.")
@click.option("--type", "type_", metavar="TYPE", help="The type that it should have.")
@click.option("--evaluation", is_flag=True, help="Derive the term's value, not its type.")
@click.option(
    "--statement", metavar="TEXT", help="Derive any judgement of the system; _ and ? are unknowns."
)
@click.option(
    "--check",
    multiple=True,
    metavar="FILE...",
    help="Check written derivations, of what -e or --statement assigns.",
)
@view_options
@common_options
def derive(
    call: Invocation,
    arguments: Sequence[str],
    term: str | None,
    type_: str | None,
    evaluation: bool,
    statement: str | None,
    check: Sequence[str],
    view: View,
) -> int:
    """Show the derivation that the rules build, or check one.

    \b
    Examples:
      hastype derive -e 'λf x. f x'
      hastype derive -e 'λp. (snd p, fst p)' --logic --format latex
      hastype derive --check homework.txt
      hastype derive --check ann.txt bob.txt -e 'λf. f 1'
    """
    terms = [each for each in (term, *(() if check else arguments)) if each is not None]
    given = len(terms) + (statement is not None)
    if given > 1 or not (given or check):
        raise click.UsageError("give one of -e, --statement and --check")
    term = terms[0] if terms else None
    if (type_ is not None or view.logic) and (term is None or evaluation):
        raise click.UsageError("--type and --logic go with the typing of a term")
    if check and (evaluation or view.logic):
        raise click.UsageError("--check takes its assignment from -e, --type or --statement")
    if check:
        return _check(call, [*check, *arguments], term=term, type_=type_, statement=statement)
    if statement is not None:
        return call.answer(
            lambda options: statement_reply(typed(statement, "<statement>"), options, view)
        )
    source = typed(term or "", "<term>")
    if evaluation:
        return call.answer(lambda options: evaluation_reply(source, options, view))
    wanted = None if type_ is None else typed(type_, "<type>")
    return call.answer(lambda options: derive_reply(source, wanted, options, view))


def _check(call: Invocation, paths: Sequence[str], **assigned: str | None) -> int:
    """With several files, each answer says which it is about."""
    sources = {
        name: typed(text, f"<{name.rstrip('_')}>")
        for name, text in assigned.items()
        if text is not None
    }

    def reply_for(path: str, options: Options) -> Reply:
        reply = homework_reply(read_input(path), options, **sources)
        if len(paths) > 1:
            reply.text = reply.text and f"{path}: {reply.text}"
            reply.fields["file"] = path
        return reply

    return call.answer(*(partial(reply_for, path) for path in paths))
