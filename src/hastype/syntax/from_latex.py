"""A question copied from LaTeX source, made plain. Spaces keep every place where it was."""

import re

_GREEK = "alpha beta gamma delta epsilon zeta eta theta kappa mu nu pi rho sigma tau phi psi omega"
_COMMANDS = {
    **dict(zip(_GREEK.split(), "αβγδεζηθκμνπρστφψω", strict=True)),
    **dict.fromkeys(("to", "rightarrow", "longrightarrow"), "→"),
    **dict.fromkeys(("wedge", "land"), "∧"),
    **dict.fromkeys(("vee", "lor"), "∨"),
    **dict.fromkeys(("neg", "lnot"), "¬"),
    **dict.fromkeys(("emptyset", "varnothing"), "∅"),
    **dict.fromkeys(("quad", "qquad", "left", "right", " ", ",", ";", "!"), ""),
    "lambda": "λ",
    "Lambda": "Λ",
    "Gamma": "Γ",
    "forall": "∀",
    "exists": "∃",
    "times": "×",
    "Rightarrow": "⇒",
    "Downarrow": "⇓",
    "vdash": "⊢",
    "mapsto": "↦",
    "equiv": "≡",
    "bot": "⊥",
    "top": "⊤",
    "{": "{",
    "}": "}",
}
_FONT = r"\\(?:text(?:it|bf|tt|sf|rm)?|math(?:it|bf|tt|sf|rm)|operatorname)\{([^{}]*)\}"
_IS_LATEX = re.compile(
    rf"{_FONT}|\\[lL]ambda\s+[\w\\]|\\(?:[rR]ightarrow|forall|vdash)\b(?!\s*[.:])"
    r"|\\exists\s*\\|[\w)]\s*\\(?:to|times)\s+[^.]{1,200}$"
)
"""A backslash alone is no sign of LaTeX, since `\\x. e` and `\\alpha. alpha` are functions."""


def from_latex(text: str) -> str:
    if "\\" not in text or '"' in text or not _IS_LATEX.search(text):
        return text
    text = re.sub(_FONT, lambda match: match[1].rjust(len(match[0])), text)
    text = re.sub(
        r"\\([A-Za-z]+|[ ,;!{}])",
        lambda match: _COMMANDS.get(match[1], match[0]).rjust(len(match[0])),
        text,
    )
    text = re.sub(r"(?<=\w)_(?:(\d+)|\{(\d+)\})", lambda m: (m[1] or m[2]).ljust(len(m[0])), text)
    return text.replace("$", " ")
