"""What `query` prints under a grammar can be asked again."""

import pytest

SYSTEM = """system boxes
grammar
  x ∈ names
  X, Y ∈ names
  n ∈ integers
  T ::= X | Top | ∀X. T (bind X in T)
  k ::= n | none
  e ::= x | k | fn x. e (bind x in e) | box T
  p ::= k | [p]
  ps ::= p1 ; ... ; pn
  c ::= <x, e>
  Γ ::= ∅ | Γ, x : T | Γ, X <: T
judgement Γ ⊢ e : T
judgement Γ ⊢ T ok
judgement e closes c
judgement p matches e
judgement ps starts p
judgement -| T

Γ ⊢ x : T    (Var)  if x : T ∈ Γ

Γ ⊢ X ok    (Name)  if X <: T ∈ Γ

fn x. e closes <x, e>    (Close)

k matches k    (Constant)

p starts p    (Start)

-| Top    (Dash)
"""


@pytest.fixture
def ask(cli, rule_file):
    return lambda text: cli("query", text, "-n", 1, "--system", rule_file(SYSTEM), "--json").reply


@pytest.mark.parametrize(
    ("statement", "solution"),
    [
        ("?G ⊢ ?T ok", {"G": "?Γ1, X <: ?T1", "T": "X"}),
        ("?G ⊢ ?e : Top", {"G": "?Γ1, x : Top", "e": "x"}),
        ("?e closes ?c", {"e": "fn x. ?e1", "c": "<x, ?e1>"}),
        ("?k matches ?k", {"k": "?k"}),
        ("[?n] starts [?n]", {"n": "?n"}),
        ("?p starts ?p", {"p": "?p"}),
        ("-| ?T", {"T": "Top"}),
    ],
)
def test_a_solution_holds_when_it_is_written_in(ask, statement, solution):
    assert ask(statement)["solutions"] == [solution]
    for name, value in solution.items():
        statement = statement.replace(f"?{name}", value)
    assert ask(statement)["status"] == "yes"


def test_an_unknown_cannot_have_two_unrelated_sorts(ask):
    (error,) = ask("∅ ⊢ ?u : ?u")["errors"]
    assert error["message"] == "`?u` is used at two sorts, term and type"
