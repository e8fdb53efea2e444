"""The reply of `fill`."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from hastype.backward.examples import Example
from hastype.backward.fill import Sketch
from hastype.backward.generate import size_of
from hastype.engine.terms import Node, Term
from hastype.replies.listing import Listing
from hastype.replies.reply import Reply
from hastype.syntax.printing import Printer, printer_for, show
from hastype.syntax.source import Problem, Source
from hastype.synthesis.systems import default_system
from hastype.systems import defaults
from hastype.systems.setting import Options


class Wishes(NamedTuple):
    """`--best`, `--example` and `--module`."""

    best: bool = False
    examples: Sequence[Source] = ()
    modules: Sequence[str] = ()


_NO_WISHES = Wishes()


def fill_reply(
    source: Source,
    type_source: Source | None,
    options: Options,
    listing: Listing | None,
    wishes: Wishes = _NO_WISHES,
) -> Reply:
    """List fillings of a term's holes. With no `listing`, only report the types of the holes."""
    term, setting = options.read_term(
        source, default_system([type_source], options, wishes.modules)
    )
    examples = [
        Example(x, replace(options, system=setting.system), setting) for x in wishes.examples
    ]
    type_ = None if type_source is None else setting.read_type(type_source)
    sketch = Sketch(term, type_, source, setting)
    types = []

    def fillings(listing: Listing) -> Iterable[tuple[Node, Term]]:
        from hastype.synthesis.derived import derived_for
        from hastype.synthesis.filling import best_fillings

        if setting.system.grammar is None and (wishes.best or examples):
            found = best_fillings(
                term, type_, source, setting, wishes.modules, examples, listing.count
            )
            return (each for each in found if size_of(each[0]) <= size_of(term) + listing.max_size)
        about = [x for hole in sketch.holes for x in (hole.type, *(each for _, each in hole.scope))]
        return sketch.fillings(listing.max_size, derived_for(about, setting, wishes.modules))

    def terms(listing: Listing) -> Iterable[Node]:
        for filled, its_type in fillings(listing):
            types.append(show(its_type, setting.for_json.notation))
            yield filled

    if listing is None:
        reply = Reply("yes", _holes_as_text(sketch, source))
    else:
        shape = "" if setting.system.grammar else " in normal form"
        reply = listing.reply(terms(listing), setting.notation, f"no terms{shape} fill these holes")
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


def file_reply(source: Source, options: Options, listing: Listing | None, wishes: Wishes) -> Reply:
    """List terms for the holes of a file, each as soon as it is done. The file is not changed."""
    from hastype.ocaml.files import typed_file
    from hastype.replies.holes import described
    from hastype.synthesis.filling import HolesOfAFile

    setting = options.setting(defaults.OCAML, "ocaml", for_file=True)
    found = HolesOfAFile(typed_file(source, setting), setting, wishes.modules)
    if not found.places:
        raise source.error("this file has no hole; write `?` where a term is wanted", None)
    holes = [described(place, source) for place in found.places]
    reply = Reply("yes", fields={"holes": [fields for fields, _ in holes]})
    if listing is None:
        reply.text = "\n".join(text for _, text in holes)
        return reply
    options = replace(options, system=setting.system)
    examples = [Example(each, options, setting) for each in wishes.examples]
    for (fields, text), terms in zip(holes, found.best(listing.count, examples), strict=True):
        shown = fields["terms"] = [show(x) for x in terms if size_of(x) <= listing.max_size]
        listing.on_term("\n".join([text, *(f"  {i}. {x}" for i, x in enumerate(shown, 1))]))
        if not shown:
            span = found.places[holes.index((fields, text))].asked.span
            reply.errors += (Problem("no term was found for this hole in time", source, span),)
    reply.status = "unknown" if len(reply.errors) == len(holes) else "yes"
    if reply.status == "yes":
        reply.notes, reply.errors = reply.errors, ()
    return reply


def _printer(sketch: Sketch, notation: str) -> Printer:
    """A printer that gives no unknown the name of a rigid variable of any hole."""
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
