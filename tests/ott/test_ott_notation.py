"""Notation that Ott leaves to a prover, and the less usual ways to write a grammar."""

from pathlib import Path

import pytest

SYSTEMS = Path(__file__).parent / "systems"
HIDDEN = "let x! = unit in let [y!] = x in y --> let "

STATEMENTS = [
    ("sets", "empty, a : o, b : o -> o, b has {o} |- a : o", "yes"),
    ("sets", "empty, a : o o |- a : o", "no"),
    ("sets", "empty, a : o |- b : o", "no"),
    ("sets", "a is new to empty, b has {o} and fn a. (a, b)", "yes"),
    ("sets", "a is new to empty, a has {o} and z", "no"),
    ("sets", "a is new to empty and (z, a)", "no"),
    ("sets", "a in {} union {a}", "yes"),
    ("sets", "a in {b} union fv z", "no"),
    ("sets", "a notin odd z", "unknown"),
    ("sets", "a in odd z", "unknown"),
    ("sets", "(a, b) needs uses a + uses b", "yes"),
    ("sets", "(a, b) needs uses b + uses a", "unknown"),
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
    ("papers", "empty, p : o + o |- case p { x => x ; y => y } : o", "yes"),
    ("papers", "empty, p : o + (o -> o) |- case p { x => x ; y => y } : ?T", "no"),
    ("papers", "empty, p : (o -> o) + (o -> o), x : o |- case p { x => 1 ; y => x } : o", "yes"),
    ("papers", "case 1 { x => x ; y => y } same", "yes"),
    ("papers", "case 1 { x => x ; y => x } same", "no"),
    ("papers", "empty |- let x = 1 in [x, 2] : o", "yes"),
    ("papers", "Split o -> o + o o -> o o -> o", "yes"),
    ("papers", "Split o + o o o -> o", "no"),
    ("papers", ":j_split: Split o + o o o", "yes"),
    ("papers", ":split: Split o + o o o", "yes"),
    ("maps", "[p |-> one self |-> two] |- self gives two", "yes"),
    ("maps", "[p |-> one] [p |-> two] |- p gives one", "no"),
    ("maps", "[p |-> one p |-> two] |- p gives one", "yes"),
    ("maps", "[p |-> one] |- self gives null", "yes"),
    ("maps", "[p |-> one] |- p gives null", "no"),
    ("maps", "[] |- p gives one", "no"),
    ("maps", "[p |-> one] |- self new", "yes"),
    ("maps", "[self |-> one] |- self new", "no"),
    ("maps", "< p > second", "yes"),
    ("maps", "< p > twin < q >", "no"),
    ("indices", "|- pick 2 <unit, <unit, unit>> : Unit * Unit", "yes"),
    ("indices", "|- pick 1 <unit, <unit, unit>> : Unit * Unit", "no"),
    ("indices", "|- pick 3 <unit, unit> : ?T", "no"),
    ("indices", "|- {a = <unit, unit>, b = unit} @ 2 : Unit", "yes"),
    ("indices", "|- {a = unit} @ 2 : ?T", "no"),
    ("indices", "{a : Unit, b : Unit} <: {a : Unit}", "yes"),
    ("indices", "{a : Unit, b : Unit} <: {b : Unit}", "no"),
    ("indices", "{a : Unit, b : Unit * Unit} flat", "unknown"),
    ("stores", "nil |- on ^ on => Bits 2 ~> top", "yes"),
    ("stores", r"nil |- \x. x <= Bits 7 -> Bits 7 ~> top", "yes"),
    ("stores", "nil |- :e_var: x => ?T ~> top", "no"),
    ("stores", "top; cdot, a = off, b = off; a := on --> cdot, a = on, b = off; on", "yes"),
    ("stores", "top; cdot, a = off; b := on --> cdot, a = off, b = on; on", "yes"),
    ("stores", "top; cdot, a = off; a := on --> cdot, a = off; on", "no"),
    ("stores", "top; cdot; alloc on --> ?H; ?e", "yes"),
    ("stores", "top; cdot; alloc on --> cdot, a = on; :e_place: a", "unknown"),
    ("processes", "a!b.0 | a?c.c!c.0 ---> 0 | b!b.0", "yes"),
    ("processes", "new a. b!c.0 ---> b!c.0", "yes"),
    ("processes", "new a. b!a.0 ---> ?P", "no"),
    ("twins", "empty |-l loose : One", "yes"),
    ("twins", "empty |-s loose : One", "no"),
    ("twins", "empty, x : One x One |-s <strict, strict, x> : One x (One x One)", "yes"),
    ("twins", "empty, x : One, x = loose |-s x : One", "no"),
    ("twins", "loose strict strict starts loose", "yes"),
    ("twins", "loose strict starts strict", "no"),
    ("twins", "h( empty, x : One ) |-s x : One", "yes"),
    ("twins", "empty + empty |-s x : One", "unknown"),
    ("twins", "One = One x One", "unknown"),
]


@pytest.mark.parametrize(("system", "statement", "status"), STATEMENTS)
def test_statements(cli, system, statement, status):
    reply = cli("query", statement, "-n", 1, "--system", SYSTEMS / f"{system}.ott", "--json").reply
    assert reply["status"] == status, reply


@pytest.mark.parametrize(
    ("command", "term", "status"),
    [
        ("infer", r"(\x. x) : Bits 3 -> Bits 3", "yes"),
        ("eval", "a := on", "yes"),  # the big steps have no rule for it
        ("eval", "a := off", "no"),
    ],
)
def test_roles(cli, command, term, status):
    reply = cli(command, "-e", term, "--system", SYSTEMS / "stores.ott", "--json").reply
    assert reply["status"] == status, reply


@pytest.mark.parametrize("term", ["[]", "[unit]", "[[], [unit]]"])
def test_a_type_that_is_a_short_list_reads_back(cli, term):
    system = ("--system", SYSTEMS / "indices.ott", "--json")
    type_ = cli("infer", "-e", term, *system).reply["type"]
    assert cli("check", "-e", term, "--type", type_, *system).reply["status"] == "yes"


def test_rules_shows_the_grammar(cli):
    assert "  | fn x . e    (+ bind x in e +)\n" in cli("rules", SYSTEMS / "wrapped.ott").out


def test_derive_tries_the_other_readings(cli):
    result = cli("derive", "-e", "<unit, unit> # 2", "--system", SYSTEMS / "lists.ott")
    assert result.code == 0
    assert "read as" in result.err


@pytest.mark.usefixtures("work_clock")
def test_a_limit_names_a_formula_with_no_meaning_that_was_reached(cli):
    options = "--system", SYSTEMS / "papers.ott", "--timeout", 1, "--json"
    reply = cli("query", "o grows", *options).reply
    assert reply["status"] == "unknown"
    assert "`T is odd` has no meaning" in reply["errors"][0]["message"]


def test_generated_terms_read_back_though_a_usual_name_is_a_keyword(cli):
    options = "--system", SYSTEMS / "papers.ott", "--json"
    terms = cli("generate", "-n", 8, "--size", 10, "--seed", 1, *options).reply["terms"]
    assert [cli("infer", "-e", each, *options).reply["status"] for each in terms] == ["yes"] * 8


def test_an_inhabitant_binds_no_keyword(cli):
    options = "--system", SYSTEMS / "sets.ott", "--json"
    terms = cli("inhabit", "o -> o -> o -> o", "-n", 1, *options).reply["terms"]
    assert "fn z" not in terms[0]
    assert cli("infer", "-e", terms[0], *options).reply["status"] == "yes"
