"""Large inputs work, and inputs past a limit are refused with the cause, in 2 GiB."""

import json
import subprocess
import sys

import pytest

CAPPED = (
    "import resource, sys; from hastype.cli import main\n"
    "if sys.platform == 'linux': resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))\nmain()"
)
TOWER = "let f0 x = (x, x)\n" + "".join(f"let f{i + 1} x = f{i} (f{i} x)\n" for i in range(30))
INPUTS = {
    "a long list": (f"let l = [{'1; ' * 20_000}]", "yes", "val l : int list"),
    "nested lets": ("let n = " + "let x = 1 in " * 5_000 + "x", "yes", "val n : int"),
    "lets in definitions": (
        "let n = " + "let x = " * 5_000 + "[]" + " in x" * 5_000,
        "yes",
        "'a list",
    ),
    "many definitions": ("".join(f"let f{i} x = x\n" for i in range(10_000)), "yes", "val f9999"),
    "a tower of lets": (TOWER, "unknown", "past the limit"),
    "a type that only prints large": (TOWER[: TOWER.index("let f6")], "unknown", "past the limit"),
    "a binary file": ("\x7fELF\0\1\2" * 1000, "invalid", "binary"),
    "parentheses": ("let x = " + "(" * 500_000, "invalid", "nested past the limit"),
    "a huge file": (" " * 8_000_001, "invalid", "larger than the limit"),
}


@pytest.mark.slow_cases("a long", "nested", "lets", "many", "a tower", "a type", "parentheses")
@pytest.mark.parametrize(("text", "status", "shown"), INPUTS.values(), ids=INPUTS)
def test_limits(tmp_path, text, status, shown):
    (tmp_path / "big.ml").write_text(text)
    command = [
        sys.executable,
        "-c",
        CAPPED,
        "infer",
        tmp_path / "big.ml",
        "--json",
        "--timeout",
        "300",
    ]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (json.loads(done.stdout)["status"], done.stderr) == (status, "")
    assert shown in done.stdout


ENDLESS = """system endless
grammar
  t ::= leaf | pair(t, t) | many t1 ... tn | u left
  u ::= t right
  n ∈ integers
  ε ∈ sets of n
judgement t ok
judgement t fine

function double(t) = t
  double(t) = double(pair(t, t))

function upto(n) = ε
  upto(0) = ∅
  upto(n) = {n} ∪ upto(difference(n, 1))

t ok  (Any)

t fine  (Leaf)  if double(t) = leaf

t fine  (Pair)  if double(t) = pair(leaf, leaf)
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("statement", "status", "shown"),
    [
        ("leaf" + " right left" * 200 + " ok", "yes", ""),
        ("many leaf " * 1000 + "ok", "invalid", "too many readings"),
        ("double(leaf) = ?t", "unknown", "`double(t)` nest past the limit"),
        ("leaf fine", "unknown", "`double(t)` nest past the limit"),
        ("upto(1000000) = ?ε", "unknown", "`upto(n)` nest past the limit"),
        ("upto(20000) = ?ε", "unknown", "copied more than the limit"),
        ("500 ∈ upto(500)", "yes", ""),
    ],
    ids=[
        "left recursion",
        "ambiguity",
        "a function that loops",
        "two rules that call it",
        "deep recursion",
        "a huge set",
        "a large set",
    ],
)
def test_limits_under_a_grammar(rule_file, statement, status, shown):
    options = ["--system", rule_file(ENDLESS), "--json", "--timeout", "300"]
    command = [sys.executable, "-c", CAPPED, "query", statement, *options]
    done = subprocess.run(command, capture_output=True, text=True)
    answer = json.loads(done.stdout)
    assert (answer["status"], done.stderr) == (status, "")
    assert shown in str(answer)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_the_next_input_is_answered_after_the_memory_ran_out(tmp_path):
    (tmp_path / "big.ml").write_text(f"let l = [{'1; ' * 2_000_000}]")
    capped = CAPPED.replace("2 << 30", "90 << 20")
    command = [sys.executable, "-c", capped, "infer", tmp_path / "big.ml", "1", "--timeout", "300"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.stdout.split()[-1], done.stderr) == (
        "int",
        "error: no answer: the memory ran out\n",
    )


@pytest.mark.parametrize(
    "text", ["1 + " * 500_000 + "1", TOWER[: TOWER.index("let f5")]], ids=["parsing", "printing"]
)
def test_the_timeout_holds_outside_the_search(cli, tmp_path, text):
    (tmp_path / "big.ml").write_text(text)
    assert "time limit" in cli("infer", tmp_path / "big.ml", "--timeout", 0.2).err


@pytest.mark.parametrize(
    ("algorithm", "term"),
    [
        ("search", "".join(f"λx{i}. " for i in range(6000)) + "x0"),
        ("constraints", "let rec f = λx. " * 40 + "f (x, x)" + " in f" * 40),
    ],
    ids=["search", "constraints"],
)
def test_the_timeout_holds_in_a_trace(cli, algorithm, term):
    assert "time limit" in cli("trace", "--algorithm", algorithm, "-e", term, "--timeout", 0.5).err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "start", "repeated"),
    [
        ("prove", "p ", "/* "),
        ("prove", "fof(a, axiom, p, ", "/* "),
        ("infer", "let x = 1 ", "(* {a| "),
        ("infer", "let x = 1 [@a ", "{a| "),
        ("infer", "λx. ", "(* "),
        ("infer", "1 ", "fun (x) "),
        ("infer", "1 ", "case ( "),
        ("infer", "let x = ", "mu "),
    ],
)
def test_what_is_never_closed_is_scanned_once(cli, tmp_path, command, start, repeated):
    (tmp_path / "open.txt").write_text(start + repeated * 30_000 + "]", encoding="utf-8")
    assert cli(command, tmp_path / "open.txt").code == 2


def test_a_left_recursive_rule_ends(cli, rule_file):
    system = rule_file("system loop extends stlc\nG |- e : t\n--- Again\nG |- e : t")
    assert cli("infer", "-e", "1", "--system", system).out == "int\n"
    assert cli("infer", "-e", "1 2", "--system", system, "--timeout", 10).code == 1
