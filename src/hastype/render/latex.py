"""LaTeX for derivations, rules and traces, on the package `bussproofs`."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from hastype.render.fitting import Box, Measure, fitted, wrapped
from hastype.render.symbols import MARK_PATTERN, symbol
from hastype.render.trees import Tree

_DIGRAPHS = {"->": "→", "=>": "⇒", "-->": "⟶", "==>": "⇓", "|-": "⊢", "|->": "↦", "...": "…"}
_KEYWORDS = frozenset(
    "let rec nonrec in if then else fi case of fun end match with function by where".split()
)
_CHARACTER = re.compile(rf".{MARK_PATTERN}*", re.DOTALL)
_TOKEN = re.compile(
    rf"""(?P<string>"(?:[^"\\]|\\.)*")|(?P<word>[A-Za-z][A-Za-z0-9_]*(?!{MARK_PATTERN}))"""
    rf"|\|->?|(?:--?|==?)>|\.\.\.|\s+|[0-9]+|{_CHARACTER.pattern}",
    re.DOTALL,
)
_INFERENCES = ("Unary", "Binary", "Trinary", "Quaternary", "Quinary")
_SPACED = frozenset(
    ": = + < > \\to \\vdash \\times \\mapsto \\Downarrow \\Rightarrow \\longrightarrow \\land "
    "\\lor \\in \\notin \\neq \\leq \\mid".split()
)
"""TeX puts space around these by itself."""

_ORDINARY = "(?i)alpha|beta|gamma|delta|lambda|mu|sigma|tau|emptyset|forall|exists|bot|top"

POINTS = 483.0
"""The width of the text on an A4 page with margins of 20 mm."""
_WIDTHS = {  # of Computer Modern at 10 points, rounded up
    **dict.fromkeys(" .,:;'!|[]", 2.9),
    **dict.fromkeys("()ijlt", 4.1),
    **dict.fromkeys("0123456789{}*/acegorsvyz", 5.3),
    **dict.fromkeys("bdfhknpquxαβγδελμτσ⊢∅∀", 6.4),
    **dict.fromkeys("mw", 9.3),
    **dict.fromkeys("MW→⇒↦", 11.0),
    **dict.fromkeys("⟶⟵⟹⟸⟷⟺⟼…", 18.0),
}


def verbatim(text: str) -> str:
    """The text for LaTeX's text mode, character for character."""
    return "".join(map(_verbatim_character, _CHARACTER.findall(text)))


def _verbatim_character(character: str) -> str:
    if not (character.isascii() and character.isprintable()):
        return f"${symbol(character)}$"
    if character == " ":
        return "\\ "
    return character if character.isalnum() else f"\\char{ord(character)}{{}}"


def math(text: str) -> str:
    """The text for math mode. Spaces are kept, and digits after one letter become its subscript."""
    return "".join(_pieces(text))


def formula(text: str) -> str:
    """As `math`, but between dollars and with no needless braces, as a person would write it."""
    pieces, written = ["", *_pieces(text), ""], list[str]()
    for index, piece in enumerate(pieces):
        bare = re.sub(r"^\\mathit\{(\w)\}$|^\{(.+)\}$", r"\1\2", piece)
        if bare in _SPACED and pieces[index - 1] == pieces[index + 1] == "\\;":
            written[-1:], pieces[index + 1] = [f" {bare} "], ""
        elif re.fullmatch(r"[\w.()]|\w_\{\d+\}", bare):
            written.append(bare)
        elif re.fullmatch(r"\\[A-Za-z]+", bare) and re.fullmatch(_ORDINARY, bare[1:]):
            written.append(bare + " " * bool(re.match(r"\\mathit|\{?[^\W_]", pieces[index + 1])))
        elif piece == "{\\mid}" and index == 1:
            written.append("{}\\mid ")
            pieces[index + 1] = pieces[index + 1].removeprefix("\\;")
        elif bare == ",":
            written.append(", ")
            pieces[index + 1] = pieces[index + 1].removeprefix("\\;")
        else:
            written.append("\\ " if piece == "\\;" else piece)
    return f"${''.join(written)}$"


def _pieces(text: str) -> list[str]:
    parts: list[str] = []
    for match in _TOKEN.finditer(text):
        token, before = match[0], text[match.start() - 1 : match.start()]
        if match["string"]:
            parts.append(f"\\mbox{{\\texttt{{{verbatim(token)}}}}}")
        elif short := re.fullmatch(r"([A-Za-z])_?(\d+)", token):
            parts.append(f"{{{short[1]}_{{{short[2]}}}}}")
        elif match["word"]:
            font = "mathbf" if token in _KEYWORDS else "mathit"
            parts.append(f"\\{font}{{{token.replace('_', chr(92) + '_')}}}")
        elif token.isspace():
            parts.append("\\quad " if len(token) > 2 else "\\;")
        elif token.isascii() and token.isdigit():
            parts.append(f"_{{{token}}}" if before.isalpha() else token)
        else:
            parts.append(f"{{{symbol(_DIGRAPHS.get(token, token))}}}")
    return parts


def _points(text: str) -> float:
    """An estimate of a formula's width in points, which errs on the wide side."""
    unknown = sum("U+" in symbol(c) for c in text if not c.isascii() and c not in _WIDTHS)
    quoted = sum(len(each) for each in re.findall(r'"(?:[^"\\]|\\.)*"', text))
    return (
        sum(_WIDTHS.get(c, 8.4) for c in text) + 22 * unknown + 2.4 * quoted + 4 * text.count("   ")
    )


_MEASURE = Measure(
    lambda text: _points(text) + 8,  # a bar overhangs by 4 points on each side
    lambda label: 4 + sum(3.8 if c.isascii() else 9 for c in label),
    gap=15,
    most_abreast=len(_INFERENCES),
)


def _label(name: str) -> str:
    text = verbatim(name).replace("\\char45{}", "-", 1)
    return f"\\RightLabel{{\\scriptsize\\ttfamily {text}}}"


def _part(name: str) -> str:
    return f"$\\mathcal{{D}}_{{{unicodedata.normalize('NFKC', name[1:])}}}$"


def _broken(lines: Sequence[str]) -> str:
    if len(lines) == 1:
        return formula(lines[0])
    rows = " \\\\ ".join(map(formula, lines))
    return f"\\begin{{tabular}}[b]{{@{{}}l@{{}}}}{rows}\\end{{tabular}}"


def _proof(box: Box, *, is_under: bool = False) -> list[str]:
    """The `bussproofs` lines of a box. One that `is_under` another in a stack has no premises."""
    start = "\\noLine\\UnaryInfC" if is_under else "\\AxiomC"
    strut = "\\rule{0pt}{3ex}" * is_under
    if box.stands_for:
        return [f"{start}{{{strut}{_part(box.label)}}}\\noLine\\UnaryInfC{{{_broken(box.lines)}}}"]
    above = [
        f"  {line}"
        for index, each in enumerate(box.premises)
        for line in _proof(each, is_under=box.is_stacked and index > 0)
    ]
    count = 1 if box.is_stacked else max(1, len(box.above))
    opening = "" if above else f"{start}{{{strut}}}"
    conclusion = f"\\{_INFERENCES[count - 1]}InfC{{{_broken(box.lines)}}}"
    return [*above, opening + _label(box.label), conclusion]


def _page(body: str, width: float, *, fragment: bool) -> str:
    """A whole document on A4, or on a page as high whose text has the given width."""
    if fragment:
        return f"% This needs \\usepackage{{amssymb,bussproofs}}\n{body}"
    paper = "a4paper" if width == POINTS else f"paperwidth={width + 114:.0f}pt,paperheight=297mm"
    return (
        f"\\documentclass{{article}}\n\\usepackage[{paper},margin=20mm]{{geometry}}\n"
        "\\usepackage{amssymb,bussproofs}\n\\pagestyle{empty}\n"
        f"\\begin{{document}}\n{body}\n\\end{{document}}"
    )


def _flush_left(rows: Iterable[tuple[float, str]]) -> str:
    """Rows of formulas, each with its indent in ems."""
    lines = (f"\\hspace*{{{em:g}em}}" * bool(em) + f"\\mbox{{{formula(x)}}}\\par" for em, x in rows)
    return "\n".join(["\\begin{flushleft}", *lines, "\\end{flushleft}"])


def derivation(tree: Tree, width: float = POINTS, *, fragment: bool = False) -> str:
    """`width` is in points. A `fragment` has no preamble."""
    parts, legend = fitted(tree, width, _MEASURE)
    blocks = []
    for name, box in parts:
        # A name stands at the margin: beside its tree where there is room, and else over it.
        heading = f"{_part(name)} $=$" + "\\\\*" * (box.width + 40 > width) if name else ""
        rows = ["\\begin{flushleft}", heading + "\\hspace*{\\fill}", *_proof(box)]
        rows.append("\\DisplayProof\\hspace*{\\fill}\n\\end{flushleft}\\medskip")
        blocks.append("\n".join(rows))
    if legend:
        blocks.append(_flush_left((4 * bool(i), x) for each in legend for i, x in enumerate(each)))
    return _page("\n\n".join(blocks), width, fragment=fragment)


def _hanging(steps: Iterable[tuple[int, str]], width: float) -> str:
    rows = []
    for depth, text in steps:
        indent = min(1.5 * depth, width // 20)
        broken = wrapped(text, width - 10 * indent, _points, hang=30)
        rows += [(indent + 3 * bool(index), line) for index, line in enumerate(broken)]
    return _flush_left(rows)


def lines(
    steps: Iterable[tuple[int, str]], width: float = POINTS, *, fragment: bool = False
) -> str:
    return _page(_hanging(steps, width), width, fragment=fragment)


def rule(name: str, premises: Sequence[str], conclusion: str, width: float = POINTS) -> str:
    """One rule as a figure. Premises that do not fit side by side go on further rows."""
    room = width - _MEASURE.label(name) - 8
    rows: list[list[str]] = []
    for line in (line for each in premises for line in wrapped(each, room, _points)):
        if rows and sum(_points(each) + 20 for each in rows[-1]) + _points(line) <= room:
            rows[-1].append(line)
        else:
            rows.append([line])
    above = " \\\\\n  ".join(" \\qquad ".join(map(formula, row)) for row in rows)
    if len(rows) > 1:
        above = f"\\begin{{tabular}}[b]{{@{{}}c@{{}}}}{above}\\end{{tabular}}"
    below = _broken(wrapped(conclusion, room, _points))
    return f"\\AxiomC{{{above}}}\n{_label(name)}\n\\UnaryInfC{{{below}}}\n\\DisplayProof"


def block(text: str, width: float = POINTS) -> str:
    """Lines such as those of a grammar or a function."""
    return _hanging(((x.startswith(" "), x.strip()) for x in text.split("\n")), width)


def heading(title: str, judgement: str = "") -> str:
    boxed = f" \\fbox{{{formula(judgement)}}}" if judgement else ""
    return f"\\subsection*{{{title}{boxed}}}"


def flowing(figures: Iterable[str]) -> str:
    """Figures side by side, on as many rows as they need."""
    body = "\n\\hskip 2em plus 1em\n".join(f"\\mbox{{{each}}}" for each in figures)
    return f"\\begin{{center}}\\lineskip=3ex\n{body}\n\\end{{center}}"


def pages(blocks: Iterable[str], width: float = POINTS, *, fragment: bool = False) -> str:
    return _page("\n\n".join(blocks) or "No rules.", width, fragment=fragment)
