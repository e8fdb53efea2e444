"""Questions on systems that are written as their books print them."""

import re
import shlex

import pytest
from support.grammar_files import FILES

import hastype

CLASSES = (
    "class A extends Object { } class P extends Object { Object a; Object b; "
    "P swap() { return new P(this.b, this.a); } }"
)
CASE = "case <r = a> as <s : {}, r : Bool> of <s = a> => a | <r = a> => b"


@pytest.fixture
def ask(cli):
    return lambda system, *words: cli(*words, "--system", FILES[system], "--timeout", 30)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("system", FILES)
def test_loads(system):
    assert hastype.load_system(FILES[system]).name == system


@pytest.mark.parametrize(
    ("system", "term", "type_"),
    [
        ("numbers", "not (1 < 2)", "Truth"),
        ("numbers", "1 + yes", None),
        ("lambda", r"\x : Bool -> Bool. x true", "(Bool → Bool) → Bool"),
        ("subtyping", "(λr : {a : Top}. r.a) {b = unit, a = unit}", "Top"),
        ("subtyping", "(λr : {a : Top}. r.a) {b = unit}", None),
        ("references", "(λr : Ref Unit. r := !r) (ref unit)", "Unit"),
        ("references", "@c", None),
        ("variants", f"λa : Bool. let {{a, b}} = {{a, {{}}}} in {CASE}", "Bool → {}"),
        ("variants", "let {a, b} = {true} in a", None),
        ("bounded", "λX <: Top. λX <: X. λx : X. x", "∀X <: Top. ∀X1 <: X. X1 → X1"),
        ("bounded", "(λX <: Top → Top. λf : X. f f) [Top]", None),
        ("java", f"{CLASSES} in new P(new A(), new A()).swap()", "P"),
        ("java", f"{CLASSES} in new P(new A())", None),
        ("java", "class C extends Object { C m() { return this; } } in new Object()", "Object"),
        (
            "java",
            f"{CLASSES} class Q extends P {{ A swap() {{ return new A(); }} }} in new A()",
            None,
        ),
        ("classes", "(Pair) new Pair(new A(), new B()).setfst(new B()).fst", "Pair"),
        ("classes", "(A) new B()", None),
        ("combinators", "S K K", "?A1 -> ?A1"),
        ("kinds", "ΛX::*. λx:X. ΛX::*. λy:X. x", "∀X::*. X → ∀X1::*. X1 → X"),
        ("kinds", "λp:{∃X, X}. let {Y, y} = p in y", None),
        ("locations", "λl:Unit. l", "Unit → Unit"),
        ("regions", "letregion r in get (1 at r)", "int, ∅"),
        ("regions", "letregion r in 1 at r", None),
        ("regions", "λx : int at r. letregion r in get x", "int at r -{r}-> int, ∅"),
        ("regions", "(Λr. λx : int at r. get x) [q]", "int at q -{q}-> int, ∅"),
        ("assignments", "ΛX. λx:X. ΛX. λy:X. x", "∀X. X → ∀X1. X1 → X"),
        ("assignments", "λx:X. var x = unit in x := unit", "X → Unit"),
        ("control", "inl 1 as int + int * int", "int + int × int"),
        ("modal", "λ(f, x). f x", "(?A1 ⊸ ?A2, ?A1) → ?A2"),
    ],
)
def test_infer(ask, system, term, type_):
    result = ask(system, "infer", "-e", term)
    assert (result.code, result.out.strip()) == ((0, type_) if type_ else (1, ""))


@pytest.mark.parametrize(
    ("system", "term", "value"),
    [
        ("numbers", "if not (1 + 2 < 2) then 3 + 4 else 0", "7"),
        ("subtyping", "(λr : {a : Top}. r.a) {b = unit, a = {}}", "{}"),
        ("references", "!(ref unit)", "unit | {a ↦ unit}"),
        ("locations", "!(ref (λx:Unit. x))", "λx:Unit. x | ∅, l = λx:Unit. x"),
        ("variants", "case <a = true> as <a : Bool> of <a = x> => (λy : Bool. y) x", "true"),
        ("java", f"{CLASSES} in new P(new A(), new Object()).swap().b", f"{CLASSES} in new A()"),
        ("classes", "new Pair(new Pair(new A(), new B()).snd, new A()).fst", "new B()"),
        ("machine", "⟨(λx. x + 1) 2, {}, halt⟩", "⟨3, halt⟩"),
        ("secrecy", "x := 2; while x do x := x + -1", "⟨skip, {x ↦ 0}⟩"),
        ("processes", "a<b>.0 ∥ a(y).νb.y<b>.0", "0 ∥ νb1.b<b1>.0"),
        ("constructors", "[1 + 2; 2 * 3]", "[3; 6]"),
        ("control", "1 + ⟪10 + shift k. k (k 2)⟫", "23"),
        ("combinators", "S K K I", "I"),
        ("exceptions", "try (1, raise 5 - 2).1 with λx. x", "5"),
        ("exceptions", "(fun f(a, b) = a - b)⟨5, 3 - 1⟩", "3"),
    ],
)
def test_eval(ask, system, term, value):
    assert ask(system, "eval", "-e", term).out.strip() == value


@pytest.mark.parametrize(
    ("system", "statement", "answer"),
    [
        ("numbers", "not yes : Truth", "yes"),
        ("numbers", "not (1 : Truth)", "yes"),
        ("bounded", "⊢ ∀X <: Top. X → X <: ∀Y <: Top. Y → Top", "yes"),
        ("bounded", "X <: Top ⊢ ∀X <: Top. X <: ∀Y <: Top. X", "no"),
        ("secrecy", "h : high, p : low; low ⊢ if h then p := 1 else skip", "no"),
        ("secrecy", "h : high, p : low; low ⊢ if p then h := p else skip", "yes"),
        ("sequents", "⟹ ((p ⊃ q) ⊃ p) ⊃ p", "yes"),
        ("sequents", "p ∨ q ⟹ p", "no"),
        ("sequents", "p ∈ p, q", "yes"),
        ("schemes", "f : ∀a. a → a ⊢ f f 0 : int", "yes"),
        ("schemes", "⊢ letrec f = λx. g x and g = λy. 0 in f 0 : int", "yes"),
        ("sessions", "dual(!int.⊕{a : ?bool.end}) = ?S", "?S = ?int.&{a : !bool.end}"),
        ("sessions", "dual(?S) = !int.end", "?S = ?int.end"),
        ("sessions", "not (dual(end) = !int.end)", "yes"),
        ("locations", "a := unit | a = a, b = a → unit | a = unit, b = a", "yes"),
        ("locations", "∅ | a : Unit ⊢ λx:Unit. a : ?T", "?T = Unit → Ref Unit"),
        ("stack", "comp(1 + x, ε) = ?c", "?c = push 1; load x; add; ε"),
        ("stack", "∅ ⊢ 1 + 2 ⇓ ?n", "?n = 3"),
        ("stack", "?e = 1 + 2", "?e = 1 + 2"),
        ("processes", "νa.a<a>.0 = νb.b<b>.0", "yes"),
        ("processes", "νa.a<b>.0 = νb.b<b>.0", "no"),
        ("regions", "∀a. int -{a, c}-> int = ∀d. int -{c, d}-> int", "yes"),
        ("assignments", "[y/x](var y = unit in x := y) = (var z = unit in y := z)", "yes"),
        ("constructors", "?e = match A 1 with A y -> y", "?e = match A 1 with A y -> y"),
        ("width", "{a:Nat, a:Top} wf", "no"),
        ("width", "<a:Nat> <: <b:Top, a:Nat>", "yes"),
        ("modal", "closed λx. x y", "no"),
        ("modal", "distinct(a, b, a)", "no"),
        ("modal", "∀X Y. X ⊸ Y = ∀Y X. Y ⊸ X", "yes"),
        ("modal", "∀X Y. X ⊸ Y ≺ !Z -o Z", "yes"),
        ("modal", "a : X, b : Y ⊢ a : X ⊣ ?Δ", "?Δ = ·, b : Y"),
    ],
)
def test_query(ask, system, statement, answer):
    assert ask(system, "query", statement, "-n", 1).out.splitlines()[0] == answer


def test_an_unknown_set_has_many_values(ask):
    assert ask("modal", "query", "x ∈ ?L", "-n", 3).out.count("?L = {") == 3


def test_a_condition_may_use_an_inherited_judgement(cli, rule_file):
    rule_file("system old extends stlc\njudgement e value\n\ntrue value    (V)\n", "old")
    child = rule_file("system new extends old\njudgement e fine\n\n--- e value\ne fine\n")
    answers = [cli("query", f"{e} fine", "--system", child).out for e in ("true", "false")]
    assert answers == ["yes\n", "no\n"]


def test_the_index_of_the_gallery(cli, monkeypatch):
    folder = FILES["lambda"].parent
    monkeypatch.chdir(folder)
    index = (folder / "README.md").read_text(encoding="utf-8")
    examples = re.findall(r"^\$ hastype (.*)\n(.*\n)", index, re.MULTILINE)
    assert len(examples) == len(list(folder.glob("*.rules")))
    for command, answer in examples:
        assert cli(*shlex.split(command)).out == answer
