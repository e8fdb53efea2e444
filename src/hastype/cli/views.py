"""The options of the commands that draw derivations, traces and rules."""

import functools
import re
import shutil
from collections.abc import Callable
from typing import Any

import click

from hastype.replies.view import FORMATS, View

_PIXELS_IN = {"px": 1, "pt": 96 / 72.27, "mm": 96 / 25.4, "cm": 96 / 2.54, "in": 96}
_OWN_UNIT = {"text": 9, "outline": 9, "latex": _PIXELS_IN["pt"]}
"""The pixels in a bare number of each format. For the others it is one."""
_NARROWEST, _WIDEST = 180, 20_000


def size_options(command: Callable[..., int]) -> Callable[..., int]:
    """Add `--width` and `--fragment`, which are for `view_of`."""
    width = click.option(
        "--width",
        metavar="WIDTH",
        help="Columns of text, points of LaTeX, or pixels; or a length such as 12cm.",
    )
    fragment = click.option(
        "--fragment", is_flag=True, help="Only the part to paste into a document of your own."
    )
    return width(fragment(command))


def view_of(format: str, width: str | None, fragment: bool, logic: bool = False) -> View:
    if fragment and format not in ("latex", "html"):
        raise click.UsageError("--fragment goes with --format latex, or html for a derivation")
    columns = shutil.get_terminal_size((100, 24)).columns
    return View(format, logic, columns, None if width is None else _length(width, format), fragment)


def _length(text: str, format: str) -> float:
    """In the format's own unit."""
    unit = _OWN_UNIT.get(format, 1)
    if (given := re.fullmatch(r"([0-9]+(?:\.[0-9]+)?) ?(px|pt|mm|cm|in)?", text)) is None:
        raise click.UsageError("--width takes a number, alone or with px, pt, mm, cm or in")
    pixels = float(given[1]) * _PIXELS_IN.get(given[2], unit)
    if not _NARROWEST <= pixels <= _WIDEST:
        least, most = _NARROWEST / unit, _WIDEST // unit
        raise click.UsageError(f"--width for {format} is from {least:.0f} to {most:.0f}")
    return round(pixels / unit, 2)


def view_options(command: Callable[..., int]) -> Callable[..., int]:
    """Add the options for drawing a tree, and hand them to `command` as `view`."""

    @click.option(
        "--format", type=click.Choice(FORMATS), default="text", help="How to draw the tree."
    )
    @click.option("--logic", is_flag=True, help="Draw it as natural deduction, without the terms.")
    @size_options
    @functools.wraps(command)
    def with_view(
        *, format: str, logic: bool, width: str | None, fragment: bool, **others: Any
    ) -> int:
        return command(view=view_of(format, width, fragment, logic), **others)

    return with_view
