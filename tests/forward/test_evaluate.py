import itertools

import pytest

import hastype
from hastype.systems.loader import built_in_names

SOUND = sorted(set(built_in_names()) - {"refs-naive", "ocaml"})


@pytest.mark.parametrize(
    ("system", "term", "code", "outcome", "shown"),
    [
        ("lambda", "(λx y. x) (λz. z)", 0, "value", "fun y z -> z"),
        ("stlc", "(pred 0, case inr 2 of inl x => x | inr y => y + y)", 0, "value", "(-1, 4)"),
        ("stlc", "if true then 1 else 1 2", 0, "value", "1"),
        ("stlc", "(λx. 0) (succ true)", 1, "stuck", "succ true"),
        ("stlc", "absurd (1 + 1)", 1, "stuck", "absurd 2"),
        ("stlc", "y", 1, "stuck", "y"),
        (
            "hm",
            "let rec sum = λn. if iszero n then 0 else n + sum (pred n) in sum 500",
            0,
            "value",
            "125250",
        ),
        ("hm", "1 + car (cdr (cons(1, nil)))", 0, "error", "car []"),
        ("hm", "let rec f = λx. f x in f 0", 3, "out of fuel", None),
        ("hm", "if " * 40 + "false" + " then true else false" * 40, 0, "value", "false"),
        ("refs", "let r = ref 1 in let s = r in s := !r + 1; (!r, r)", 0, "value", "(2, ref 2)"),
        ("refs", "let r = ref 0 in if (r := succ (!r); false) then 0 else !r", 0, "value", "1"),
        ("induction", "car (cdr (cdr (coinduct(0, λn. (succ n, n)))))", 0, "value", "2"),
        (
            "induction",
            "induct(0, λp. fst p + fst (snd p) + snd (snd p)) (bin(1, bin(2, tip, tip), tip))",
            0,
            "value",
            "3",
        ),
        ("system-f", "use s = abs(1) in (Λa. λx:a. x) [Int] s", 0, "value", "1"),
    ],
)
def test_outcomes(cli, system, term, code, outcome, shown):
    result = cli(
        "eval", "-e", term, "--system", system, "--syntax", "lambda", "--fuel", 30_000, "--json"
    )
    assert (result.code, result.reply["outcome"]) == (code, outcome)
    assert result.reply.get("value", result.reply.get("stuck")) == shown


def test_a_user_gives_rules_for_new_forms(cli, tmp_path):
    system = tmp_path / "times.rules"
    system.write_text("system times extends stlc\nsyntax\n  term ::= e * e (left 7)\n")
    assert cli("eval", "-e", "2 * 3 + 1", "--system", system).code == 2
    system.write_text(
        system.read_text() + "e1 ==> n1  e2 ==> n2\n--- E-Times\ne1 * e2 ==> product(n1, n2)"
    )
    assert cli("eval", "-e", "2 * 3 + 1", "--system", system).out == "7\n"


def test_examples_choose_among_inhabitants(cli):
    reply = cli(
        "inhabit", "a * a -> a -> a list", "--example", "(1, 2) 3 => [3; 1]", "-n", 1, "--json"
    ).reply
    assert reply["terms"] == ["fun p x -> [x; fst p]"]
    assert cli("inhabit", "a -> a", "--example", "1 => 2").code == 1


@pytest.mark.slow_cases("mycroft", "intersection")
@pytest.mark.parametrize("system", SOUND)
def test_well_typed_terms_do_not_get_stuck(cli, system):
    outcomes = [
        cli(
            "eval", "-e", term, "--system", system, "--syntax", "ocaml", "--fuel", 2000, "--json"
        ).reply["outcome"]
        for term in itertools.islice(hastype.generate(system=system, size=14, seed=5), 30)
    ]
    assert "stuck" not in outcomes
    assert outcomes.count("value") > 8


@pytest.mark.slow
def test_a_long_list_costs_fuel_in_proportion(cli):
    program = (
        "let rec up = λn. if iszero n then nil else cons(n, up (pred n)) in "
        "let rec rev = λl. λa. if null l then a else rev (cdr l) (cons(car l, a)) in "
        "car (rev (up 1000) nil)"
    )
    assert cli("eval", "-e", program).out == "1\n"
