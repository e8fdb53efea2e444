"""The reply of `inhabit`."""

import math
from collections.abc import Sequence

from hastype.backward.examples import Example
from hastype.backward.inhabit import Inhabitants
from hastype.backward.normalisation import verdict_on
from hastype.backward.usage import Usage
from hastype.replies.listing import Listing
from hastype.replies.reply import Reply
from hastype.syntax.source import Problem, Source
from hastype.systems import defaults
from hastype.systems.setting import Options


def inhabit_reply(
    source: Source,
    options: Options,
    listing: Listing,
    usage: Usage = Usage.ANY,
    examples: Sequence[Source] = (),
) -> Reply:
    type_, setting = options.read_type(source, defaults.LOGIC)
    inhabitants = Inhabitants(
        type_,
        setting,
        listing.max_size,
        usage,
        [Example(each, options, setting) for each in examples],
        may_narrow=True,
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
    if reply.status == "no" and shape and (rules := verdict_on(setting.system).set_aside):
        reply.notes += (Problem(f"terms that fail or loop, by {', '.join(rules)}, do not count"),)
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
