"""`hastype fill`."""

from collections.abc import Sequence

import click

from hastype.cli.common import Invocation, common_options, listing_options, read_input, typed
from hastype.cli.inputs import is_path
from hastype.cli.synthesis import best_options
from hastype.replies.fill import Wishes, file_reply, fill_reply
from hastype.replies.listing import Listing

_FOR_EACH_HOLE = 5


@click.command()
@click.argument("file", required=False, type=click.Path(readable=False))
@click.option("-e", "term", metavar="TERM", help="A term with holes, written ?.")
@click.option("--type", "type_", metavar="TYPE", help="The type that it must have; _ is a hole.")
@click.option("--holes", is_flag=True, help="Search for nothing: show each hole's type and scope.")
@listing_options
@best_options
@common_options
def fill(
    call: Invocation,
    file: str | None,
    term: str | None,
    type_: str | None,
    holes: bool,
    count: int,
    max_size: float,
    best: bool,
    examples: Sequence[str],
    modules: Sequence[str],
) -> int:
    """Fill the holes of a term, smallest first, or of an OCaml file, likeliest first.

    \b
    Examples:
      hastype fill -e 'fun p -> (?, fst p)' --type "'a * 'b -> 'b * 'a"
      hastype fill -e 'fun f x -> f ? + x' --holes
      hastype fill homework.ml
    """
    if file is not None and term is None and not is_path(file):
        file, term = None, file
    if (file is None) == (term is None) or (file and type_):
        raise click.UsageError("give a FILE, or -e TERM with perhaps a --type")
    wishes = Wishes(best, [typed(text, "<example>") for text in examples], modules)
    if file is not None:
        origin = click.get_current_context().get_parameter_source("count")
        count = _FOR_EACH_HOLE if origin is click.core.ParameterSource.DEFAULT else count
    listing = None if holes else Listing(count, max_size, call.output.line)
    if file is not None:
        return call.answer(lambda options: file_reply(read_input(file), options, listing, wishes))
    sources = typed(term or "", "<term>"), None if type_ is None else typed(type_, "<type>")
    return call.answer(lambda options: fill_reply(*sources, options, listing, wishes))
