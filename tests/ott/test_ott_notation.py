"""Notation that Ott leaves to a prover, and the less usual ways to write a grammar."""

from pathlib import Path

import pytest

SYSTEMS = Path(__file__).parent / "systems"
HIDDEN = "let x! = unit in let [y!] = x in y --> let "

STATEMENTS = [
    ("counts", "[nop, nop] has 2", "yes"),
    ("counts", "[nop, nop] has 3", "no"),
    ("counts", "[] has 0", "yes"),
    ("counts", "[at 1, at 2] is numbered", "yes"),
    ("counts", "[at 2, at 1] is numbered", "no"),
    ("counts", "[a gets nop done, b gets nop done] is shared", "yes"),
    ("counts", "[a gets nop done, b gets at 1 done] is shared", "no"),
    ("counts", "nop; at 1; at 2 turns at 2; at 1; nop", "yes"),
    ("counts", "nop; at 1 turns nop; at 1", "no"),
    ("counts", "a & end is long", "yes"),
    ("counts", "(a & end) is long", "yes"),
    ("counts", "end is long", "no"),
    ("counts", "at 1 and at 2 agree", "yes"),
    ("counts", "nop and nop agree", "yes"),
    ("counts", "nop and at 2 agree", "no"),
    ("counts", "[nop, nop] is no single", "yes"),
    ("counts", "[nop] is no single", "no"),
    ("wrapped", "(fn a. fn b. a) b --> fn c. b", "yes"),
    ("wrapped", "(fn a. fn b. a) b --> fn b. b", "no"),
    ("wrapped", "(stop orelse a) b --> a b", "yes"),
    ("wrapped", "a orelse stop --> ?e", "no"),
    ("wrapped", "|- both : one -> one -> one", "yes"),
    ("wrapped", "a : one ++ b : one |- a known", "yes"),
    ("wrapped", "a : one ++ b : one |- c known", "no"),
    ("lists", HIDDEN + "[z!] = unit in z", "yes"),
    ("lists", HIDDEN + "[z!] = unit in y", "no"),
]


@pytest.mark.parametrize(("system", "statement", "status"), STATEMENTS)
def test_statements(cli, system, statement, status):
    reply = cli("query", statement, "-n", 1, "--system", SYSTEMS / f"{system}.ott", "--json").reply
    assert reply["status"] == status, reply


def test_rules_shows_the_grammar(cli):
    assert "  | fn x . e    (+ bind x in e +)\n" in cli("rules", SYSTEMS / "wrapped.ott").out


def test_derive_tries_the_other_readings(cli):
    result = cli("derive", "-e", "<unit, unit> # 2", "--system", SYSTEMS / "lists.ott")
    assert result.code == 0
    assert "read as" in result.err
