"""The options of the commands that draw derivations."""

import functools
import shutil
from collections.abc import Callable
from typing import Any

import click

from hastype.replies.view import FORMATS, View


def view_options(command: Callable[..., int]) -> Callable[..., int]:
    """Add `--format` and `--logic`, and hand them to `command` as `view`."""

    @click.option(
        "--format", type=click.Choice(FORMATS), default="text", help="How to draw the tree."
    )
    @click.option("--logic", is_flag=True, help="Draw it as natural deduction, without the terms.")
    @functools.wraps(command)
    def with_view(*, format: str, logic: bool, **others: Any) -> int:
        return command(
            view=View(format, logic, shutil.get_terminal_size((100, 24)).columns), **others
        )

    return with_view
