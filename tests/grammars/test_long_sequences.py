"""Long sequences take short cuts, and long loops meet limits. Neither may change an answer."""

from pathlib import Path
from random import Random

import pytest

import hastype
from hastype.engine import equations

SUBTYPING = Path(__file__).parents[2] / "examples" / "gallery" / "subtyping.rules"


def record(fields):
    return "{" + ", ".join(f"{label} : {type_}" for label, type_ in fields) + "}"


def random_fields(random, count):
    """Some labels stand twice."""
    return [(f"l{random.randrange(30)}", random.choice(["Unit", "Top"])) for _ in range(count)]


@pytest.mark.parametrize("seed", range(30))
def test_width_subtyping_agrees_with_its_definition(seed):
    random = Random(seed)
    wide = random_fields(random, random.randrange(8, 40))
    narrow = random.sample(wide, random.randrange(len(wide))) + random_fields(random, seed % 2)
    expected = all(
        any(label == other and wanted in (own, "Top") for other, own in wide)
        for label, wanted in narrow
    )
    found = hastype.query(f"{record(wide)} <: {record(narrow)}", system=SUBTYPING)
    assert bool(list(found)) == expected


@pytest.mark.parametrize("seed", range(10))
def test_a_projection_gives_each_field_with_its_label(seed):
    random = Random(seed)
    fields = random_fields(random, 40)
    label = random.choice(fields)[0]
    found = hastype.query(f"∅, r : {record(fields)} ⊢ r.{label} : ?T", system=SUBTYPING)
    assert {str(each["T"]) for each in found} == {own for other, own in fields if other == label}


def test_a_field_of_an_unknown_type_is_solved():
    fields = [(f"l{index}", "?T" if index == 7 else "Top") for index in range(20)]
    found = hastype.query(f"∅, r : {record(fields)} ⊢ r.l7 : Unit", system=SUBTYPING)
    assert [str(each["T"]) for each in found] == ["Unit"]


COUNTING = """system counting
grammar
  n ∈ integers
  t ::= leaf
judgement n ok

function down(n) = n
  down(0) = 0
  down(n) = down(difference(n, 1))

function wide(n) = n
  wide(0) = 0
  wide(n) = sum(down(30), wide(difference(n, 1)))

n ok  (Down)  if down(n) = 0

n ok  (Negative)  if n < -5
"""


@pytest.mark.parametrize(
    ("statement", "status"),
    [
        ("down(40) = 0", "yes"),
        ("down(40) = 1", "no"),
        ("down(60) = 0", "unknown"),
        ("down(-1) = 1", "unknown"),
        ("not (-1 ok)", "unknown"),
        ("-9 ok", "yes"),
        ("wide(10) = 0", "yes"),
    ],
)
def test_a_call_past_the_limit_is_undecided(cli, rule_file, monkeypatch, statement, status):
    monkeypatch.setattr(equations, "MOST_DEPTH", 50)
    done = cli("query", "--system", rule_file(COUNTING), "--json", "--", statement)
    assert done.reply["status"] == status


SETS = "system sets\ngrammar\n  n ∈ integers\n  ε ∈ sets of n\n  t ::= has ε\n"
SIXTY = "{" + ", ".join(map(str, range(60))) + "}"


@pytest.mark.parametrize(
    ("statement", "solutions"),
    [
        ("?ε1 ∪ ?ε2 = {1, 2, 3}", 27),
        ("?ε ∪ ?ε = {1, 2, 3}", 1),
        ("?ε ⊆ {1, 2, 3}", 8),
        (f"?ε ∪ {{1, 2}} = {SIXTY}", 4),
        (f"{{1, 99}} ∪ ?ε = {SIXTY}", 0),
    ],
)
def test_a_union_runs_backward(rule_file, statement, solutions):
    assert len(list(hastype.query(statement, system=rule_file(SETS)))) == solutions


def test_a_text_has_a_limit_on_its_tokens(cli, rule_file, monkeypatch):
    monkeypatch.setattr("hastype.grammars.lexer._MOST_TOKENS", 100)
    done = cli("query", f"1 ∈ {SIXTY}", "--system", rule_file(SETS))
    assert (done.code, "past the limit of 100 tokens" in done.err) == (2, True)
