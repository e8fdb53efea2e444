"""The reply of `fill`."""

from collections.abc import Iterable

from hastype.backward.fill import Sketch
from hastype.engine.terms import Node
from hastype.replies.listing import Listing
from hastype.replies.reply import Reply
from hastype.syntax.printing import Printer, printer_for, show
from hastype.syntax.source import Problem, Source
from hastype.systems import defaults
from hastype.systems.setting import Options


def fill_reply(
    source: Source, type_source: Source | None, options: Options, listing: Listing | None
) -> Reply:
    """With no `listing`, only the holes are reported."""
    term, setting = options.read_term(source, defaults.LOGIC)
    type_ = None if type_source is None else setting.read_type(type_source)
    sketch = Sketch(term, type_, source, setting)
    types = []

    def terms() -> Iterable[Node]:
        for filled, its_type in sketch.fillings(listing.max_size if listing else 0):
            types.append(show(its_type, setting.for_json.notation))
            yield filled

    if listing is None:
        reply = Reply("yes", _holes_as_text(sketch, source))
    else:
        shape = "" if setting.system.grammar else " in normal form"
        reply = listing.reply(terms(), setting.notation, f"no terms{shape} fill these holes")
        reply.fields["types"] = types[: len(reply.fields["terms"])]
    printer = _printer(sketch, setting.for_json.notation)
    reply.fields["type"] = printer.show(sketch.type)
    reply.fields["holes"] = [
        {
            "span": Problem("", source, hole.span).place,
            "type": printer.show(hole.type),
            "scope": {printer.name(name): printer.show(each) for name, each in hole.scope},
        }
        for hole in sketch.holes
    ]
    return reply


def _printer(sketch: Sketch, notation: str) -> Printer:
    """One in which no unknown takes the name of a rigid variable of any hole."""
    printer = printer_for(notation)
    for type_ in (sketch.type, *(hole.type for hole in sketch.holes)):
        printer.type_names.reserve(type_)
    return printer


def _holes_as_text(sketch: Sketch, source: Source) -> str:
    printer = _printer(sketch, sketch.setting.notation)
    lines = [f"the term : {printer.show(sketch.type)}"]
    for hole in sketch.holes:
        line, column = source.position(hole.span[0] if hole.span else 0)
        lines.append(f"? at {line}:{column + 1} : {printer.show(hole.type)}")
        lines += [f"    {printer.name(name)} : {printer.show(each)}" for name, each in hole.scope]
    return "\n".join(lines)
