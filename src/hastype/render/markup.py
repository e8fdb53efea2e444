"""Derivations as SVG and as HTML. Neither needs a script or another file."""

from collections.abc import Iterable, Sequence
from html import escape

from hastype.render.problems import printable, width
from hastype.render.trees import Step, Tree, drawn

_CELL, _ROW, _MARGIN = 9, 30, 14
STYLE = """
.hastype { font: 15px/1.5 ui-monospace, "DejaVu Sans Mono", monospace; white-space: pre;
  overflow-x: auto; }
.hastype figure { margin: 1em; }
.hastype .step { display: inline-grid; grid-template-columns: auto auto; align-items: end; }
.hastype .premises { display: flex; gap: 1.5em; align-items: end; justify-content: center;
  grid-area: 1 / 1; min-height: .8em; }
.hastype .statement { grid-area: 2 / 1; border-top: 1px solid; text-align: center;
  position: relative; cursor: pointer; }
.hastype .rule { grid-area: 1 / 2; font-size: 75%; margin: 0 0 -.7em .4em; color: #2563a8; }
.hastype input { position: absolute; opacity: 0; }
.hastype .statement:focus-within { outline: 2px solid #2563a8; }
.hastype .step:has(> .statement input:checked) > .premises > * { display: none; }
.hastype .step:has(> .statement input:checked) > .premises::before { content: "⋮"; }
.hastype .failed > .statement, .hastype .failed > .rule { color: #c0262d; }
"""


def _text(text: str) -> str:
    return escape(printable(text))


def as_svg(tree: Tree) -> str:
    drawing = drawn(tree)
    rows = max(mark.row for mark in drawing.marks) + 1
    parts = []

    def write(text: str, x: float, y: float, colour: str, scale: float = 1) -> None:
        length = f'textLength="{width(text) * _CELL * scale:g}" font-size="{15 * scale:g}"'
        parts.append(f'<text x="{x:g}" y="{y:g}" fill="{colour}" {length}>{_text(text)}</text>')

    for row, column, (start, end), step in drawing.marks:
        y, colour = _MARGIN + (rows - row) * _ROW - 8, "#c0262d" if step.failed else "#1a1a1a"
        write(step.statement, _MARGIN + column * _CELL, y, colour)
        parts.append(
            f'<path d="M{_MARGIN + start * _CELL} '
            f'{y - 19}H{_MARGIN + end * _CELL}" stroke="{colour}"/>'
        )
        write(
            step.label,
            _MARGIN + (end + 0.6) * _CELL,
            y - 15,
            colour if step.failed else "#2563a8",
            0.85,
        )
    for index, line in enumerate(tree.legend, rows + 1):
        write(f"where {line}", _MARGIN, _MARGIN + index * _ROW - 8, "#1a1a1a")
    across = max(drawing.width, 0, *(width(line) + 6 for line in tree.legend)) * _CELL + 2 * _MARGIN
    down = (rows + len(tree.legend)) * _ROW + 2 * _MARGIN
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{across}" '
        f'height="{down}" viewBox="0 0 {across} {down}" '
        'font-family="DejaVu Sans Mono, Menlo, Consolas, monospace">'
    )
    title = f"<title>A derivation of {_text(tree.steps[0].statement)}</title>"
    return "\n".join(
        [head, title, '<rect width="100%" height="100%" fill="white"/>', *parts, "</svg>"]
    )


def _figure(tree: Tree) -> str:
    """A click on a statement, or the space bar, folds its premises."""

    def combine(step: Step, premises: Sequence[str]) -> str:
        if not step.rule and not step.failed:
            return f"<span>{_text(step.statement)}</span>"
        fold = '<input type="checkbox" aria-label="fold">' * bool(premises)
        return (
            f'<div class="step{" failed" * step.failed}">'
            f'<div class="premises">{"".join(premises)}</div>'
            f'<span class="rule">{_text(step.label)}</span>'
            f'<label class="statement">{fold}{_text(step.statement)}</label></div>'
        )

    legend = "".join(f"<div>where {_text(line)}</div>" for line in tree.legend)
    return f"<figure>{tree.fold(combine)}{legend}</figure>"


def figures(trees: Iterable[Tree]) -> str:
    """A fragment of HTML, with its style."""
    return f'<style>{STYLE}</style><div class="hastype">{"".join(map(_figure, trees))}</div>'


def as_page(tree: Tree) -> str:
    title = _text(tree.steps[0].statement[:80])
    head = (
        '<meta charset="utf-8"><meta name="viewport" '
        f'content="width=device-width"><title>{title}</title>'
    )
    return (
        '<!DOCTYPE html>\n<html lang="en"><head>'
        f"{head}</head>\n<body>{figures([tree])}</body></html>"
    )
