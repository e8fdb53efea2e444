"""`hastype query`."""

import click

from hastype.cli.common import Invocation, common_options, count_option, typed
from hastype.cli.inputs import text_input
from hastype.replies.listing import Listing
from hastype.replies.query import query_reply


@click.command()
@text_input("statement", "STATEMENT")
@count_option
@common_options
def query(call: Invocation, statement: str, count: int) -> int:
    """List the solutions of a statement of any judgement.

    \b
    Examples:
      hastype query '∅ ⊢ ?e : a → b → a' -n 3
      hastype query '?Γ ⊢ f (x + 1) : Bool' --system stlc

    ?name is an unknown of any sort, and _ is one that is not reported.
    """
    source, listing = typed(statement, "<statement>"), Listing(count, on_term=call.output.line)
    return call.answer(lambda options: query_reply(source, options, listing))
