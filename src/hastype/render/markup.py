"""Derivations as SVG and as HTML. Neither needs a script or another file."""

from collections.abc import Iterable
from html import escape

from hastype.render import problems
from hastype.render.fitting import Box, Measure, fitted
from hastype.render.trees import Tree

PIXELS = 1_200
"""The width when none is given. With a page's margins it fits a window of 1,280."""
_CELL, _ROW, _MARGIN, _SMALL = 9, 18, 14, 0.8
_INK, _BLUE, _RED = "#1a1a1a", "#2563a8", "#c0262d"
_SVG = Measure(
    lambda text: _CELL * problems.width(text),
    lambda label: 5 + _SMALL * _CELL * problems.width(label),
    gap=2 * _CELL,
)
# These widths are generous, since the browser picks the font and may take symbols from others.
_HTML = Measure(
    lambda text: 9.1 * problems.width(text) + 2 * sum(not c.isascii() for c in text),
    lambda label: 8 + 7 * problems.width(label),
    gap=23,
    full_bars=True,
)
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
.hastype .stacked > .premises { flex-direction: column; align-items: center; gap: .4em; }
.hastype .elsewhere > .statement { border-top-style: dotted; cursor: auto; }
.hastype .part, .hastype .legend { margin-top: 1.2em; }
.hastype .name { color: #2563a8; }
.hastype .failed > .statement, .hastype .failed > .rule { color: #c0262d; }
"""


def _text(text: str) -> str:
    return escape(problems.printable(text))


def as_svg(tree: Tree, width: float = PIXELS) -> str:
    """A picture that is at most `width` pixels wide."""
    parts, legend = fitted(tree, width - 2 * _MARGIN, _SVG)
    shapes, edges = [], [box.width for _, box in parts]

    def write(text: str, x: float, row: float, colour: str, scale: float = 1) -> None:
        length = _SVG.text(text) * scale
        edges.append(x + length)
        exact = f'textLength="{length:g}" ' * (not text.startswith("𝒟"))  # wider than one cell
        shapes.append(
            f'<text x="{_MARGIN + x:g}" y="{_MARGIN + row * _ROW - 4:g}" fill="{colour}" '
            f'{exact}font-size="{15 * scale:g}">{_text(text)}</text>'
        )

    foot = -1
    for name, part in parts:
        foot += 1
        if name:
            write(f"{name} =", 0, foot := foot + 1, _BLUE)
        foot += part.height
        for left, row, box in part.placed():
            colour, top = _RED if box.step.failed else _INK, foot - row - len(box.lines)
            for down, line in enumerate(box.lines, 1):
                write(line, left + box.statement[0], top + down, colour)
            start, end = (_MARGIN + left + x for x in box.bar)
            dots = ' stroke-dasharray="2 3"' * bool(box.stands_for)
            shapes.append(
                f'<path d="M{start:g} {_MARGIN + top * _ROW - 8.5:g}H{end:g}" '
                f'stroke="{colour}"{dots}/>'
            )
            write(box.label, left + box.bar[1] + 5, top, _RED if box.step.failed else _BLUE, _SMALL)
    foot += bool(legend)
    for lines in legend:
        for index, line in enumerate(lines):
            write(line, 8 * _CELL * bool(index), foot := foot + 1, _INK)
    across, down = round(max(edges)) + 2 * _MARGIN, foot * _ROW + 2 * _MARGIN
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{across}" '
        f'height="{down}" viewBox="0 0 {across} {down}" '
        'font-family="DejaVu Sans Mono, Menlo, Consolas, monospace">'
    )
    title = f"<title>A derivation of {_text(tree.steps[0].statement)}</title>"
    return "\n".join(
        [head, title, '<rect width="100%" height="100%" fill="white"/>', *shapes, "</svg>"]
    )


def _step(box: Box) -> str:
    """The HTML of a box. A click on its statement, or the space bar, folds its premises."""
    statement = "<br>".join(map(_text, box.lines))
    if not box.label:
        return f"<span>{statement}</span>"
    fold = '<input type="checkbox" aria-label="fold">' * bool(box.above)
    kinds = {"failed": box.step.failed, "stacked": box.is_stacked, "elsewhere": box.stands_for}
    return (
        f'<div class="{" ".join(["step", *filter(kinds.get, kinds)])}">'
        f'<div class="premises">{"".join(map(_step, box.premises))}</div>'
        f'<span class="rule">{_text(box.label)}</span>'
        f'<label class="statement">{fold}{statement}</label></div>'
    )


def _figure(tree: Tree, width: float) -> str:
    ((_, root), *others), legend = fitted(tree, width - 30, _HTML)  # less the figure's margins
    parts = "".join(
        f'<div class="part"><div class="name">{name} =</div>{_step(box)}</div>'
        for name, box in others
    )
    names = "".join(f"<div>{('<br>' + ' ' * 8).join(map(_text, x))}</div>" for x in legend)
    names = f'<div class="legend">{names}</div>' if names else ""
    return f"<figure>{_step(root)}{parts}{names}</figure>"


def figures(trees: Iterable[Tree], width: float = PIXELS) -> str:
    """A fragment of HTML, with its style, for a pane that is `width` pixels wide."""
    drawn = "".join(_figure(tree, width) for tree in trees)
    return f'<style>{STYLE}</style><div class="hastype">{drawn}</div>'


def as_page(tree: Tree, width: float = PIXELS) -> str:
    title = _text(tree.steps[0].statement[:80])
    head = (
        '<meta charset="utf-8"><meta name="viewport" '
        f'content="width=device-width"><title>{title}</title>'
    )
    return (
        '<!DOCTYPE html>\n<html lang="en"><head>'
        f"{head}</head>\n<body>{figures([tree], width - 16)}</body></html>"
    )
