"""Answers go to standard output; errors, warnings and notes go to standard error."""

import json
import os
import re
import sys
import time

import click

from hastype.render.problems import as_text, printable
from hastype.replies.reply import EXIT_CODES, Reply
from hastype.syntax.source import Problem

_COLOURS = {"error": "red", "warning": "yellow", "note": "cyan"}


class Progress:
    """One line on a terminal, rewritten as a long search goes on and wiped before any output."""

    _DELAY, _INTERVAL = 1.0, 0.2

    def __init__(self) -> None:
        self.started = time.monotonic()
        self.due = self.started + self._DELAY
        self.visible = False

    def __call__(self, status: str) -> None:
        if (now := time.monotonic()) >= self.due:
            self.due, self.visible = now + self._INTERVAL, True
            line = f"{now - self.started:.0f} s: {printable(status)} (Ctrl-C stops)"
            width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
            print(f"\r{line[: width - 1]}\x1b[K", end="", file=sys.stderr, flush=True)

    def wipe(self) -> None:
        if self.visible:
            self.visible = False
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


class Output:
    def __init__(self, as_json: bool) -> None:
        self.as_json = as_json
        self.progress = Progress() if sys.stderr.isatty() else None

    def _wipe(self) -> None:
        if self.progress is not None:
            self.progress.wipe()

    def line(self, text: str) -> None:
        """A part of an answer in text, written at once."""
        if not self.as_json:
            self._wipe()
            _write(printable(text))

    def reply(self, reply: Reply) -> int:
        """Write a reply, and return its exit code."""
        self._wipe()
        if self.as_json:
            _write(json.dumps(reply.json()))
        else:
            if reply.text:
                self.line(reply.text)
            if reply.remark:
                print(f"({printable(reply.remark)})", file=sys.stderr, flush=True)
            for note in reply.notes:
                self.problem(note, "note")
            for error in reply.errors:
                self.problem(error, "error")
        return EXIT_CODES[reply.status]

    def problem(self, problem: Problem, severity: str) -> None:
        self._wipe()
        text = printable(as_text(problem, severity))
        if sys.stderr.isatty() and not os.environ.get("NO_COLOR"):
            colour = _COLOURS[severity]
            text = text.replace(f"{severity}:", click.style(f"{severity}:", colour, bold=True), 1)
            text = re.sub(r"(?m)\^+$", lambda marks: click.style(marks[0], colour, bold=True), text)
        print(text, file=sys.stderr, flush=True)


def _write(text: str) -> None:
    try:
        print(text, flush=True)
    except BrokenPipeError:
        # The reader has all that it wants. Python would complain when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(0)
