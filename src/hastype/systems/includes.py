"""`include FILE.rules` lines, which let one system be written in several files.

The files are joined into one text, so that a system is still one name and one text. Each
included file comes after the file that names it, under a comment that says where it is from.
"""

import os
import re
from pathlib import Path

from hastype.engine.terms import Span
from hastype.syntax.source import InvalidInput, Source

_INCLUDE = re.compile(r"^include[ \t]+(\S+\.rules)(?=[ \t]*(?:#|$))", re.MULTILINE)
_HEADING = "\n\n#included "
_PART = re.compile(rf"{_HEADING}(.*)\n")


class JoinedSource(Source):
    """Reports an error in the file that it came from."""

    def error(self, message: str, span: Span | None) -> InvalidInput:
        headings = [each for each in _PART.finditer(self.text) if span and each.end() <= span[0]]
        if span is None or not headings:
            return super().error(message, span)
        start = headings[-1].end()
        part = Source(self.text[start:], headings[-1][1])
        return part.error(message, (span[0] - start, span[1] - start))


def joined_text(path: Path, shipped: Path) -> str:
    """A file and all that it includes, each once. One is looked for beside it, then as shipped."""
    paths, seen, parts = [path], {path.resolve()}, list[str]()
    for each in paths:
        source = Source.read(each)
        for line in _INCLUDE.finditer(source.text):
            places = (each.parent / line[1], shipped / line[1])
            found = next(filter(os.path.isfile, places), None)
            if found is None:
                raise source.error(f"there is no file `{line[1]}` beside this", line.span(1))
            if found.resolve() not in seen:
                seen.add(found.resolve())
                paths.append(found)
        heading = f"{_HEADING}{each}\n" if parts else ""
        parts.append(heading + _INCLUDE.sub(lambda line: " " * len(line[0]), source.text))
    return "".join(parts)
