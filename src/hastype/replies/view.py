"""How a derivation is drawn in a reply."""

from dataclasses import dataclass

from hastype.render import latex, markup, trees
from hastype.render.trees import Tree
from hastype.replies.reply import Reply
from hastype.syntax.source import Problem

FORMATS = ("text", "outline", "latex", "html", "svg")


@dataclass(frozen=True)
class View:
    """How to draw a derivation."""

    format: str = "text"
    logic: bool = False
    columns: int = 100

    def text(self, tree: Tree) -> str:
        others = {
            "outline": trees.as_outline,
            "latex": latex.derivation,
            "html": markup.as_page,
            "svg": markup.as_svg,
        }
        return (
            others[self.format](tree)
            if self.format in others
            else trees.as_text(tree, self.columns)
        )

    def reply(self, tree: Tree | None, *errors: Problem) -> Reply:
        reply = Reply("no" if errors else "yes", errors=errors)
        if tree is not None:
            reply.text = self.text(tree)
            steps = [step._asdict() for step in tree.steps]
            reply.fields = {"derivation": steps, "legend": tree.legend, "text": reply.text}
        return reply
