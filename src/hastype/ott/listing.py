"""The grammar of an Ott document as text, for `rules`."""

from collections.abc import Iterator

from hastype.ott.declarations import Document, Written


def grammar_text(document: Document) -> str:
    """A sort a line, with one more for each production, and then the subrules."""
    return "\n".join(_lines(document))


def _lines(document: Document) -> Iterator[str]:
    for sort in document.sorts:
        if sort.keyword != "grammar":
            yield f"{sort.keyword} {', '.join(sort.stems)}"
        elif sort.stems[0] != "terminals":
            yield f"{', '.join(sort.stems)} ::="
            yield from map(_production, sort.productions)
    for (part, whole), _ in document.lists["subrules"]:
        yield f"{part} <:: {whole}"
    if document.judgements:
        yield "judgement ::="
        yield from (_production(each.heading) for each in document.judgements.values())


def _production(written: Written) -> str:
    notes = [x for x in written.flags if x in ("M", "S")]
    notes += (f"(+ {' '.join(each.split())} +)" for each in written.bindspecs)
    return "    ".join([" ".join(["  |", *written.words]), *notes])
