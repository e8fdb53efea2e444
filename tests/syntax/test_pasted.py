"""Text from a PDF reads as it would if it were typed."""

import pytest

import hastype
from hastype.syntax.source import Source


@pytest.mark.parametrize(
    ("pasted", "typed"),
    [
        ("𝜆𝑥. ℎ 𝑥′", "λx. h x'"),
        ("𝐢𝐟 𝖻 𝚝𝚑𝚎𝚗 𝟏", "if b then 1"),
        ("𝛤, 𝚫, ∆ ⊢ 𝒆 : 𝜏 −> 𝛼", "Γ, Δ, Δ ⊢ e : τ -> α"),
        ("’a\xa0list –>\u2009‘b", "'a list -> 'b"),
        ("𝑓 “1 − 𝑥” ‘c’", "f \"1 − 𝑥\" 'c'"),
        ("𝑥 (* ” (* \"*)\" *) − *) − '−'", "x (* ” (* \"*)\" *) − *) - '−'"),
        ('\'"\' − "\\"−" − {a|−|a}', '\'"\' - "\\"−" - {a|−|a}'),
        ("λa::(* −> *). 𝑎", "λa::(* -> *). a"),
        (
            '# a "note\nsystem s\nsyntax e ::= e "−" e | “|”',
            '# a "note\nsystem s\nsyntax e ::= e "-" e | "|"',
        ),
    ],
)
def test_pasted_text_becomes_plain(pasted, typed):
    assert Source(pasted).text == Source(typed).text == typed
    assert len(pasted) == len(typed)


@pytest.mark.parametrize("text", ["𝔹 ℕ 𝒟 ℓ 𝔤 𝟙 𝓔", "x₁", "a ∆ b", "a\u2003b"])
def test_symbols_of_their_own_stay(text):
    assert Source(text).text == text


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ("𝜆𝑓. 𝜆𝑥₁. 𝑓\u2003𝑥₁", "('a -> 'b) -> 'a -> 'b"),
        ("fun 𝑛 −> n − 1", "int -> int"),
        ("fun (𝑥 : ’a) −> (𝑥, “yes”)", "'a -> 'a * string"),
    ],
)
def test_a_pasted_question(term, expected):
    assert str(hastype.infer(term)) == expected


def test_pasted_and_typed_letters_are_one_in_a_rule(rule_file):
    system = rule_file("system s extends lambda\nΓ ⊢ 𝑒 : 𝜏′\n−−−− P\nΓ ⊢ (e, 𝑒) : τ' × 𝜏′")
    assert str(hastype.infer("λx. (x, x)", system=system)) == "'a -> 'a * 'a"
