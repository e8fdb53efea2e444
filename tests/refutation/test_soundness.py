from pathlib import Path

import pytest
import redex
from mistakes import MISTAKES, rule_file

from hastype.refutation.refute import Refutation
from hastype.syntax.source import Source
from hastype.systems.setting import Options

pytestmark = pytest.mark.usefixtures("work_clock")

GALLERY = Path(__file__).parents[2] / "examples" / "gallery"

LINKED = """system linked
syntax
  term ::= true | false | if e then e else e | n
judgement e ⟶ e
judgement e done

true done    (V-True)

false done    (V-False)

n done    (V-Number)

if true then e2 else e3 ⟶ e2    (E-True)

if false then e2 else e3 ⟶ e3    (E-False)

e1 ⟶ e1'
--- E-If
if e1 then e2 else e3 ⟶ if e1' then e2 else e3

e done
--- Done
e ⇓ e

e ⟶ e'    e' ⇓ v
--- Step
e ⇓ v

Γ ⊢ true : Bool    (T-True)

Γ ⊢ false : Bool    (T-False)

Γ ⊢ n : Int    (T-Number)

Γ ⊢ e1 : Bool    Γ ⊢ e2 : τ    Γ ⊢ e3 : _
--- T-If
Γ ⊢ if e1 then e2 else e3 : τ
"""

CURRIED = """system curried extends hm
syntax
  term ::= make | get | set

Γ ⊢ make : τ → ref(τ)    (T-Make)

Γ ⊢ get : ref(τ) → τ    (T-Get)

Γ ⊢ set : ref(τ) → τ → Unit    (T-Set)

make ⇓ λx. ref x    (E-Make)

get ⇓ λx. !x    (E-Get)

set ⇓ λx. λy. x := y    (E-Set)

e ⇓ v
--- E-Ref
ref e ⇓ new(v)

e ⇓ v1    v1 holds v2
--- E-Deref
!e ⇓ v2

e1 ⇓ v1    e2 ⇓ v2    v1 is set to v2
--- E-Assign
e1 := e2 ⇓ ()
"""


def changed(tmp_path, old, new, name="numbers"):
    text = (GALLERY / f"{name}.rules").read_text(encoding="utf-8")
    assert text.count(old) == 1
    path = tmp_path / f"{name}.rules"
    path.write_text(text.replace(old, new), encoding="utf-8")
    return path


def search_in(system):
    return Refutation(Options(system, timeout=300).setting("", "lambda"), 0)


@pytest.mark.parametrize(
    ("old", "new", "fails", "most_words"),
    [
        ("not no → yes", "not 0 → yes", "progress", 2),
        ("e1 : Truth    e2 : T", "e1 : T1    e2 : T", "progress", 6),
        ("v + e → v + e'", "yes + e → yes + e'", "progress", 5),
        ("not yes → no", "not yes → 0", "preservation", 3),
        ("e2 : T    e3 : T", "e2 : T    e3 : _", "preservation", 8),
    ],
)
def test_small_steps_tell_which_half_fails(cli, tmp_path, old, new, fails, most_words):
    system = changed(tmp_path, old, new)
    reply = cli("refute", "--system", system, "--timeout", 300, "--json").reply
    assert reply["fails"] == fails
    assert len(reply["term"].split()) <= most_words

    def holds(statement):
        return cli("query", statement, "--system", system).code == 0

    assert holds(f"{reply['term']} : {reply['type']}")
    assert cli("eval", "-e", reply["term"], "--system", system).code == 1
    if step := reply.get("step"):
        assert holds(f"{step['from']} → {step['to']}")
        assert holds(f"{step['from']} : {reply['type']}")
        assert not holds(f"{step['to']} : {reply['type']}")


def test_with_no_values_only_preservation_is_tested(cli, tmp_path):
    (system := tmp_path / "flip.rules").write_text(
        "system flip\ngrammar\n  e ::= up | down\n  T ::= One | Two\njudgement e : T\n"
        "judgement e → e\n\nup : One  (Up)\n\ndown : Two  (Down)\n\nup → down  (Flip)\n",
        encoding="utf-8",
    )
    reply = cli("refute", "--system", system, "--timeout", 300, "--json").reply
    assert reply["step"] == {"from": "up", "to": "down", "rules": ["Flip"], "type": "Two"}
    assert "stuck" not in reply
    assert "progress is not tested" in reply["notes"][0]["message"]


@pytest.mark.parametrize("name", ["java", "lambda", "references", "subtyping", "variants"])
def test_a_sound_system_has_no_counterexample(cli, name):
    reply = cli("refute", "--system", GALLERY / f"{name}.rules", "--timeout", 0.7, "--json").reply
    assert reply["status"] == "unknown"
    assert name != "references" or reply["unexercised"] == ["T-Location"]
    assert name != "lambda" or reply["unexercised"] == []


@pytest.mark.slow_cases("curried")
@pytest.mark.parametrize(
    "text",
    [LINKED, CURRIED, "system nearest extends stlc\n--- T-Var\nΓ, y : τ ⊢ x : τ"],
    ids=["linked", "curried", "nearest"],
)
def test_what_is_printed_is_a_counterexample(cli, tmp_path, text):
    (system := tmp_path / "mine.rules").write_text(text, encoding="utf-8")
    term = cli("refute", "--system", system, "--timeout", 300, "--json").reply["term"]
    ask = ("-e", term, "--syntax", "ocaml", "--system", system)
    assert [cli(verb, *ask).code for verb in ("infer", "eval")] == [0, 1]


@pytest.mark.slow_cases("assignment ignores", "gen ignores", "cdr gives", "cons ignores")
@pytest.mark.parametrize("label", [*list(MISTAKES)[:10]])
def test_refute_finds_a_small_counterexample(cli, tmp_path, label):
    system = tmp_path / "mistaken.rules"
    system.write_text(rule_file(*MISTAKES[label]), encoding="utf-8")
    term = cli("refute", "--system", system, "--timeout", 300, "--json").reply["term"]
    questions = [("infer", system), ("eval", system), ("infer", MISTAKES[label][0])]
    assert [
        cli(verb, "-e", term, "--syntax", "ocaml", "--system", where).code
        for verb, where in questions
    ] == [0, 1, 1]
    assert len(term) < 100


def test_refute_tests_a_rule_that_cannot_run_backward(cli, tmp_path):
    system = tmp_path / "lazy.rules"
    system.write_text(
        rule_file("hm-expand", "G |- [x |-> e1] e2 : t", "T-Let", "G |- let x = e1 in e2 : t")
    )
    assert "let" in cli("refute", "--system", system, "--timeout", 300, "--json").reply["term"]


def test_refute_finds_the_polymorphic_reference(cli):
    term = cli("refute", "--system", "refs-naive", "--timeout", 300, "--json").reply["term"]
    assert [
        cli("infer", "-e", term, "--system", system).code for system in ("refs-naive", "refs")
    ] == [0, 1]


@pytest.mark.parametrize(("system", "seconds"), [("hm", 0.3), ("intersection", 2)])
def test_finding_nothing_is_unknown(cli, system, seconds):
    reply = cli("refute", "--system", system, "--timeout", seconds, "--json").reply
    assert reply["status"] == "unknown"
    assert f"{reply['tried']:,} terms" in reply["errors"][0]["message"]


@pytest.mark.parametrize(
    ("name", "old", "new", "rule"),
    [
        ("references", "E[unit] | μ[l ↦ v]", "E[v] | μ[l ↦ v]", "E-Write"),
        ("references", "l ∉ dom(μ)\n", "", "E-Ref"),
        ("bounded", "[X ↦ S]t", "t", "E-TBeta"),
        ("java", "t : D    CT ⊢ D <: B", "t : D", "E-Program"),
    ],
    ids=["write", "fresh", "instance", "result"],
)
def test_stores_type_variables_and_classes_are_judged(tmp_path, name, old, new, rule):
    assert rule in search_in(changed(tmp_path, old, new, name)).first().breach.rules


@pytest.mark.parametrize(
    ("old", "new"),
    [("t : D    CT ⊢ D <: C", "t : D    CT ⊢ C <: D"), (', "this" ↦ v]', "]")],
    ids=["downcast", "this"],
)
def test_the_main_term_of_a_program_can_be_stuck(tmp_path, old, new):
    assert search_in(changed(tmp_path, old, new, "java")).first().stuck


@pytest.mark.slow
@pytest.mark.parametrize("label", ["the arrow is covariant", "join joins the domains"])
def test_a_lost_type_is_followed_until_a_term_is_stuck(tmp_path, label):
    (mistake,) = (each for each in redex.MISTAKES if each.label == label)
    assert search_in(redex.written(tmp_path, "joins.rules", mistake.rules)).find().stuck


@pytest.mark.slow
def test_a_cell_is_hidden_behind_a_function(tmp_path):
    mistake = MISTAKES["an arrow is covariant in its argument"]
    (system := tmp_path / "arrow.rules").write_text(rule_file(*mistake), encoding="utf-8")
    assert search_in(system).first().stuck


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("java", "class C extends Object { } in (Object) new C()"),
        ("references", "(λx : Ref (Ref Unit). x := ref unit) (ref (ref unit))"),
    ],
)
def test_a_sound_run_is_no_counterexample(name, text):
    options = Options(GALLERY / f"{name}.rules", timeout=300)
    term, setting = options.read_term(Source(text))
    search = Refutation(setting, 0)
    assert search.trials.typings.type_of(term)
    assert search.judge.confirmed(term) is None


SUMS = """system sums
grammar
  x ∈ names
  n ∈ integers
  P ::= D1 ... Dk in t
  D ::= const x = n;
  t ::= n | true | t + t
  v ::= n | true
  T ::= Int | Bool
judgement P : T  (typing)
judgement P ⟶ P  (step)
judgement t has T

t has T
--- T-Program
D1 ... Dk in t : T

n has Int    (T-Number)

true has Bool    (T-True)

t1 has Int    t2 has T
--- T-Plus
t1 + t2 has Int

D1 ... Dk in n1 + n2 ⟶ D1 ... Dk in sum(n1, n2)    (E-Plus)
"""


def test_the_numbers_in_a_program_get_values(tmp_path):
    (system := tmp_path / "sums.rules").write_text(SUMS, encoding="utf-8")
    assert search_in(system).first().stuck
