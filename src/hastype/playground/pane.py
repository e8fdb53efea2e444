"""Draws derivations for the page."""

from dataclasses import dataclass

from hastype.render.markup import figures
from hastype.render.trees import Tree
from hastype.replies.reply import Reply
from hastype.replies.view import View
from hastype.syntax.source import Problem, invalid


@dataclass(frozen=True)
class Pane(View):
    """A reply has the outline, and with a `width` also `html` that fits so many pixels."""

    format: str = "outline"

    def reply(self, tree: Tree | None, *errors: Problem) -> Reply:
        reply = super().reply(tree, *errors)
        if tree is not None and self.width:
            # The page allows no inline style, and has the same rules as `tree.css`.
            reply.fields["html"] = figures([tree], self.width).partition("</style>")[2]
        return reply


def pane_for(width: object) -> Pane:
    if width is None or (type(width) is int and 200 <= width <= 10_000):
        return Pane(width=width)
    raise invalid("`width` is a number of pixels, from 200 to 10,000")
