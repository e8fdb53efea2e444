import random
import subprocess
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import provers
import pytest

import hastype
from hastype.backward.prover.decide import Decision, is_provable
from hastype.backward.prover.proofs import proof_of
from hastype.engine.budget import Budget, OutOfBudget
from hastype.syntax import forms
from hastype.syntax.formulas import read_formula
from hastype.syntax.source import Source


@pytest.mark.parametrize(
    ("formula", "term"),
    [
        ("A ∧ B → B ∧ A", "fun p -> (snd p, fst p)"),
        ("~~(p | ~p)", "fun f -> f (Right (fun x -> f (Left x)))"),
        ("rain and wind => rain or int", "fun p -> Left (fst p)"),
        ("false -> p", "fun x -> absurd x"),
        ("p <=> p", "((fun x -> x), fun y -> y)"),
        (
            "% a comment\nfof(a, axiom, p).\nfof('b c', axiom, (q <= p)).\nfof(1, conjecture, q).",
            "fun x f -> f x",
        ),
    ],
)
def test_proofs(cli, formula, term):
    assert cli("prove", "-e", formula, "--json").reply == {"status": "yes", "term": term}


@pytest.mark.parametrize(
    ("formula", "worlds", "classical"),
    [
        ("p -> q", 1, False),
        ("p | ~p", 2, True),
        ("((p -> q) -> p) -> p", 2, True),
        ("~p | ~~p", 3, True),
        ("~~p -> q | p & r", 1, False),
    ],
)
def test_countermodels(cli, formula, worlds, classical):
    reply = cli("prove", "-e", formula, "--json").reply
    assert (reply["status"], len(reply["countermodel"]), reply["classical"]) == (
        "no",
        worlds,
        classical,
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("p ->", "ends too soon"),
        ("![X]: p", "propositional"),
    ],
)
def test_bad_formulas(cli, text, cause):
    result = cli("prove", "-e", text)
    assert result.code == 2
    assert cause in result.err


def read(text):
    return read_formula(Source(text))


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        (r"not p /\ q \/ r => s", "((~p & q) | r) -> s"),
        ("¬p × q + ⊥ → ⊤", "(((p -> false) & q) | false) -> true"),
        ("p ↔ q", "(p -> q) & (q -> p)"),
        ("p => q => p", "p -> (q -> p)"),
        ("p & q | r", "(p & q) | r"),
    ],
)
def test_spellings(text, meaning):
    assert read(text) == read(meaning)


@pytest.mark.parametrize("atom", ["true", "not", "'$true'", "'it\\'s 5%'", "'a b'", "'λ'"])
def test_any_name_in_a_problem_is_an_atom_of_its_own(cli, atom):
    problem = "fof(a, axiom, ({})). fof(c, conjecture, ({}))."
    assert cli("prove", "-e", problem.format(atom, atom)).code == 0
    assert cli("prove", "-e", problem.format("'q'", atom)).code == 1


def test_each_file_gets_a_reply_and_an_error_has_its_place(cli, tmp_path):
    texts = ["fof(c, conjecture, p => p).", "p | ~p", "% all\nfof(c, conjecture, ![X]: p)."]
    paths = [tmp_path / f"{number}.p" for number in range(len(texts))]
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text)
    result = cli("prove", *paths, "--json")
    assert [reply["status"] for reply in result.replies] == ["yes", "no", "invalid"]
    assert (result.code, result.replies[2]["errors"][0]["span"][:2]) == (2, [2, 19])


def test_depth_needs_no_recursion(cli):
    chain = " & ".join(f"p{i}" for i in range(1500))
    assert [cli("prove", "-e", f"{chain} -> {goal}").code for goal in ("p1499", "q")] == [0, 1]


def test_any_other_type_is_an_atom():
    ints, bools = forms.LIST(forms.INT()), forms.LIST(forms.BOOL())
    assert is_provable([forms.ARROW(ints, bools), forms.LIST(forms.INT())], bools, Budget())
    assert not is_provable([ints], bools, Budget())


def test_the_search_does_the_same_work_in_every_thread():
    formula = read(pigeons(4))

    def work(_):
        budget = Budget()
        return is_provable((), formula, budget), budget.spent

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(work, range(8))) == {work(0)}


def test_the_search_keeps_to_its_steps():
    with pytest.raises(OutOfBudget):
        is_provable((), read(pigeons(8)), Budget(steps=1000))


@pytest.mark.parametrize("case", list(provers.generated([1, 3])), ids=lambda case: case.name)
def test_the_families_of_the_benchmark(cli, case):
    assert cli("prove", "-e", case.text).code == (0 if case.provable else 1)


def test_the_benchmark_writes_types_for_djinn():
    type_ = provers.haskell_type(read("(p <=> ~q) -> p & true | q"))
    assert type_ == "((Iff a2 (a3 -> Void)) -> (Either (a2, ()) a3))"


def pigeons(holes):
    some = (" | ".join(f"p{i}_{h}" for h in range(holes)) for i in range(holes + 1))
    shared = (
        f"p{i}_{h} & p{j}_{h}" for h in range(holes) for i in range(holes + 1) for j in range(i)
    )
    return f"({') & ('.join(some)}) -> {' | '.join(shared)}"


def test_a_hard_formula_is_unknown_and_never_no(cli):
    assert cli("prove", "-e", pigeons(12), "--timeout", 0.3).code == 3


def test_ocaml_accepts_a_proof_with_learnt_clauses(cli, need, tmp_path):
    term = cli("prove", "-e", pigeons(3), "--json").reply["term"]
    assert "let l" in term
    prelude = "type ('a, 'b) either = Left of 'a | Right of 'b let absurd _ = assert false\n"
    (tmp_path / "proof.ml").write_text(f"{prelude}let proof = {term}")
    assert (
        subprocess.run(
            [need("ocamlc"), "-i", "-w", "-a", tmp_path / "proof.ml"], capture_output=True
        ).returncode
        == 0
    )


# The oracles: Dyckhoff's contraction-free sequent calculus, and Kripke's semantics.


@cache
def derivable(given, goal):
    if goal in given or "⊥" in given:
        return True
    if goal[0] == "→":
        return derivable(given | {goal[1]}, goal[2])
    if goal[0] == "∧":
        return derivable(given, goal[1]) and derivable(given, goal[2])
    compound = sorted((each for each in given if isinstance(each, tuple)), key=str)
    for each in compound:
        (operator, a, b), rest = each, given - {each}
        if operator == "∧":
            return derivable(rest | {a, b}, goal)
        if operator == "∨":
            return derivable(rest | {a}, goal) and derivable(rest | {b}, goal)
        if a in given:
            return derivable(rest | {b}, goal)
        if a[0] == "∧":
            return derivable(rest | {("→", a[1], ("→", a[2], b))}, goal)
        if a[0] == "∨":
            return derivable(rest | {("→", a[1], b), ("→", a[2], b)}, goal)
    if goal[0] == "∨" and any(derivable(given, side) for side in goal[1:]):
        return True
    return any(
        derivable(given - {each} | {("→", each[1][2], each[2])}, each[1])
        and derivable(given - {each} | {each[2]}, goal)
        for each in compound
        if each[1][0] == "→"
    )


def forces(worlds, here, formula):
    if isinstance(formula, str):
        return formula in worlds[here]["atoms"]
    operator, a, b = formula
    if operator == "→":
        locally = not forces(worlds, here, a) or forces(worlds, here, b)
        return locally and all(forces(worlds, above, formula) for above in worlds[here]["above"])
    return (all if operator == "∧" else any)(forces(worlds, here, side) for side in (a, b))


def random_formula(rng, depth):
    if depth == 0 or rng.random() < 0.15:
        return rng.choice("ppqqr⊥")
    return (rng.choice("→→→∧∨"), random_formula(rng, depth - 1), random_formula(rng, depth - 1))


def written(formula):
    return (
        formula
        if isinstance(formula, str)
        else f"({written(formula[1])} {formula[0]} {written(formula[2])})"
    )


def test_verdicts_proofs_and_models_agree_with_the_oracles(cli):
    rng, theorems = random.Random(6), 0
    for _ in range(500):
        formula = random_formula(rng, 5)
        text, budget = written(formula), Budget()
        decision = Decision((), read_formula(Source(text)), budget)
        assert (decision.root is None) == derivable(frozenset(), formula), text
        if decision.root is None:
            theorems += 1
            assert hastype.check(proof_of(decision, budget), text, system="stlc"), text
        else:
            assert not forces(
                cli("prove", "-e", text, "--json").reply["countermodel"], 0, formula
            ), text
    assert 100 < theorems < 400
