"""A mistake in a grammar is reported with its place and its cause."""

import pytest

RULE = "\njudgement t ok\n\n"


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("t ::= x | f t", 4, "the stem `f` has no sort"),
        (
            "t ::= x | t1 + t2 | t + t",
            4,
            "no text could tell `t + t` from the production `t1 + t2`",
        ),
        ("t ::= x | λx. t (bind y in t)", 4, "`bind` names `y`, which is not in the form"),
        ("t ::= x | let x = t in t (bind x in t)", 4, "stands twice in the form"),
        ("t ::= x | λx. t (bind t in t)", 4, "`t` is not a name"),
        ("t ::= x | {t1, ..., xn}", 4, "the two ends of a sequence"),
        ("t ::= x | #x", 4, "this `#` starts a comment"),
        ("t ::= x | (t", 4, "the brackets of this line do not match"),
        ("t ::= x | t + t (left 12)", 4, "a precedence is a number from 1 to 9"),
        ("t ::= x\n  x ::= nil", 5, "the stem `x` already has another sort"),
        ("t ::= x\n  S ∈ sets of l", 5, "the stem `l` has no sort"),
        ("t ::= x\n  n ∈ reals", 5, "a line of a grammar is"),
        (f"t ::= x{RULE}u ok    (A)", 7, "`u` is no keyword"),
        (
            f"t ::= x | on t do t | on t do t or t{RULE}on x do on x do x or x ok  (A)",
            7,
            "reads in two ways",
        ),
        (f"t ::= x{RULE}for each i    ti ok\n--- A\nx ok", 7, "no sequence with dots"),
        (
            "t ::= x\njudgement t ok\njudgement t1 ok",
            6,
            "no text could tell this from the judgement",
        ),
        ("t ::= x\njudgement t ok  (step)", 5, "the role `step` needs"),
    ],
)
def test_mistakes(cli, rule_file, text, line, cause):
    path = rule_file(f"system mine\ngrammar\n  x ∈ names\n  {text}\n")
    result = cli("query", "x = x", "--system", path)
    assert result.code == 2
    assert f"mine.rules:{line}:" in result.err
    assert cause in result.err


def test_a_likely_binder_gets_a_warning(cli, rule_file):
    path = rule_file(
        "system mine\ngrammar\n  x ∈ names\n  t ::= x | λx. t\n  T ::= Top\n  Γ ::= ∅ | Γ, x : T\n"
        "judgement Γ ⊢ t : T\n\nΓ, x : T ⊢ t : T\n--- Abs\nΓ ⊢ λx. t : T\n"
    )
    assert "write `(bind x in t)`" in cli("infer", "-e", "λx. x", "--system", path).err


@pytest.mark.parametrize(
    "text",
    [
        "E ::= [] | E t | E\njudgement t ⟶ t\n\nE[x] ⟶ x  (A)",
        "Γ ::= ∅ | Γ, x : linear",
    ],
    ids=["a sort with a hole that names itself", "an entry with a keyword for its type"],
)
def test_odd_grammars_load(cli, rule_file, text):
    path = rule_file(f"system mine\ngrammar\n  x ∈ names\n  t ::= x | t t\n  {text}\n")
    assert cli("query", "x x = x x", "--system", path).code == 0
