"""Each question, from texts to a reply. The command line is a thin layer over these."""

import itertools
import math
from collections.abc import Callable

from hastype.engine.budget import OutOfBudget
from hastype.queries import infer as forward
from hastype.queries.replies import Reply
from hastype.queries.setting import Options
from hastype.syntax.printing import show
from hastype.syntax.source import Problem, Source
from hastype.systems import loader


def infer(source: Source, options: Options) -> Reply:
    term, setting = options.read_term(source)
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


def check(source: Source, type_source: Source, options: Options) -> Reply:
    term, setting = options.read_term(source)
    forward.check(term, setting.read_type(type_source), source, setting)
    return Reply("yes", "yes")


def inhabit(
    source: Source,
    options: Options,
    count: int,
    max_size: float = math.inf,
    on_term: Callable[[str], None] = lambda _: None,
) -> Reply:
    """`on_term` gets each term as it is found, in the notation of the question."""
    from hastype.queries.inhabit import inhabitants

    type_, setting = options.read_type(source, "stlc")
    terms: list[str] = []
    try:
        for term in itertools.islice(inhabitants(type_, setting, max_size), count):
            terms.append(show(term))
            on_term(show(term, setting.notation))
    except (OutOfBudget, KeyboardInterrupt) as stop:
        cut = (Problem(f"the search was cut short: {str(stop) or 'interrupted'}"),)
        if terms:
            return Reply("yes", fields={"terms": terms, "total": None}, notes=cut)
        return Reply("unknown", fields={"terms": terms, "total": None}, errors=cut)
    total = len(terms) if len(terms) < count else None
    if total == 0:
        return Reply("no", "no term in normal form has this type", {"terms": [], "total": 0})
    return Reply("yes", fields={"terms": terms, "total": total})


def systems() -> Reply:
    """The shipped systems."""
    rows = [
        {
            "name": each.name.text,
            "extends": each.parent and each.parent.text,
            "summary": each.summary,
        }
        for each in loader.built_in_outlines()
    ]
    width = max(len(str(row["name"])) for row in rows)
    text = "\n".join(f"{row['name']:{width}}  {row['summary']}" for row in rows)
    return Reply("yes", text, {"systems": rows})


def rules(options: Options) -> Reply:
    from hastype.render.rules import system_text

    system = options.chosen_system()
    if system is None:
        return systems()
    text = system_text(system.definition)
    return Reply("yes", text, {"rules": list(system.definition.rules), "text": text})
