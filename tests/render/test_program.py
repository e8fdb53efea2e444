"""The program that `rules --format kanren` prints gives the answers that hastype gives."""

import ast
import random
import subprocess
import sys
from itertools import islice
from pathlib import Path

import pytest
from kanren import eq
from support.random_trees import ALL, random_term

import hastype
from hastype.engine.binders import canonical
from hastype.engine.terms import LogicVar, Node, subterms
from hastype.engine.traversal import variant
from hastype.render.program import as_program, tags_of
from hastype.syntax import forms
from hastype.syntax.source import Source
from hastype.systems import loader
from hastype.systems.setting import Options
from hastype.systems.system import CompiledSystem

EXAMPLES = Path(__file__).parents[2] / "examples" / "systems"
SHIPPED = [each.name.text for each in loader.built_in_outlines() if each.name.text != "ocaml"]

# Forms whose names are taken, premises that have to wait, and terms compared up to renaming.
AWKWARD = """\
system awkward extends hm

syntax
  term ::= lam(e) | box(e) | apart(e, e) | alike(e, e) | plain(e) | first(e)
         | once x in e | constant x in e
  type ::= box(τ) | arrow(τ, τ) | generic(τ) | scheme(τ)

judgement τ is callable with τ
judgement Γ ⊩ e : τ
start Γ ⊩ e : τ

Γ ⊢ e : τ    τ ≠ Unit
--------------------- Top'); raise SystemExit('
Γ ⊩ e : τ

Γ ⊢ e : τ
------------------------- T-Lam
Γ ⊢ lam(e) : arrow(τ, τ)

Γ ⊢ e : τ'
------------------------------------- T-Box
Γ ⊢ box(e) : scheme(generic(box(τ')))

τ1 ≠ τ2    Γ ⊢ e1 : τ1    Γ ⊢ e2 : τ2
------------------------------------- T-Apart
Γ ⊢ apart(e1, e2) : τ1

Γ ⊢ e : τ
------------------- T-Alike
Γ ⊢ alike(e, e) : τ

Γ ⊢ e : τ    not (τ is callable with σ)
--------------------------------------- T-Plain
Γ ⊢ plain(e) : τ

Γ ⊢ e : τ    not (τ = Int × _)
------------------------------ T-First
Γ ⊢ first(e) : τ

x ∉ Γ    x ∈ fv(e)    Γ, x : Int ⊢ e : τ
---------------------------------------- T-Once
Γ ⊢ once x in e : τ

x ∉ fv(e)    Γ ⊢ e : τ
----------------------- T-Constant
Γ ⊢ constant x in e : τ

--------------------------- Callable
τ1 → τ2 is callable with τ1
"""
# Type schemes with cycles in them, and two rules for one form of which the second is more general.
CYCLIC = """\
system cyclic extends hm

allow recursive types

syntax
  term ::= pick(e)

Γ ⊢ e : Int
----------------- T-PickInt
Γ ⊢ pick(e) : Int

Γ ⊢ e : τ
--------------- T-Pick
Γ ⊢ pick(e) : τ
"""
MADE_UP = {"awkward": AWKWARD, "cyclic": CYCLIC}

# Each is tried in every system that can read it.
TERMS = r"""
λx. x x
λx:a. λy:a. (x, y + 1)
λx:_. λy:_. (x, y)
let f = λx:a. x in (f 1, f true)
λy. let f = λx. y in (f 1 + 1, if f 2 then 1 else 2)
λmu. λlam. λscheme. mu (lam scheme)
λy. let f = λx. y in λy. f y
let rec f = λx. f x in (f 1, f true)
let rec f = λx. fst (x, (f 1, f true)) in f
let rec f = λx. f 1 + true in f
let c = ref nil in (c := cons(1, nil); c := cons(true, nil))
let l = (λx. x) nil in (cons(1, l), cons(true, l))
let f = (λx. x) (λx. x) in (f 1, f true)
""".strip().splitlines()
RECURSIVE = [
    "(λx. x x) (λx. x x)",
    "λf. (λx. f (x x)) (λx. f (x x))",
    "λx y. if true then (x x, y (λz. y)) else (y y, x y)",
    "λx:μa. a → Int. x x",
    "λx:μa. Int × a. (x : μb. Int × Int × b)",
    "λx:μa. Int × a. (x : μb. Int × Bool × b)",
    "λx:μa. a. x + 1",
    "λx:b. (x : μa. b) + 1",
    "let w = λx. x x in (w w, w (λy. 1))",
]
QUANTIFIED = [
    "(Λa. λx:a. x : ∀b. b → b)",
    "(Λa. λx. x : ∀b. b → b)",
    "(Λa. Λb. λx:a. λy:b. x : ∀b. ∀a. a → b → a)",
    "λy. Λa. λx:a. if true then x else y",
    "Λb. (Λa. Λb. λx:a. λy:b. x) [b]",
    "λf:∀a. a → a. f [∀a. a → a] f",
    "λf. f [Int]",
    "abs(1)",
    "use x = (abs(1) : ∃a. a) in x",
    "if true then Λa. λx. x else Λb. λy:b. y",
]
PARTICULAR = {
    "equirec": RECURSIVE,
    "cyclic": [*RECURSIVE, "λx. pick(x)", "λx. pick(x x)"],
    "system-f": QUANTIFIED,
    "f-omega": [*QUANTIFIED, "λx:(λa. a → a) Int. x", "λx:λa. a. x", "Λf::* ⇒ *. λx:f Int. x"],
    "intersection": ["λf. (f 1, f true)", "λf:(Int → a) & (Bool → b). f true", "(λx. x x) 1"],
    "induction": ["λs. car s", "induct(0, λp. fst p)", "root(coinduct(0, λn. (n, true, n)))"],
    "awkward": [
        *("()", "lam(1) 2", "let b = box(nil) in (b, b)"),
        *("apart(1, true)", "apart(1, 2)", "λx y. apart(x, y) + y", "λx y. apart(x, y) + 1"),
        "let f = λx. apart(x, 1) in f 2",
        *("alike(λx. x, λy. y)", "alike(λx y. x, λy x. x)", "λy. alike(λx. y, λy. y)"),
        *("plain(1)", "plain(λx. x)", "λf. plain(f) 1", "λx. plain(x) + 1"),
        *("first((1, 2))", "first((true, 2))", "λx. (first((x, 2)), x + 1)", "λx. first((x, 2))"),
        *("once x in x", "once x in 1", "λx. once x in x", "constant x in 1", "constant x in x"),
    ],
}

# An unknown is printed as its number, so that the answer is a Python literal.
DRIVER = """
import ast, sys
from program import infer
assert not any(name.startswith("hastype") for name in sys.modules)

def literal(part, numbers):
    if isinstance(part, tuple):
        return tuple(literal(each, numbers) for each in part)
    return part if isinstance(part, str | None) else numbers.setdefault(part, len(numbers))

print(ascii([literal(infer(term), {}) for term in ast.literal_eval(input())]))
"""


def python(folder, program, script, given=""):
    (folder / "program.py").write_text(program, encoding="utf-8")
    command = [sys.executable, "-W", "error", "-c", script]
    done = subprocess.run(command, cwd=folder, input=given, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def mutated(term, rng):
    """The term with one subterm in the place of another, which mostly spoils its type."""
    parts = [p for p in subterms(term) if type(p) is Node and p.form.sort == forms.TERM]
    old, new = rng.choice(parts), rng.choice(parts)

    def change(part):
        if type(part) is not Node:
            return part
        return new if part is old else part.with_args(tuple(map(change, part.args)))

    return change(term)


def texts_for(name, system):
    rng = random.Random(11)
    typable = list(islice(hastype.generate(system=system, size=10, seed=11), 8))
    # Milner–Mycroft need not stop on a `let rec` that has no type.
    may_not_stop = name == "mycroft"
    spoilt = [] if may_not_stop else [mutated(term, rng) for term in typable]
    known = loader.load(system).vocabulary.supported - ({forms.LET_REC} if may_not_stop else set())
    blind = [random_term(rng, 3, [form for form in ALL if form in known]) for _ in range(12)]
    example = EXAMPLES / f"{name}.lam"
    return [
        *(hastype.show(term, syntax="lambda") for term in (*typable, *spoilt, *blind)),
        *([example.read_text(encoding="utf-8")] if example.exists() else []),
        *TERMS,
    ]


def comparable(type_):
    return type_ and variant(canonical(type_))


@pytest.mark.slow_cases("f-omega", "induction", "cyclic", "intersection", "system-f", "hm-expand")
@pytest.mark.parametrize("name", [*SHIPPED, *MADE_UP])
def test_the_kanren_program_gives_the_same_answers(name, cli, rule_file, tmp_path):
    system = rule_file(MADE_UP[name], name) if name in MADE_UP else name
    compiled = loader.load(system)
    tags = tags_of(compiled)
    form_of = {tag: form for form, tag in tags.items()}
    assert len(form_of) == len(tags)

    def plain(term):
        return (tags[term.form], *map(plain, term.args)) if type(term) is Node else term

    def read(type_, unknowns):
        if isinstance(type_, tuple):
            return form_of[type_[0]](*(read(part, unknowns) for part in type_[1:]))
        return unknowns.setdefault(type_, LogicVar()) if isinstance(type_, int) else type_

    terms, expected = {}, {}
    for text in [*texts_for(name, system), *PARTICULAR.get(name, ())]:
        try:
            terms[text], _ = Options(compiled, "lambda").read_term(Source(text))
        except (hastype.InvalidInput, hastype.IllTyped):
            assert text not in PARTICULAR.get(name, ())
            continue  # it has a form that the system lacks, or a variable that nothing binds
        try:
            expected[text] = hastype.infer(text, system=system, syntax="lambda")
        except (hastype.IllTyped, hastype.InvalidInput):  # the second asks for an annotation
            expected[text] = None

    program = cli("rules", system, "--format", "kanren").out
    answers = python(tmp_path, program, DRIVER, ascii(list(map(plain, terms.values()))))
    for text, answer in zip(terms, ast.literal_eval(answers), strict=True):
        assert comparable(read(answer, {})) == comparable(expected[text]), text
    assert sum(each is not None for each in expected.values()) >= 8
    assert None in expected.values()


@pytest.mark.parametrize(
    ("system", "term", "printed"),
    [
        ("hm", ("lam", "x", ("app", ("var", "x"), ("var", "x"))), "[]"),
        ("equirec", ("lam", "x", ("app", ("var", "x"), ("var", "x"))), "['mu']"),
        ("system-f", ("lam", "f", ("type_app", ("var", "f"), ("int",))), "[]"),
    ],
)
def test_has_type_is_a_goal_for_kanren(system, term, printed, tmp_path):
    script = (
        "from program import has_type\nfrom kanren import run, var\nt = var()\n"
        f"print([each[0] for each in run(0, t, has_type(('no_bindings',), {term}, t))])"
    )
    assert python(tmp_path, as_program(loader.load(system)), script).strip() == printed


def test_only_the_helpers_that_are_needed_are_printed():
    def functions(system):
        tree = ast.parse(as_program(loader.load(system)))
        return {each.name for each in tree.body if isinstance(each, ast.FunctionDef)}

    assert functions("hm") - functions("lambda") == {"gen", "held", "scheme", "inst", "instance"}
    assert functions("hm").isdisjoint({"wait", "substitute", "folded", "fails"})


SUBSUMPTION = "Γ ⊢ e : ⊥\n--- T-Mine\nΓ ⊢ e : τ"
JOINED = "Γ, Γ ⊢ e : τ\n--- T-Mine\nΓ ⊢ succ e : τ"
CYCLIC_NORMAL = "allow recursive types\n\nΓ ⊢ e : τ\n--- T-Mine\nΓ ⊢ succ e : normal(τ)"


@pytest.mark.parametrize(
    ("rules", "reason"), [(SUBSUMPTION, "tabling"), (JOINED, "`Γ, Δ`"), (CYCLIC_NORMAL, "`normal`")]
)
def test_a_refusal_names_the_rule_and_what_it_needs(rules, reason, cli, rule_file):
    path = rule_file(f"system mine extends hm\n\n{rules}\n")
    result = cli("rules", path, "--format", "kanren")
    assert result.code != 0
    assert "rule T-Mine" in result.err
    assert reason in result.err


def test_a_judgement_that_is_a_python_goal_is_refused(rule_file):
    rules = "judgement n is small\n\nn is small\n--- T-Int\nΓ ⊢ n : Int"
    definition = loader.load(rule_file(f"system mine extends hm\n\n{rules}\n")).definition
    system = CompiledSystem(definition, (("n is small", lambda n: eq(n, 1)),))
    with pytest.raises(hastype.InvalidInput, match=r"T-Int.*`n is small` is given as a Python"):
        as_program(system)
