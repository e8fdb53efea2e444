"""Answers go to standard output; errors, warnings and notes go to standard error."""

import json
import os
import sys
from dataclasses import dataclass

from hastype.queries.replies import EXIT_CODES, Reply
from hastype.render.problems import as_text, printable
from hastype.syntax.source import Problem


@dataclass(frozen=True)
class Output:
    as_json: bool

    def line(self, text: str) -> None:
        """A part of an answer in text, written at once."""
        if not self.as_json:
            _write(printable(text))

    def reply(self, reply: Reply) -> int:
        """Write a reply, and return its exit code."""
        if self.as_json:
            _write(json.dumps(reply.json()))
        else:
            if reply.text:
                self.line(reply.text)
            for note in reply.notes:
                self.problem(note, "note")
            for error in reply.errors:
                self.problem(error, "error")
        return EXIT_CODES[reply.status]

    def problem(self, problem: Problem, severity: str) -> None:
        print(printable(as_text(problem, severity)), file=sys.stderr, flush=True)


def _write(text: str) -> None:
    try:
        print(text, flush=True)
    except BrokenPipeError:
        # The reader has all that it wants. Python would complain when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(0)
