"""The reply of `erase`."""

from hastype.forward import explicit
from hastype.replies.reply import Reply
from hastype.syntax.printing import show
from hastype.syntax.source import Source
from hastype.systems import defaults
from hastype.systems.setting import Options


def erase_reply(source: Source, options: Options, *, partial: bool = False) -> Reply:
    explicit.needs_built_in("erase", options.chosen_system())
    term, setting = options.read_term(source, defaults.ERASE)
    erased = explicit.erase(term, partial=partial)
    return Reply("yes", show(erased, setting.notation), {"term": show(erased)})
