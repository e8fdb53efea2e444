"""Reads the lines of `grammar` blocks into sorts, each with its alternatives as written."""

import re
from collections.abc import Iterator, Sequence

from hastype.grammars.model import Kind, Place, Sort
from hastype.grammars.pieces import NOTE, read_production
from hastype.grammars.words import DOTS, WORD, dots_at, metavariable
from hastype.syntax.source import Problem, did_you_mean

_STEMS = rf"(?P<stems>{WORD}(?:[\s,]+{WORD})*?)"
_DEFINITION = re.compile(rf"{_STEMS}\s*(?:::=|⩴)")
_DOMAIN = re.compile(rf"{_STEMS}\s*(?:∈|\bin\b)\s*(?P<domain>.*)")
_DOMAINS = {
    Kind.NAMES: r"names",
    Kind.INTEGERS: r"integers",
    Kind.SET: rf"sets\s+of\s+({WORD})",
    Kind.MAP: rf"maps\s+from\s+({WORD})\s+to\s+({WORD})",
}
_HELP = (
    "a line of a grammar is `t ::= …`, `| …`, or `x ∈` names, integers, sets of l, maps from x to t"
)


def _text(place: Place) -> str:
    assert place.source is not None and place.span is not None
    return place.source.text[place.span[0] : place.span[1]]


def _part(place: Place, start: int, end: int | None = None) -> Place:
    """A part of a line, less the spaces at its ends."""
    text = _text(place)[start:end]
    assert place.span is not None
    first = place.span[0] + start + len(text) - len(text.lstrip())
    return Place(place.source, (first, first + len(text.strip())))


def read_sorts(lines: Sequence[Place]) -> dict[str, Sort]:
    """Each stem with its sort. A later line for the same stem adds to that sort."""
    stems: dict[str, Sort] = {}
    bodies: list[tuple[Sort, list[Place]]] = []
    domains: list[tuple[Sort, Sequence[str], Place]] = []
    for line in lines:
        text = _text(line)
        _refuse_lost_hash(line)
        if text.startswith("|") and bodies:
            bodies[-1][1].append(line)
        elif match := _DEFINITION.match(text):
            bodies.append((_declare(match, Kind.TREE, line, stems), [_part(line, match.end())]))
        elif (match := _DOMAIN.fullmatch(text)) and (known := _domain(match["domain"])):
            domains.append((_declare(match, known[0], line, stems), known[1], line))
        else:
            raise line.error(_HELP)
    for sort, words, line in domains:
        for word in words:
            if word not in stems:
                raise line.error(f"the stem `{word}` has no sort{did_you_mean(word, list(stems))}")
        sort.of = tuple(stems[word] for word in words)
    for sort, body in bodies:
        for place in _alternatives(body, stems):
            new = read_production(sort, _text(place), stems, place)
            inherited = (
                each for each in sort.alternatives if each.place.source is not place.source
            )
            if all(each.shape() != new.shape() for each in inherited):
                sort.alternatives.append(new)
        if not sort.alternatives:
            raise sort.place.error(f"the sort `{sort}` has no production")
    return stems


def _refuse_lost_hash(line: Place) -> None:
    """In `t ::= x | #n`, what looks like a production would be dropped as a comment."""
    assert line.source is not None and line.span is not None
    if lost := re.compile(r" ?(#)[^\s#]").match(line.source.text, line.span[1]):
        message = 'this `#` starts a comment; write `"#"` for the symbol, or two spaces before it'
        raise Place(line.source, lost.span(1)).error(message)


def add_implied_sets(stems: dict[str, Sort], text: str) -> None:
    """Rules that say `l ∈ {l1, ..., ln}` need no line for the sets of `l`."""
    for word in re.findall(rf"[∈∉⊆]\s*\{{\s*({WORD})", text):
        meta = metavariable(word, stems)
        element = stems[meta.stem] if meta else None
        if element and not any(x.kind is Kind.SET and x.of == (element,) for x in stems.values()):
            stem = f"{{{element}}}"
            stems[stem] = Sort([stem], Kind.SET, element.place, of=(element,))


def _domain(text: str) -> tuple[Kind, Sequence[str]] | None:
    matches = ((kind, re.fullmatch(pattern, text)) for kind, pattern in _DOMAINS.items())
    return next(((kind, match.groups()) for kind, match in matches if match), None)


def _declare(match: re.Match[str], kind: Kind, line: Place, stems: dict[str, Sort]) -> Sort:
    words, place = re.findall(WORD, match["stems"]), _part(line, *match.span("stems"))
    sort = stems.get(words[0]) or Sort([], kind, place)
    for word in words:
        if (other := stems.setdefault(word, sort)) is not sort or sort.kind is not kind:
            earlier = Problem("it is declared here too", *other.place)
            raise place.error(f"the stem `{word}` already has another sort", earlier)
        sort.stems += [word] * (word not in sort.stems)
    return sort


def _alternatives(lines: list[Place], stems: dict[str, Sort]) -> Iterator[Place]:
    """A bar with spaces around it ends an alternative, unless it is plainly a part of one."""
    parts = [part for line in lines for part in _cut_at_bars(line)]
    while parts:
        part = parts.pop(0)
        while parts and (count := _goes_on(part, parts, stems)):
            last = parts[count - 1].span
            assert part.span is not None and last is not None
            part = Place(part.source, (part.span[0], last[1]))
            del parts[:count]
        if _text(part) not in DOTS:
            yield part


def _cut_at_bars(line: Place) -> Iterator[Place]:
    text, depth, start = _text(line), 0, 0
    for match in re.finditer(r'"[^"\s]+"|[(\[{⟨]|[)\]}⟩]|(?<!\S)\|(?!\S)', text):
        depth += (match[0] in "([{⟨") - (match[0] in ")]}⟩")
        if match[0] == "|" and depth <= 0:
            if text[start : match.start()].strip():
                yield _part(line, start, match.start())
            start = match.end()
    if depth:
        raise line.error('the brackets of this line do not match; a lone one is written "("')
    if text[start:].strip():
        yield _part(line, start)


def _goes_on(part: Place, following: list[Place], stems: dict[str, Sort]) -> int:
    """How many of the following parts belong to the same production as this one.

    Two do in `<l1> t1 | ... | <ln> tn`. One does if its `bind` names a word that only this has.
    """
    text = _text(part)
    if NOTE.search(text):
        return 0
    if _text(following[0]) in DOTS and len(following) > 1:
        before, after = (re.findall(rf"{WORD}|\S", each) for each in (text, _text(following[1])))
        return 2 * bool(dots_at([*before, "|", "...", "|", *after], len(before) + 1, stems))
    body, named = _text(following[0]), set()
    while note := NOTE.search(body):
        body = body[: note.start()].rstrip()
        named |= set(re.findall(WORD, f"{note[3] or ''} {note[4] or ''}"))
    missing = {word for word in named if word not in body}
    return int(bool(missing) and missing <= set(re.findall(WORD, text)))
