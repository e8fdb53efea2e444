"""The options that `inhabit` and `fill` share."""

from collections.abc import Callable

import click

_OPTIONS = (
    click.option("--best", is_flag=True, help="The likeliest terms first, not the smallest."),
    click.option(
        "--example",
        "examples",
        multiple=True,
        metavar="'ARGS => RESULT'",
        help="Only terms that behave so. Repeatable.",
    ),
    click.option(
        "--module",
        "modules",
        multiple=True,
        metavar="NAME",
        help="Use the values of one of OCaml's library modules. Repeatable.",
    ),
)


def best_options(command: Callable[..., int]) -> Callable[..., int]:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command
