"""The options that commands share, and the loop that answers each input."""

import functools
import math
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import click

from hastype.cli.inputs import is_path
from hastype.cli.memory import within_memory
from hastype.cli.output import Output
from hastype.engine.budget import DEFAULT_SECONDS
from hastype.engine.search import ENGINES
from hastype.replies.infer import about_file
from hastype.replies.reply import Reply, replying
from hastype.syntax.from_latex import from_latex
from hastype.syntax.parsers import NOTATIONS
from hastype.syntax.source import Problem, Source, read_limited
from hastype.systems.setting import Options

if TYPE_CHECKING:
    from concurrent.futures import Executor

Question = Callable[[Options], Reply]


@dataclass(frozen=True)
class Invocation:
    """One run of a command."""

    options: Options
    environment_files: Sequence[str]
    output: Output

    def answer(self, *questions: Question) -> int:
        """Reply to each question in turn, and return the highest exit code."""
        prepared = functools.cache(self._prepared)

        def reply_to(question: Question) -> Reply:
            notes: list[Problem] = []

            def asked() -> Reply:
                with within_memory():
                    return question(replace(prepared(), on_note=notes.append))

            reply = replying(asked, self.options.timeout)
            return replace(reply, notes=(*dict.fromkeys(notes), *reply.notes))

        return max(map(self.output.reply, map(reply_to, questions)))

    def answer_each(
        self,
        ask: Callable[[Source, Options], Reply],
        texts: Sequence[str],
        paths: Sequence[str],
        what: str,
        executor: "Executor | None" = None,
    ) -> int:
        """Put one question about each text of `-e`, and each other argument: a file, or a text."""
        if not texts and not paths:
            raise click.UsageError(f"give a FILE, or a {what.upper()}, or - for standard input")
        elsewhere: list[Iterator[Reply]] = []

        files = dict.fromkeys(filter(is_path, paths))

        def from_file(path: str, options: Options) -> Reply:
            if path not in files:
                return ask(typed(path, f"<{what}>"), options)
            if len(paths) > 1:
                self.output.line(f"(* {path} *)")
            if executor is None or path == "-":
                return ask(read_input(path), options)
            if not elsewhere:
                from hastype.engine.parallel import in_order

                work = functools.partial(about_file, ask, options.portable())
                named = [each for each in paths if each in files and each != "-"]
                elsewhere.append(in_order(work, named, executor))
            return next(elsewhere[0])

        questions = [functools.partial(ask, typed(text, f"<{what}>")) for text in texts]
        return self.answer(*questions, *(functools.partial(from_file, path) for path in paths))

    def _prepared(self) -> Options:
        system = self.options.chosen_system()
        for warning in system.warnings if system else ():
            self.output.problem(warning, "warning")
        files = [Source.read(path) for path in self.environment_files]
        assumed = [*files, *self.options.assumed]
        return replace(self.options, system=system, assumed=assumed, progress=self.output.progress)


def typed(text: str, name: str) -> Source:
    """An argument of the command. It is read as UTF-8 even where the locale is plain ASCII."""
    is_undecoded = any("\udc80" <= character <= "\udcff" for character in text)
    text = os.fsencode(text).decode(errors="replace") if is_undecoded else text
    return Source(from_latex(text), name)


def read_input(path: str) -> Source:
    """A file, or standard input for `-`."""
    if path == "-":
        return Source.decode(read_limited(sys.stdin.buffer), "<stdin>")
    return Source.read(path)


def _seconds(context: click.Context, parameter: click.Parameter, value: float) -> float:
    if math.isnan(value) or value <= 0:
        raise click.BadParameter("it must be more than 0")
    return value


json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object for each input."
)
_COMMON = [
    click.option("--system", metavar="NAME|FILE", help="A shipped system, or a .rules file."),
    click.option("--syntax", type=click.Choice(NOTATIONS), help="The notation; guessed if absent."),
    click.option(
        "--assume", multiple=True, metavar="'x : T'", help="Give a name a type. Repeatable."
    ),
    click.option(
        "--env",
        multiple=True,
        metavar="FILE",
        help="Assume the `val` lines of a file, or use the definitions of an .ml file.",
    ),
    click.option(
        "--timeout",
        type=float,
        default=DEFAULT_SECONDS,
        callback=_seconds,
        metavar="SECONDS",
        show_default=True,
        help="The time for each input.",
    ),
    click.option(
        "--engine", type=click.Choice(ENGINES), help="Whose search runs the rules; ours if absent."
    ),
    click.option("--free", is_flag=True, help="Give each free variable one unknown type."),
    json_option,
]


count_option = click.option(
    "-n",
    "count",
    type=click.IntRange(1, sys.maxsize),
    default=10,
    metavar="N",
    help="How many answers; 10 if absent.",
)


def listing_options(command: Callable[..., int]) -> Callable[..., int]:
    """Add `-n`, as `count`, and `--max-size`."""
    max_size = click.option(
        "--max-size",
        type=click.IntRange(0),
        metavar="K",
        callback=lambda _, __, size: math.inf if size is None else size,
        help="Find no more than K nodes.",
    )
    return count_option(max_size(command))


def common_options(command: Callable[..., int]) -> Callable[..., int]:
    """Add the shared options, and hand them to `command` as its first argument, an `Invocation`."""

    @functools.wraps(command)
    def with_invocation(
        *,
        system: str | None,
        syntax: str | None,
        assume: Sequence[str],
        env: Sequence[str],
        timeout: float,
        engine: str | None,
        free: bool,
        as_json: bool,
        **own: Any,
    ) -> int:
        assumed = [typed(text, "<assumption>") for text in assume]
        options = Options(system, syntax, assumed, timeout, engine=engine, free=free)
        return command(Invocation(options, env, Output(as_json)), **own)

    decorated: Callable[..., int] = with_invocation
    for option in reversed(_COMMON):
        decorated = option(decorated)
    return decorated
