"""How a derivation or a trace is drawn in a reply."""

from collections.abc import Iterable
from dataclasses import dataclass

from hastype.render import latex, markup, text, trees
from hastype.render.trees import Tree
from hastype.replies.reply import Reply
from hastype.syntax.source import Problem

FORMATS = ("text", "outline", "latex", "html", "svg")


@dataclass(frozen=True)
class View:
    """`width` is in the format's own unit: columns, points of TeX, or pixels.

    Without it, text has `columns`, and the other formats have a page.
    """

    format: str = "text"
    logic: bool = False
    columns: int = 100
    width: float | None = None
    fragment: bool = False

    def text(self, tree: Tree) -> str:
        pixels = self.width or markup.PIXELS
        match self.format:
            case "outline":
                return trees.as_outline(tree)
            case "latex":
                return latex.derivation(tree, self.width or latex.POINTS, fragment=self.fragment)
            case "html" if self.fragment:
                return markup.figures([tree], pixels)
            case "html":
                return markup.as_page(tree, pixels)
            case "svg":
                return markup.as_svg(tree, pixels)
        return text.as_text(tree, int(self.width or self.columns))

    def lines(self, steps: Iterable[tuple[int, str]]) -> str:
        """The steps of a trace, each with its depth."""
        if self.format == "latex":
            return latex.lines(steps, self.width or latex.POINTS, fragment=self.fragment)
        return text.indented(steps, self.width or self.columns)

    def reply(self, tree: Tree | None, *errors: Problem) -> Reply:
        reply = Reply("no" if errors else "yes", errors=errors)
        if tree is not None:
            reply.text = self.text(tree)
            steps = [step._asdict() for step in tree.steps]
            reply.fields = {"derivation": steps, "legend": tree.legend, "text": reply.text}
        return reply


AS_TEXT = View()
