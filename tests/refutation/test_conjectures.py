import re
import shutil
from pathlib import Path

import pytest

pytestmark = pytest.mark.usefixtures("work_clock")

GALLERY = Path(__file__).parents[2] / "examples" / "gallery"


@pytest.fixture
def conjectured(cli, rule_file, tmp_path):
    def test(parent, premises, conclusion, seconds):
        if (GALLERY / f"{parent}.rules").exists():
            shutil.copy(GALLERY / f"{parent}.rules", tmp_path)
        lines = (f"system mine extends {parent}", "", "conjecture C", "    ".join(premises))
        system = rule_file("\n".join([*lines, "---", conclusion]))
        ask = ("--system", system, "--conjecture", "C", "--timeout", seconds, "--json")
        return system, cli("refute", *ask).reply

    return test


@pytest.mark.parametrize(
    ("parent", "premises", "conclusion", "longest"),
    [
        ("numbers", ["e → e1", "e1 : T"], "e : T", 30),
        ("numbers", ["e : T"], "e → e1", 5),
        ("numbers", ["e → e1", "e1 → e2", "e2 → e3", "e3 : Num"], "e3 = 0", 40),
        ("numbers", ["e1 : Num", "e2 : Num"], "e1 + e2 = e2 + e1", 5),
        ("hm", ["∅ ⊢ v : τ", "e ⇓ v"], "∅ ⊢ e : τ", 40),
    ],
)
def test_a_counterexample_meets_the_premises_and_fails_the_conclusion(
    cli, conjectured, parent, premises, conclusion, longest
):
    system, reply = conjectured(parent, premises, conclusion, 300)
    values = reply["counterexample"]

    def status(statement):
        filled = re.sub(
            r"\w+", lambda m: f"({values[m[0]]})" if m[0] in values else m[0], statement
        )
        syntax = ("--syntax", "ocaml") * (parent == "hm")
        return cli("query", filled, "-n", 1, "--system", system, *syntax).code

    assert [*map(status, premises), status(conclusion)] == [0] * len(premises) + [1]
    assert max(map(len, values.values())) <= longest


@pytest.mark.parametrize(
    ("premises", "conclusion"),
    [
        (["e → e1", "e → e2"], "e1 = e2"),
        (["e : T", "e → e1"], "e1 : T"),
        (["e1 + e2 : T"], "e1 + e2 → e"),
    ],
)
def test_a_true_conjecture_is_unknown_with_its_count(conjectured, premises, conclusion):
    _, reply = conjectured("numbers", premises, conclusion, 0.7)
    assert (reply["status"], reply["undecided"]) == ("unknown", 0)
    assert reply["tried"] > 0


def test_rules_that_no_case_can_use_are_named(conjectured):
    _, reply = conjectured("numbers", ["not yes → e"], "e : Truth", 300)
    assert (reply["status"], reply["tried"]) == ("no", 1)
    _, reply = conjectured("numbers", ["n1 + n2 → e"], "e : Num", 0.5)
    assert {"E-Not", "T-If"} <= set(reply["unexercised"])
    assert not {"E-Plus", "T-Num"} & set(reply["unexercised"])


def test_an_undecided_conclusion_is_no_counterexample(cli, rule_file):
    system = rule_file(
        "system far\ngrammar\n  t ::= z | s t\njudgement t lost\n\ns t lost\n--- Up\nt lost\n\n"
        "conjecture C\nt = t\n---\nt lost\n"
    )
    reply = cli("refute", "--system", system, "--conjecture", "C", "--timeout", 0.3, "--json").reply
    assert reply["status"] == "unknown"
    assert reply["undecided"] == reply["tried"] > 0


def test_an_unknown_conjecture_is_invalid(cli):
    result = cli("refute", "--system", "hm", "--conjecture", "Safety")
    assert (result.code, "no conjecture `Safety`" in result.err) == (2, True)
