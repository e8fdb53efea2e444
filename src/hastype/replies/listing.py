"""A reply that lists terms as they are found."""

import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from hastype.engine.budget import OutOfBudget
from hastype.engine.terms import Node
from hastype.replies.reply import Reply
from hastype.syntax.printing import show
from hastype.syntax.source import Problem


@dataclass(frozen=True)
class Listing:
    """How many terms to list. `on_term` gets each as it is found, in the question's notation."""

    count: int = 10
    max_size: float = math.inf
    on_term: Callable[[str], None] = lambda _: None

    def reply(self, terms: Iterable[Node], notation: str, when_none: str) -> Reply:
        shown: list[str] = []
        reply = Reply("yes", fields={"terms": shown})
        try:
            for term in itertools.islice(terms, self.count):
                shown.append(show(term))
                self.on_term(shown[-1] if notation == "ocaml" else show(term, notation))
        except (OutOfBudget, KeyboardInterrupt) as stop:
            cut = (Problem(f"the search was cut short: {str(stop) or 'it was interrupted'}"),)
            return (
                Reply("yes", "", reply.fields, notes=cut)
                if shown
                else Reply("unknown", "", reply.fields, cut)
            )
        return reply if shown else Reply("no", when_none, reply.fields)
