import subprocess

import pytest

from hastype.render import latex, symbols

USUAL = "⇐⊸≤⊆⊑⊔≅⊕⊨⇑⟶★□∖·ΠΣ⊓⊎≼▷↪⟦⟧⌈⌉ℕ𝔹𝒟ℰ𝔤𝟙ℓ≢⊈≰ᵢⱼ₀⁺ⁿᵀēςϕ"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("⇐", r"{\Leftarrow}"),
        ("|->", r"{\mapsto}"),
        ("⊈", r"{\not\subseteq}"),
        ("ℕ", r"{\mathbb{N}}"),
        ("𝒟", r"{\mathcal{D}}"),
        ("τ₁", r"{\tau}{{}_{1}}"),
        ("α\u0304", r"{\bar{\alpha}}"),
        ("e\u20d7", r"{\vec{e}}"),
        ("Nat", r"\mathit{Nat}"),
        ("语", r"{\mbox{\tiny U+8BED}}"),
    ],
)
def test_symbols(text, expected):
    assert latex.math(text) == expected


def test_the_usual_symbols_are_known_in_formulas_and_in_names():
    assert "U+" not in latex.rule(USUAL, [], USUAL)


@pytest.mark.slow
def test_every_symbol_compiles(need, tmp_path):
    known = "".join(symbols._SYMBOLS).replace('"', "") + USUAL
    rows = [known[start : start + 40] for start in range(0, len(known), 40)]
    figures = [latex.rule("→I⇐ β", [row], "Γ ⊢ e1′ ⟶* τ1₂²") for row in rows]
    page = latex.pages([latex.block("e ::= x\n  | λx. e"), latex.flowing(figures)])
    (tmp_path / "page.tex").write_text(page, encoding="ascii")
    command = [need("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "page.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-800:]
