"""Each question, from texts to a reply. The command line is a thin layer over these."""

from collections.abc import Callable

from hastype.queries import infer as forward
from hastype.queries.replies import Reply, replying
from hastype.queries.setting import Options
from hastype.syntax.printing import show
from hastype.syntax.reading import likely_notations, parse_raw
from hastype.syntax.source import InvalidInput, Problem, Source
from hastype.syntax.vocabulary import PLAIN


def infer(source: Source, options: Options) -> Reply:
    """The type of a term, or the signature of definitions. An `.ml` file holds definitions."""
    if source.name.lower().endswith(".ml") and options.syntax in (None, "ocaml"):
        return signature(source, options)
    try:
        term, setting = options.read_term(source)
    except InvalidInput:
        if options.syntax in (None, "ocaml") and reads_as_definitions(source):
            return signature(source, options)
        raise
    found = forward.infer(term, source, setting)
    types = [show(each) for each in found.types]
    shown = (
        types if setting.notation == "ocaml" else [show(t, setting.notation) for t in found.types]
    )
    reply = Reply("yes", "\n".join(shown), {"type": types[0]})
    if len(types) > 1:
        reply.fields["types"] = types
    if not found.complete:
        reply.notes = (Problem("the search was cut short, so the term may have more types"),)
    return reply


def about_file(ask: Callable[[Source, Options], Reply], options: Options, path: str) -> Reply:
    """A question about one file of many. It can run in another process."""
    return replying(lambda: ask(Source.read(path), options), options.timeout)


def reads_as_definitions(source: Source) -> bool:
    """Whether a text is better read as the items of a file than as a term."""
    if likely_notations(source.text)[0] != "ocaml":
        return False
    reached = {}
    for start in ("term", "file"):
        try:
            parse_raw(source, "ocaml", PLAIN, start)
            reached[start] = len(source.text) + 1
        except InvalidInput as error:
            reached[start] = (error.problems[0].span or (0, 0))[0]
    return bool(source.text.strip()) and reached["file"] > reached["term"]


def signature(source: Source, options: Options) -> Reply:
    from hastype.queries import files

    found = files.signature(source, options.setting("ocaml", "ocaml", for_file=True))
    text = "\n".join(found.lines)
    return Reply("yes", text, {"signature": text + "\n" * bool(text)}, notes=tuple(found.notes))


def check(source: Source, type_source: Source, options: Options) -> Reply:
    term, setting = options.read_term(source)
    forward.check(term, setting.read_type(type_source), source, setting)
    return Reply("yes", "yes")
