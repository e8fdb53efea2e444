"""The ways in which a rule may be set out on the page."""

import pytest

from hastype.rulefiles.outline import outline
from hastype.syntax.source import Misplaced, Source


def read(text):
    return outline(Source(f"system s\n{text}"))


def shown(rules):
    """Each rule as `name | premise | … | conclusion`."""
    return [" | ".join(p.text for p in (r.name, *r.premises, r.conclusion)) for r in rules]


@pytest.mark.parametrize(
    ("bar", "expected"),
    [
        ("--- A", "A"),
        ("\u2212\u2212\u2212\u2212 A", "A"),
        ("───── [→I⇐]", "→I⇐"),
        ("----", "s.1"),
        ("T-Let ----", "T-Let"),
        ("(Val Fun) ---", "Val Fun"),
        ("[Var⇒]────", "Var⇒"),
        ("--- arrow intro", "arrow intro"),
        ("--- if true", "if true"),
        ("--- E if false", "E if false"),
        ("--- → E", "→ E"),
        ("--- App  (elimination)", "App  (elimination)"),
        ("--- A  x ∉ Γ", "A | x ∉ Γ"),
        ("--- A  un(Γ)", "A | un(Γ)"),
        ("--- A  e value", "A | e value"),
        ("--- A if x ∉ Γ", "A | x ∉ Γ"),
        ("--- A where un(Γ)", "A | un(Γ)"),
        ("--- T-Var x : τ ∈ Γ", "T-Var | x : τ ∈ Γ"),
        ("--- Var (x∉Γ)", "Var | x∉Γ"),
        ("--- (A)  (when x ∉ Γ)", "A | x ∉ Γ"),
        ("--- A  (x : τ) ∈ Γ", "A | (x : τ) ∈ Γ"),
        ("--- A  if x ∉ Γ  (τ ≠ σ)", "A | x ∉ Γ | τ ≠ σ"),
        ("--- A  if x ∉ Γ and τ ≠ σ", "A | x ∉ Γ | τ ≠ σ"),
        ("--- A  if e then e else e ⇓ v", "A | if e then e else e ⇓ v"),
        ("--- α is new", "s.1 | α is new"),
        ("--- (x ∉ Γ)", "s.1 | x ∉ Γ"),
        ("--- if n1 ≤ n2", "s.1 | n1 ≤ n2"),
        ("--- x ∉ Γ   (A)", "A | x ∉ Γ"),
        ("A ------ x ∉ Γ", "A | x ∉ Γ"),
    ],
)
def test_what_stands_beside_a_bar(bar, expected):
    assert shown(read(f"{bar}\ne : τ").rules) == [f"{expected} | e : τ"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0 : N  Zero\n1 : N  (β)", ["Zero | 0 : N", "β | 1 : N"]),
        ("0  :  N   →I⇐", ["→I⇐ | 0  :  N"]),
        ("0 : N   Var⇒\n\n--- B\n1 : N", ["Var⇒ | 0 : N", "B | 1 : N"]),
        ("(Zero)  0 : N", ["Zero | 0 : N"]),
        ("x : τ  (V) if x ∈ Γ", ["V | x ∈ Γ | x : τ"]),
        ("x : τ  V  x ∈ Γ", ["V | x ∈ Γ | x : τ"]),
        ("x : τ  if x ∈ Γ  [V]", ["V | x ∈ Γ | x : τ"]),
        ("a : b\n---\nc : d   (R)", ["R | a : b | c : d"]),
        ("a : b   (R)\n---\nc : d", ["R | a : b | c : d"]),
        ("T-R\na : b\n---\nc : d", ["T-R | a : b | c : d"]),
        ("---\n0 :  N", ["s.1 | 0 :  N"]),
        ("a : b   e↓\n\nc : d   un(Γ)\n\n--- R\nz", ["R | a : b | e↓ | c : d | un(Γ) | z"]),
        ("a : b\u2003c : d\te : f\n--- R\nz", ["R | a : b | c : d | e : f | z"]),
        ("a :\u2003b\n--- R\nz", ["R | a :\u2003b | z"]),
        ("a === b\n--- R\nz", ["R | a === b | z"]),
        ("a : b  for each i:  c  (d)\n--- R\nz", ["R | a : b | for each i:  c  (d) | z"]),
        ("function p -> e end ⇓ v\n--- R\nz", ["R | function p -> e end ⇓ v | z"]),
        ("grammar e ok\nconjecture e\n--- R\nz", ["R | grammar e ok | conjecture e | z"]),
        ("judgement e value\n--- e value\nz", ["s.1 | e value | z"]),
        ("--- s.2\ny\n---\nz", ["s.2 | y", "s.2' | z"]),
    ],
)
def test_whole_rules(text, expected):
    assert shown(read(text).rules) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0 : N", "no rule's line"),
        ("a : b\n0 : N  (Zero)", "no rule's line"),
        ("for each i  a : b  (R)", "no rule's line"),
        ("a : b  (R)\nc : d\n---\nz", "may be an axiom"),
        ("---- A    ---- B\ny    z", "side by side"),
        ("conjecture C", "no statement"),
        ("conjecture C\na : b\nc : d", "needs a line"),
        ("conjecture C\n--- D\nz", "already named"),
    ],
)
def test_what_fits_no_layout_is_an_error(text, cause):
    with pytest.raises(Misplaced) as caught:
        read(text)
    assert cause in caught.value.message


def test_the_lines_of_a_grammar():
    lines = ["x, y in names", "τ' ::= a", '| e "#" e', "ε ∈ sets of x", "oops"]
    text = "grammar\n  {}\n\n  # types\n{}\n  {}  # a note\n  {}\n  {}\n|- a # b  (A)"
    parts = read(text.format(*lines))
    assert [line.text for line in parts.directives["grammar"]] == lines
    assert shown(parts.rules) == ["A | |- a # b"]


def test_the_equations_of_a_function():
    parts = read("function f(T) = T\nf(A) = B\n  oops\n\nf(T)  =  T\n\nf(T) = A\n--- R\nz")
    ((header, equations),) = parts.functions
    assert header.text == "f(T) = T"
    assert [each.text for each in equations] == ["f(A) = B", "oops", "f(T)  =  T"]
    assert shown(parts.rules) == ["R | f(T) = A | z"]


def test_conjectures_are_no_rules():
    parts = read("conjecture One\na = a\nconjecture Two\na = b\n---\nb = a\n\n--- R\nz")
    assert shown(parts.conjectures) == ["One | a = a", "Two | a = b | b = a"]
    assert shown(parts.rules) == ["R | z"]
