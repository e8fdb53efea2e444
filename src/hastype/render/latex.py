"""LaTeX for derivations, rules and traces, on the package `bussproofs`."""

import re
from collections.abc import Iterable, Sequence

from hastype.render.symbols import MARK_PATTERN, symbol
from hastype.render.trees import Step, Tree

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


def verbatim(text: str) -> str:
    """Text mode, character for character."""
    return "".join(
        c
        if c.isascii() and c.isalnum()
        else "\\ "
        if c == " "
        else f"\\char{ord(c)}{{}}"
        if c.isascii() and c.isprintable()
        else f"${symbol(c)}$"
        for c in _CHARACTER.findall(text)
    )


def math(text: str) -> str:
    """Math mode. Spaces are kept as they are written, and digits after one letter go below it."""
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
    return "".join(parts)


def proof(tree: Tree) -> str:
    def combine(step: Step, premises: Sequence[list[str]]) -> list[str]:
        groups = list(premises) or [["\\AxiomC{}"]]
        while len(groups) > len(_INFERENCES):  # the package takes five at most
            groups[:2] = [[*groups[0], *groups[1], "\\noLine\\BinaryInfC{$\\vdots$}"]]
        label = f"\\RightLabel{{\\scriptsize\\ttfamily {verbatim(step.label)}}}"
        conclusion = f"\\{_INFERENCES[len(groups) - 1]}InfC{{${math(step.statement)}$}}"
        return [*(line for group in groups for line in group), label + conclusion]

    return "\n".join([*tree.fold(combine), "\\DisplayProof"])


def document(rows: Iterable[str], gap: str = "0.3ex") -> str:
    """One row under another, on a page that is as large as they are."""
    body = f"\\\\[{gap}]\n".join(rows)
    return (
        "\\documentclass[border=10pt]{standalone}\n\\usepackage{amssymb,bussproofs}\n"
        f"\\begin{{document}}\n\\begin{{tabular}}{{l}}\n{body}\n\\end{{tabular}}\n\\end{{document}}"
    )


def derivation(tree: Tree) -> str:
    return document([proof(tree), *(f"${math(f'where {line}')}$" for line in tree.legend)], "2ex")


def lines(steps: Iterable[tuple[int, str]]) -> str:
    return document(f"\\hspace*{{{1.5 * depth:g}em}}${math(text)}$" for depth, text in steps)


def rule(name: str, premises: Sequence[str], conclusion: str) -> str:
    above = "\\qquad ".join(f"${math(each)}$" for each in premises)
    label = f"\\RightLabel{{\\scriptsize\\ttfamily {verbatim(name)}}}"
    return f"\\AxiomC{{{above}}}\n{label}\\UnaryInfC{{${math(conclusion)}$}}\n\\DisplayProof"


def block(text: str) -> str:
    """Lines such as those of a grammar or a function, as a figure."""
    rows = "\\\\\n".join(
        "\\quad" * line.startswith(" ") + f"${math(line.strip())}$" for line in text.split("\n")
    )
    return f"\\begin{{tabular}}{{l}}\n{rows}\n\\end{{tabular}}"


def pages(figures: Iterable[str]) -> str:
    """Figures that flow over ordinary pages."""
    body = "\n\\hskip 2em plus 1em\n".join(f"\\mbox{{{each}}}" for each in figures) or "No rules."
    return (
        "\\documentclass{article}\n\\usepackage[margin=15mm,landscape]{geometry}\n\\usepackage{amssymb,bussproofs}\n"
        f"\\begin{{document}}\n\\centering\\lineskip=4ex\n{body}\n\\end{{document}}"
    )
