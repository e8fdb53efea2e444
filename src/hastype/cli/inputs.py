"""A command takes its input with or without `-e`."""

import functools
import os
import re
from collections.abc import Callable
from typing import Any

import click

_Command = Callable[..., int]
_FILE_NAME = re.compile(
    r"[^λ\\()]*\.(?i:mli?|p|ax|lam|tiny|txt|rules|ott)"  # a known ending
    r"|(?=.*[a-zA-Z])[\w.~-]*(?:/[\w.~-]*)+"  # a folder
    r"|[a-z0-9_-]+\.[a-z]+"
)
_LONGEST_PATH = 4096


def is_path(argument: str) -> bool:
    """Whether an argument names a file. A misspelt file name must not be taken for a term."""
    if argument == "-" or os.path.lexists(argument):
        return True
    return len(argument) < _LONGEST_PATH and bool(_FILE_NAME.fullmatch(argument))


def text_input(name: str, metavar: str, *, required: bool = True) -> Callable[[_Command], _Command]:
    """Hand the command one text as `name`, from its argument or from `-e`."""

    def decorate(command: _Command) -> _Command:
        @click.argument("bare_text", metavar=f"[{metavar}]", required=False)
        @click.option("-e", "flagged_text", metavar=metavar, help=f"The same as {metavar}.")
        @functools.wraps(command)
        def with_text(*, bare_text: str | None, flagged_text: str | None, **others: Any) -> int:
            given = [text for text in (bare_text, flagged_text) if text is not None]
            if len(given) > 1 or (required and not given):
                raise click.UsageError(f"give {metavar} once, with or without -e")
            return command(**{name: given[0] if given else None}, **others)

        return with_text

    return decorate
