"""The replies to the questions that run the rules backward."""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

from hastype.engine.budget import OutOfBudget
from hastype.engine.terms import Node
from hastype.queries import count as counting
from hastype.queries.examples import Example
from hastype.queries.fill import Sketch
from hastype.queries.inhabit import Inhabitants
from hastype.queries.replies import Reply
from hastype.queries.setting import Options
from hastype.queries.usage import Usage
from hastype.syntax.printing import Printer, printer_for, show
from hastype.syntax.source import Problem, Source


@dataclass(frozen=True)
class Listing:
    """How many terms to list. `on_term` gets each as it is found, in the question's notation."""

    count: int = 10
    max_size: float = math.inf
    on_term: Callable[[str], None] = lambda _: None

    def reply(self, terms: Iterable[Node], notation: str, when_none: str) -> Reply:
        shown: list[str] = []
        reply = Reply("yes", fields={"terms": shown})
        try:
            for term in itertools.islice(terms, self.count):
                shown.append(show(term))
                self.on_term(shown[-1] if notation == "ocaml" else show(term, notation))
        except (OutOfBudget, KeyboardInterrupt) as stop:
            cut = (Problem(f"the search was cut short: {str(stop) or 'it was interrupted'}"),)
            return (
                Reply("yes", "", reply.fields, notes=cut)
                if shown
                else Reply("unknown", "", reply.fields, cut)
            )
        return reply if shown else Reply("no", when_none, reply.fields)


def inhabit(
    source: Source,
    options: Options,
    listing: Listing,
    usage: Usage = Usage.ANY,
    examples: Sequence[Source] = (),
) -> Reply:
    type_, setting = options.read_type(source, "stlc")
    inhabitants = Inhabitants(
        type_,
        setting,
        listing.max_size,
        usage,
        [Example(each, options, setting) for each in examples],
        may_narrow=True,
    )
    kind = "" if usage is Usage.ANY else f"{usage.name.lower()} "
    reply = listing.reply(
        inhabitants,
        setting.notation,
        f"no {kind}term in normal form has this type" + " and fits the examples" * bool(examples),
    )
    listed = len(reply.fields["terms"])
    if inhabitants.narrowed:
        message = (
            "to finish in time, terms with types that the question does not mention were skipped"
        )
        reply.notes += (Problem(message),)
    try:
        total = inhabitants.total()
    except KeyboardInterrupt:
        total = None
    reply.fields["total"] = "infinite" if total == math.inf else total
    if reply.status == "unknown" and inhabitants.is_a_theorem():
        reply.notes += (Problem("the type has terms: `hastype prove` gives one, of any size"),)
    if total == math.inf:
        reply.remark = f"{listed} of infinitely many inhabitants"
    elif total is None:
        reply.remark = f"{listed} listed; how many there are in all is not known" * bool(listed)
    elif total:
        whole = "the only inhabitant" if total == 1 else f"all {total} inhabitants"
        reply.remark = whole if listed == total else f"{listed} of {total} inhabitants"
    return reply


def fill(
    source: Source, type_source: Source | None, options: Options, listing: Listing | None
) -> Reply:
    """With no `listing`, only the holes are reported."""
    term, setting = options.read_term(source, "stlc")
    type_ = None if type_source is None else setting.read_type(type_source)
    sketch = Sketch(term, type_, source, setting)
    types = []

    def terms() -> Iterable[Node]:
        for filled, its_type in sketch.fillings(listing.max_size if listing else 0):
            types.append(show(its_type))
            yield filled

    if listing is None:
        reply = Reply("yes", _holes_as_text(sketch, source))
    else:
        reply = listing.reply(terms(), setting.notation, "no terms in normal form fill these holes")
        reply.fields["types"] = types[: len(reply.fields["terms"])]
    printer = _printer(sketch, "ocaml")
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


def count(
    size: int, options: Options, *, normal: bool = False, executor: Executor | None = None
) -> Reply:
    number = counting.count(size, options, normal=normal, executor=executor)
    return Reply("yes", str(number), {"count": number})
