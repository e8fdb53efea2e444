import random
import subprocess
from xml.etree import ElementTree

import pytest
from support.algorithm_w import canonical
from support.random_trees import random_term

import hastype
from hastype.primitives.schemes import with_unknowns

AWKWARD = """fun x_1' -> (x_1', "50% \\\\ $ & # {~^} é <script>")"""


def our_type(text):
    return canonical(with_unknowns(hastype.parse_type(text)))


@pytest.mark.parametrize("algorithm", ["w", "j", "wand", "constraints", "search"])
def test_the_algorithms_agree_with_the_relation(cli, algorithm):
    rng, typable = random.Random(10), 0
    system = "curry-hindley" if algorithm == "wand" else "hm"
    for _ in range(120):
        term = random_term(rng, rng.randint(2, 4))
        traced = cli("trace", "-e", term, "--algorithm", algorithm, "--json").reply
        inferred = cli("infer", "-e", term, "--system", system, "--json").reply
        assert (traced["status"], traced.get("type")) == (
            inferred["status"],
            inferred.get("type"),
        ), term
        typable += "type" in traced
    assert 25 < typable < 100


@pytest.mark.parametrize(
    ("equations", "options", "substitution"),
    [
        ("{A -> B = B -> Bool}", [], {"A": "bool", "B": "bool"}),
        ("'p list = 'q, α = α", [], {"'p": "'p", "'q": "'p list", "α": "'a"}),
        ("A = A list", [], None),
        ("A * Int = Bool -> B", [], None),
        ("A = Int -> Int -> A", ["--recursive"], {"A": "mu 'a. int -> 'a"}),
        ("A = Int -> A, A = Int -> Bool -> A", ["--recursive"], None),
    ],
)
def test_unify(cli, equations, options, substitution):
    result = cli("unify", equations, *options, "--json")
    assert (result.code, result.reply.get("substitution")) == (
        int(substitution is None),
        substitution,
    )


def test_the_failing_premise_is_marked(cli):
    reply = cli("derive", "-e", "if true then 1 else nil", "--json").reply
    assert [step["statement"] for step in reply["derivation"] if step["failed"]] == [
        "∅ ⊢ nil : Int"
    ]


@pytest.mark.parametrize(
    ("system", "term"),
    [
        ("hm", "λfirst second third. let k = λx y. x in (k first 1, k second third)"),
        ("refs", "let r = ref 1 in r := 2"),
        ("system-f", "Λa. λx:a. x"),
    ],
)
def test_an_outline_checks(cli, tmp_path, system, term):
    (tmp_path / "work.txt").write_text(
        cli("derive", "-e", term, "--format", "outline", "--system", system).out, encoding="utf-8"
    )
    assert (
        cli("derive", "--check", tmp_path / "work.txt", "--system", system).out
        == "every step is right\n"
    )


@pytest.mark.parametrize(
    ("work", "line", "why"),
    [
        ("|- \\x. x : a -> b by T-Abs\n  x : a |- x : b by T-Var", 2, "does not hold"),
        ("|- \\x. x : a -> a by T-Abs\n  x : b |- x : b by T-Var", 1, "should be `x : a ⊢ x : a`"),
        ("|- \\x. x : a -> a by T-App", 1, "T-App concludes"),
        ("|- \\x. x : a -> a by T-Abs", 1, "has 1 premise"),
        ("|- 1 : Int by T-Itn", 1, "did you mean `T-Int`"),
        ("x : a |- let y = x in y : Int by T-Let\n  x : a |- x : a by T-Var\n"
         "  x : a, y : forall a. a |- y : Int by T-Var", 1, "premise 2"),
    ],
)  # fmt: skip
def test_the_first_wrong_step_is_named(cli, tmp_path, work, line, why):
    (tmp_path / "work.txt").write_text(work)
    result = cli("derive", "--check", tmp_path / "work.txt", "--json")
    (error,) = result.reply["errors"]
    assert (result.code, error["span"][0]) == (1, line)
    assert why in error["message"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    [
        ["derive", "-e", AWKWARD, "--system", "ocaml"],
        ["derive", "-e", "λx_1'. λω. x_1' + true"],
        ["prove", "-e", "¬¬(p ∨ ¬p)", "--logic"],
        ["trace", "-e", "let x_1' = λx. x in x_1' 1", "--algorithm", "constraints"],
        ["trace", "-e", "fun(x) succ(x) end", "--algorithm", "wand"],
        ["unify", "X = X -> Y", "--recursive"],
        ["rules", "ocaml"],
        ["rules", "f-omega", "--diff"],
    ],
    ids=lambda arguments: " ".join(arguments[:3])[:30],
)
def test_latex_compiles(cli, need, tmp_path, arguments):
    (tmp_path / "page.tex").write_text(cli(*arguments, "--format", "latex").out, encoding="ascii")
    command = [need("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "page.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-800:]


def test_users_text_stays_text_in_svg_and_html(cli):
    svg, page = (
        cli("derive", "-e", AWKWARD, "--system", "ocaml", "--format", kind).out
        for kind in ("svg", "html")
    )
    assert any("<script>" in (each.text or "") for each in ElementTree.fromstring(svg).iter())
    assert "&lt;script&gt;" in page
    assert "<script" not in page
