"""The reply of `rank`."""

from hastype.forward import explicit
from hastype.replies.reply import Reply
from hastype.syntax.reading import read_type
from hastype.syntax.source import Source
from hastype.systems.setting import Options


def rank_reply(source: Source, options: Options) -> Reply:
    system = options.chosen_system()
    explicit.needs_built_in("rank", system)
    number = explicit.rank(read_type(source, system.vocabulary) if system else read_type(source))
    return Reply("yes", str(number), {"rank": number})
