"""A hole of a file, in JSON and in text."""

from typing import Any

from hastype.syntax.printing import printer_for
from hastype.syntax.source import Problem, Source
from hastype.synthesis.holes import Place


def described(place: Place, source: Source) -> tuple[dict[str, Any], str]:
    """A hole's JSON fields and its text. The scope lists only the local variables."""
    printer, span = printer_for("ocaml"), place.asked.span
    for type_ in (place.type, *place.scope.values()):
        printer.type_names.reserve(type_)
    scope = {printer.name(name): printer.show(each) for name, each in place.scope.items()}
    type_, (line, column) = printer.show(place.type), source.position(span[0] if span else 0)
    lines = [f"? at {line}:{column + 1} : {type_}", *(f"    {x} : {y}" for x, y in scope.items())]
    return {"span": Problem("", source, span).place, "type": type_, "scope": scope}, "\n".join(
        lines
    )
