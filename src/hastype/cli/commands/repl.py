"""`hastype repl`."""

import contextlib
import shutil
import sys
from collections.abc import Iterator

import click

from hastype.cli.common import Invocation, common_options
from hastype.cli.conversation import HELP, Conversation
from hastype.cli.multiline import grouped, may_have_more_cases
from hastype.replies.reply import Reply
from hastype.syntax.cache import cache_folder
from hastype.syntax.source import Problem
from hastype.systems.loader import built_in_names
from hastype.systems.setting import Options


@click.command()
@common_options
def repl(call: Invocation) -> int:
    """Ask questions in turn, with definitions that persist.

    \b
    Example:
      hastype repl --system hm
    """
    ready: list[Options] = []

    def prepare(options: Options) -> Reply:
        ready.append(options)
        return Reply("yes", "Type a term, a definition, or :help." * sys.stdin.isatty())

    if code := call.answer(prepare):
        return code
    conversation = Conversation(ready[0], call.output.line, shutil.get_terminal_size().columns)
    conversation.system_name = None if call.options.system is None else str(call.options.system)
    for text in _typed(conversation) if sys.stdin.isatty() else _piped(conversation):
        if len(text.strip()) > 1 and ":quit".startswith(text.strip()):
            break
        try:
            reply = conversation.reply(text)
        except KeyboardInterrupt:
            reply = Reply("unknown", errors=(Problem("no answer: interrupted"),))
        call.output.reply(reply)
    return 0


def _piped(conversation: Conversation) -> Iterator[str]:
    lines = (line.decode(errors="replace") for line in sys.stdin.buffer)
    return grouped(lines, conversation.is_unfinished)


def _typed(conversation: Conversation) -> Iterator[str]:
    """Enter ends an input once it is whole. Lines of cases end at `;;` or an empty line."""
    from prompt_toolkit import PromptSession
    from prompt_toolkit.completion import WordCompleter
    from prompt_toolkit.history import FileHistory, History, InMemoryHistory
    from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent

    keys = KeyBindings()

    @keys.add("enter")
    def _(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        is_listing = "\n" in buffer.text and may_have_more_cases(buffer.text)
        if buffer.document.current_line.strip() and (
            is_listing or conversation.is_unfinished(buffer.text)
        ):
            buffer.insert_text("\n")
        else:
            buffer.validate_and_handle()

    class Saved(FileHistory):
        def store_string(self, string: str) -> None:
            with contextlib.suppress(OSError):  # a full disk costs only the history
                super().store_string(string)

    history: History = InMemoryHistory()
    with contextlib.suppress(OSError, RuntimeError):
        cache_folder().mkdir(parents=True, exist_ok=True)
        (cache_folder() / "history").open("a").close()
        history = Saved(str(cache_folder() / "history"))
    words = WordCompleter(lambda: [*HELP, *built_in_names(), *conversation.types], WORD=True)
    prompt: PromptSession[str] = PromptSession(
        "hastype> ",
        multiline=True,
        prompt_continuation="     ... ",
        history=history,
        completer=words,
        complete_while_typing=False,
        key_bindings=keys,
    )
    while True:
        try:
            if (text := prompt.prompt()).strip():
                yield text
        except KeyboardInterrupt:
            continue
        except EOFError:
            return
