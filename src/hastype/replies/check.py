"""The reply of `check`."""

from hastype.forward import infer as forward
from hastype.replies.readings import in_any_reading
from hastype.replies.reply import Reply
from hastype.syntax.source import Source
from hastype.systems.setting import Options


@in_any_reading()
def check_reply(source: Source, type_source: Source, options: Options) -> Reply:
    term, setting = options.about(source, type_source).read_term(source)
    forward.check(term, setting.read_type(type_source), source, setting)
    return Reply("yes", "yes")
