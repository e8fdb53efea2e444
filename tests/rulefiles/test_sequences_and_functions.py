"""Sequences and functions in a file with the built-in notation."""

import pytest

TUPLES = """system tuples extends hm
syntax
  term ::= tuple(e1, ..., en) | first(e) | swap(e)
  type ::= prod(τ1, ..., τn)

function flipped(τ) = τ
  flipped(τ1 × τ2) = τ2 × τ1
  flipped(τ) = τ

for each i    Γ ⊢ ei : τi
------------------------------------------ T-Tuple
Γ ⊢ tuple(e1, ..., en) : prod(τ1, ..., τn)

Γ ⊢ e : prod(τ, τ1, ..., τn)
---------------------------- T-First
Γ ⊢ first(e) : τ

Γ ⊢ e : τ
------------------------ T-Swap
Γ ⊢ swap(e) : flipped(τ)
"""


@pytest.mark.parametrize("engine", ["hastype", "kanren"])
@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ("λx. tuple(x, 1, true)", "'a -> ('a, int, bool) prod"),
        ("tuple()", "prod"),
        ("first(tuple(1, true))", "int"),
        ("swap((1, true))", "bool * int"),
        ("swap(1)", "int"),
        ("first(tuple())", None),
        ("tuple(1, 1 1)", None),
    ],
)
def test_types(cli, rule_file, term, expected, engine):
    reply = cli(
        "infer", "-e", term, "--system", rule_file(TUPLES), "--engine", engine, "--json"
    ).reply
    assert (reply["status"], reply.get("type")) == ("yes" if expected else "no", expected)


def test_a_child_and_a_printed_copy_keep_them(cli, rule_file):
    rule_file(TUPLES, "tuples")
    child = rule_file("system child extends tuples", "child")
    copy = rule_file(cli("rules", child).out, "copy")
    for system in (child, copy):
        assert (
            cli("infer", "-e", "swap(first(tuple((1, ()))))", "--system", system).out
            == "unit * int\n"
        )


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("tuple(e1, ..., en) :", "tuple(e1, ..., vn) :", "differ only in an index"),
        ("Γ ⊢ first(e) : τ", "Γ ⊢ (e1, ..., en) : τ", "dots stand only"),
        ("function flipped(τ) = τ", "function flipped(τ) = nothing", "a function is declared as"),
        ("  flipped(τ) = τ\n", "  τ = τ\n", "expected an equation for flipped"),
        ("for each i    Γ ⊢ ei : τi", "for each k    Γ ⊢ ei : τi", "no sequence with dots"),
    ],
)
def test_a_mistake_is_named(cli, rule_file, old, new, words):
    result = cli("rules", rule_file(TUPLES.replace(old, new)))
    assert result.code == 2
    assert words in result.err
