"""Finds the subcommand, and sees that every way to end has its exit code."""

import gc
import importlib
import sys
from pathlib import Path

import click

from hastype.cli import commands
from hastype.cli.output import Output
from hastype.replies.reply import EXIT_CODES, Reply
from hastype.syntax.source import Problem

GC_THRESHOLDS = (1_000_000, 10, 10)
"""Searches allocate much and make few cycles, so the command collects seldom."""


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(path.stem for path in Path(commands.__file__).parent.glob("[a-z]*.py"))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        module = importlib.import_module(f"{commands.__name__}.{cmd_name}")
        return getattr(module, cmd_name)  # type: ignore[no-any-return]


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="hastype")
def hastype() -> None:
    """Typing rules as logic programs: infer the type of a term, or find the terms of a type.

    \b
    Examples:
      hastype infer -e 'fun f x -> f (f x)'
      hastype inhabit '(a -> b -> c) -> (a -> b) -> a -> c'

    The exit code is 0 for yes, 1 for no, 2 for invalid input and 3 for a search cut short.
    """


def main() -> None:
    gc.set_threshold(*GC_THRESHOLDS)
    gc.freeze()
    gc.enable()
    code = run(sys.argv[1:])
    gc.freeze()  # or Python would look through every object once more as it ends
    sys.exit(code)


def run(arguments: list[str]) -> int:
    """Run the command, and return its exit code."""
    try:
        return int(hastype.main(arguments, "hastype", standalone_mode=False) or 0)
    except click.ClickException as error:
        if (text := _text_taken_for_an_option(error, arguments)) is not None:
            return run([*(each for each in arguments if each is not text), "--", text])
        if "--json" not in arguments:
            error.show()
            return EXIT_CODES["invalid"]
        reply = Reply("invalid", errors=(Problem(error.format_message()),))
    except click.Abort:
        reply = Reply("unknown", errors=(Problem("no answer: interrupted"),))
    return Output("--json" in arguments).reply(reply)


def _text_taken_for_an_option(error: click.ClickException, arguments: list[str]) -> str | None:
    """A statement may start with a dash, as `-| T` does. No option's name has a space."""
    if not isinstance(error, click.NoSuchOption) or "--" in arguments:
        return None
    texts = (each for each in arguments if " " in each.partition("=")[0])
    return next((each for each in texts if each.startswith(error.option_name)), None)
