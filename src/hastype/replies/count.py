"""The reply of `count`."""

from concurrent.futures import Executor

from hastype.backward import count as counting
from hastype.replies.reply import Reply
from hastype.systems.setting import Options


def count_reply(
    size: int, options: Options, *, normal: bool = False, executor: Executor | None = None
) -> Reply:
    number = counting.count(size, options, normal=normal, executor=executor)
    return Reply("yes", str(number), {"count": number})
