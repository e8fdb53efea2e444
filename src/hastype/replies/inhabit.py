"""The reply of `inhabit`."""

import math
from collections.abc import Sequence
from dataclasses import replace

from hastype.backward.examples import Example
from hastype.backward.generate import size_of
from hastype.backward.inhabit import Inhabitants
from hastype.backward.normalisation import verdict_on
from hastype.backward.usage import Usage
from hastype.engine.terms import Node
from hastype.replies.listing import Listing
from hastype.replies.reply import Reply
from hastype.syntax.source import Problem, Source
from hastype.synthesis.systems import default_system
from hastype.systems.setting import Options, Setting


def inhabit_reply(
    source: Source,
    options: Options,
    listing: Listing,
    usage: Usage = Usage.ANY,
    examples: Sequence[Source] = (),
    *,
    best: bool = False,
    modules: Sequence[str] = (),
) -> Reply:
    type_, setting = options.read_type(source, default_system([source], options, modules))
    wanted = [Example(each, replace(options, system=setting.system), setting) for each in examples]
    if best or (wanted and setting.system.vocabulary.ocaml):
        return _best_reply(type_, setting, listing, usage, wanted, modules)
    derived = None
    if setting.system.vocabulary.ocaml or modules:
        from hastype.synthesis.derived import derived_for

        derived = derived_for([type_], setting, modules)
    inhabitants = Inhabitants(
        type_, setting, listing.max_size, usage, wanted, may_narrow=True, derived=derived
    )
    kind = "" if usage is Usage.ANY else f"{usage.name.lower()} "
    shape = "" if setting.system.grammar else " in normal form"
    reply = listing.reply(
        inhabitants,
        setting.notation,
        f"no {kind}term{shape} has this type" + " and fits the examples" * bool(examples),
    )
    listed = len(reply.fields["terms"])
    if inhabitants.narrowed:
        message = (
            "to finish in time, terms with types that the question does not mention were skipped"
        )
        reply.notes += (Problem(message),)
    if listed and not inhabitants.are_normal:
        reply.notes += (
            Problem("no normal form has this type, so terms of every shape were searched"),
        )
    if reply.status == "no" and not derived and (caveat := _caveat(inhabitants, modules)):
        reply.notes += (Problem(caveat),)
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
    reply.fields["system"] = setting.system.name
    if reply.status == "no" or (total and total < math.inf):
        reply.fields["opaque"] = opaque = inhabitants.opaque()
        if caveat := _caveat(inhabitants, modules):
            reply.fields["caveat"] = caveat
        where = f" in {setting.system.name}"
        where += " with no recursion, exception or library" * bool(derived and not modules)
        where += " with no recursion and no other module" * bool(derived and modules)
        where += f", which takes {', '.join(opaque)} as opaque" * bool(opaque)
        reply.text += where * (reply.status == "no")
        reply.remark += where * (reply.status != "no")
    return reply


def _caveat(inhabitants: Inhabitants, modules: Sequence[str]) -> str | None:
    """A sentence on the well-typed terms that a `no` or a total does not count, if any."""
    system = inhabitants.setting.system
    if inhabitants.derived:
        others = (
            "recursion or another module" if modules else "recursion, exceptions or the library"
        )
        return f"terms that use {others} do not count"
    if system.grammar is None and (rules := verdict_on(system).set_aside):
        return f"terms that fail or loop, by {', '.join(rules)}, do not count"
    return None


def _best_reply(
    type_: Node,
    setting: Setting,
    listing: Listing,
    usage: Usage,
    examples: Sequence[Example],
    modules: Sequence[str],
) -> Reply:
    """The reply of `--best` or `--example`. That search leaves terms out, so it never says `no`."""
    from hastype.synthesis.best import BestTerms

    found = BestTerms(type_, setting, modules, examples, listing.count)
    message = f"left out, since they cannot run on the examples: {', '.join(found.idle)}"
    notes = [Problem(message)] * bool(found.idle)
    if notes and listing.on_note is not None:
        listing.on_note(notes.pop())
    terms = (x for x in found if size_of(x) <= listing.max_size and usage.allows(x, setting.system))
    reply = listing.reply(terms, setting.notation, "")
    reply.fields |= {"total": None, "system": setting.system.name}
    reply.notes += tuple(notes)
    return reply
