"""A reply that lists terms as they are found."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from toolz import take

from hastype.engine.budget import OutOfBudget
from hastype.engine.terms import Node
from hastype.replies.reply import Reply
from hastype.syntax.grammar_printing import GRAMMAR
from hastype.syntax.printing import show
from hastype.syntax.source import Problem


@dataclass(frozen=True)
class Listing:
    """How many terms to list. `on_term` gets each as it is found, in the question's notation.

    `on_note` gets a note that should not wait for the end of the search.
    """

    count: int = 10
    max_size: float = math.inf
    on_term: Callable[[str], None] = lambda _: None
    on_note: Callable[[Problem], None] | None = None

    def reply(self, terms: Iterable[Node], notation: str, when_none: str) -> Reply:
        """List terms. `when_none` is the text of the reply if there are certainly none."""

        def shown(term: Node) -> tuple[str, str]:
            text = show(term, GRAMMAR if notation == GRAMMAR else "ocaml")
            return text, text if notation in ("ocaml", GRAMMAR) else show(term, notation)

        return self.of("terms", map(shown, terms), when_none)

    def of(self, field: str, answers: Iterable[tuple[object, str]], when_none: str) -> Reply:
        """List answers under `field`. Each is a pair of its value in JSON and its line of text."""
        shown: list[object] = []
        reply = Reply("yes", fields={field: shown})
        try:
            for value, line in take(self.count, answers):
                shown.append(value)
                self.on_term(line)
        except (OutOfBudget, KeyboardInterrupt) as stop:
            cut = (Problem(f"the search was cut short: {str(stop) or 'it was interrupted'}"),)
            return (
                Reply("yes", "", reply.fields, notes=cut)
                if shown
                else Reply("unknown", "", reply.fields, cut)
            )
        return reply if shown else Reply("no", when_none, reply.fields)
