"""Each command, on small systems that have a grammar of their own."""

import itertools
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

SYSTEMS = Path(__file__).parent / "asked"
NAMES = sorted(path.stem for path in SYSTEMS.glob("*.rules"))


@pytest.fixture
def ask(cli):
    """The JSON reply of a command."""
    return lambda system, *words: cli(*words, "--system", path_of(system), "--json").reply


def path_of(system):
    return SYSTEMS / f"{system}.rules"


@pytest.mark.parametrize("engine", ["hastype", "kanren"])
@pytest.mark.parametrize(
    ("system", "term", "type_"),
    [
        ("bits", "pick (test z) z (s z)", "N"),
        ("modes", "(the (One → One) (fun x. x)) tt", "One"),
        ("once", "λx : o. λy : o. ⟨y, x⟩", "o ⊸ o ⊸ o ⊗ o"),
        ("alarms", "either ring b or ring a", "Null ! {a, b}"),
        ("alarms", "either on or nil", "Any ! ∅"),
    ],
)
def test_infer_and_check(ask, engine, system, term, type_):
    assert ask(system, "infer", "-e", term, "--engine", engine)["type"] == type_
    assert ask(system, "check", "-e", term, "--type", type_, "--engine", engine)["status"] == "yes"


def test_infer_gives_every_type(ask):
    assert ask("tuples", "infer", "-e", "zero")["types"] == ["Nat", "Int"]


def test_assumptions_are_in_the_grammar(ask):
    assert ask("modes", "infer", "-e", "f tt", "--assume", "f : One → One")["type"] == "One"


@pytest.mark.parametrize(
    ("system", "term", "blamed", "message"),
    [
        ("bits", "s (s yes)", "yes", "`yes` has type B, but rule S needs N"),
        ("bits", "pick yes z yes", "yes", "`yes` has type B, but rule Pick needs N"),
        ("tuples", "<a = zero, b = y>", "y", "`y` is not defined"),
        ("tuples", "<a = zero, b = zero zero>", "zero", "but rule Call needs ?A1 → ?A2"),
        ("tuples", "(fn n : Nat => n) <>", "<>", "`<>` has type <>, but rule Call needs Nat"),
        ("tuples", "<a = zero>.b", "<a = zero>", "of rule Field, where `lj` is `b`"),
        ("modes", "fun x. x", "fun x. x", "it can only be checked"),
        ("modes", "the One (fun x. x)", "fun x. x", "no rule gives `fun x. x` the type One"),
        ("modes", "the (One → One → One) (fun x. tt)", "tt", "rule Fun needs One → One"),
        ("once", "λx : o. ⟨x, x⟩", "x", "`x` is not available here: rule Pair"),
        ("once", "λx : o. ⟨x, y⟩", "y", "`y` is not defined"),
        ("once", "λx : o. λy : o. x", "x", "no rule gives `x : o, y : o ⊢ x : ?A1`"),
        ("alarms", "either on or flip nil", "flip nil", "`T ≠ Null`, here `Null ≠ Null`,"),
    ],
)
def test_errors(ask, system, term, blamed, message):
    for command in ("infer", "derive"):
        reply = ask(system, command, "-e", term)
        (error,) = reply["errors"]
        assert reply["status"] == "no"
        assert message in error["message"]
        assert term[error["span"][1] : error["span"][3]] == blamed
    assert sum(step["failed"] for step in reply["derivation"]) == 1


@pytest.mark.parametrize(
    ("system", "term", "type_", "message"),
    [
        ("modes", "fun x. x", "One", "no rule gives `fun x. x` the type One"),
        ("bits", "z", "B", "`z` has type N, but it should have type B"),
        ("alarms", "ring a", "Null ! ∅", "`ring a` has type Null ! {a}"),
    ],
)
def test_errors_of_check(ask, system, term, type_, message):
    assert message in ask(system, "check", "-e", term, "--type", type_)["errors"][0]["message"]


DERIVATIONS = [
    ("tuples", "-e", "<a = zero, b = <>>.b", "Field Tuple Zero Tuple"),
    ("tuples", "-e", "(fn n : Int => n) zero", "Call Fn Var Sub Zero Widen"),
    ("tuples", "--statement", "((fn x : Nat => <a = x>) zero).a ⟶ ?e", "Beta"),
    ("modes", "-e", "the (One → One → One) (fun x. fun x. x)", "The Fun Fun Switch Var"),
    ("once", "-e", "λx : o. λy : o. ⟨y, x⟩", "Lam Lam Pair Left Right None Id Id"),
    ("alarms", "-e", "either ring b or flip on", "Either Ring Flip On"),
    ("alarms", "--statement", "flip (either on or nil) ⇓ ?v", "Off First Value"),
    ("counters", "--statement", "⟨bump X; done, {X ↦ 1}⟩ → ⟨?c, ?s⟩", "Seq Bump"),
]


@pytest.mark.parametrize(("system", "option", "text", "rules"), DERIVATIONS)
def test_a_derivation_has_only_written_rules_and_checks(ask, tmp_path, system, option, text, rules):
    reply = ask(system, "derive", option, text, "--format", "outline")
    assert [step["rule"] for step in reply["derivation"]] == rules.split()
    (tmp_path / "work.txt").write_text(reply["text"], encoding="utf-8")
    assert ask(system, "derive", "--check", tmp_path / "work.txt")["status"] == "yes"


def test_the_derivation_of_a_value(ask):
    reply = ask("alarms", "derive", "--evaluation", "-e", "flip on")
    assert [step["statement"] for step in reply["derivation"]] == ["flip on ⇓ nil", "on ⇓ on"]


def test_a_partial_derivation_keeps_the_premises_that_hold(ask):
    steps = ask("tuples", "derive", "-e", "<a = zero, b = y>")["derivation"]
    assert [(each["depth"], each["rule"], each["failed"]) for each in steps] == [
        (0, "Tuple", False),
        (1, "Zero", False),
        (1, "Var", False),
        (2, "", True),
    ]


def test_markup_keeps_the_text(ask):
    html, svg = (
        ask("tuples", "derive", "-e", "<b = zero>", "--format", each)["text"]
        for each in ("html", "svg")
    )
    assert "&lt;b = zero&gt;" in html
    assert "<b = zero>" in "".join(ElementTree.fromstring(svg).itertext())


@pytest.mark.slow
def test_latex_compiles(ask, cli, need, tmp_path):
    derivation = ask("once", "derive", "-e", "λx : o. λy : o. ⟨y, x⟩", "--format", "latex")["text"]
    for text in (derivation, cli("rules", path_of("tuples"), "--format", "latex").out):
        (tmp_path / "page.tex").write_text(text, encoding="utf-8")
        command = [need("pdflatex"), "-halt-on-error", "-interaction=batchmode", "page.tex"]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)


PAIR = "∅ ⊢ <a = zero, b = zero> : <a : Nat, b : Nat> by Tuple\n"
ZERO = "  ∅ ⊢ zero : Nat by Zero\n"


@pytest.mark.parametrize(
    ("system", "work", "line", "why"),
    [
        ("tuples", PAIR + ZERO, 1, "premise 2 of Tuple is missing: `∅ ⊢ zero : Nat`"),
        ("tuples", PAIR + ZERO * 3, 1, "Tuple has 2 premises to derive, but this step has 3"),
        ("tuples", PAIR + ZERO + "  ∅ ⊢ zero : Int by Zero", 1, "premise 2 of Tuple should be"),
        ("tuples", PAIR + ZERO + "  ∅ ⊢ zero : Nat by Zeor", 3, "did you mean `Zero`"),
        ("tuples", "∅ ⊢ zero : Int by Sub\n" + ZERO + "  Int ≤ Int by Widen", 1, "`Nat ≤ Int`"),
        ("tuples", "<a = zero, b = <>>.a ⟶ <> by Pick", 1, "Pick"),
        ("tuples", "(fn x : Nat => x) (zero zero) ⟶ zero zero by Beta", 1, "Beta"),
        ("tuples", "x : Nat ⊢ x : Int by Var", 1, "Var needs `x : A ∈ Γ`"),
        ("tuples", "∅ ⊢ zero : ?A by Zero", 1, "Zero concludes"),
        ("tuples", "x : ?A ⊢ x : ?B by Var", 1, "Var needs"),
        ("tuples", "x : Nat ∈ x : Nat by Var", 1, "side condition"),
        ("alarms", "ring a : Null ! {b} by Ring", 1, "Ring concludes"),
        ("alarms", "flip nil : Null ! ∅ by Flip\n  nil : Null ! ∅ by Nil", 1, "`T ≠ Null`"),
        ("counters", "⟨bump X, {X ↦ 1}⟩ → ⟨done, {X ↦ 3}⟩ by Bump", 1, "Bump concludes"),
    ],
)
def test_a_wrong_step_is_found(ask, tmp_path, system, work, line, why):
    (tmp_path / "work.txt").write_text(work, encoding="utf-8")
    (error,) = ask(system, "derive", "--check", tmp_path / "work.txt")["errors"]
    assert why in error["message"]
    assert error["span"][0] == line


def test_a_variable_is_the_same_on_every_line(ask, tmp_path):
    work = "∅ ⊢ fun x. x ⇐ ?A → ?A by Fun\n x : ?A ⊢ x ⇐ ?A by Switch\n  x : ?A ⊢ x ⇒ ?A by Var"
    (tmp_path / "work.txt").write_text(work, encoding="utf-8")
    assert ask("modes", "derive", "--check", tmp_path / "work.txt")["status"] == "yes"


@pytest.mark.parametrize(
    ("system", "term", "expected"),
    [
        ("tuples", "(fn r : <a : Nat> => r.a) <a = zero>", {"status": "yes", "value": "zero"}),
        ("tuples", "<a = zero>.a zero", {"status": "no", "stuck": "zero zero"}),
        ("alarms", "flip (either on or nil)", {"status": "yes", "value": "nil"}),
        ("alarms", "either ring a or on", {"status": "no", "stuck": "ring a"}),
        ("counters", "set X 1; bump X", {"status": "yes", "value": "⟨done, {X ↦ 2}⟩"}),
        ("counters", "⟨bump X, {X ↦ 4}⟩", {"status": "yes", "value": "⟨done, {X ↦ 5}⟩"}),
        ("counters", "bump X", {"status": "no", "stuck": "⟨bump X, {}⟩"}),
        ("counters", "forever", {"status": "unknown", "outcome": "out of fuel"}),
    ],
)
def test_eval(ask, system, term, expected):
    assert expected.items() <= ask(system, "eval", "-e", term, "--fuel", 2000).items()


def test_eval_shows_each_step(ask):
    assert ask("counters", "eval", "-e", "set X 1; done", "--steps")["steps"] == [
        {"term": "⟨done; done, {X ↦ 1}⟩", "rules": ["Seq", "Set"]},
        {"term": "⟨done, {X ↦ 1}⟩", "rules": ["Next"]},
    ]


@pytest.mark.parametrize(
    ("system", "words", "lack"),
    [
        ("alarms", "eval -e on --steps", "no step judgement"),
        ("bits", "eval -e z", "no step judgement"),
        ("counters", "derive --evaluation -e done", "no evaluation judgement"),
        *(
            ("counters", words, "no typing judgement")
            for words in ("infer -e done", "derive -e done", "generate", "count --size 1")
        ),
        ("tuples", "count --size 2", "a fixed number of subterms"),
        ("bits", "infer -e z --assume x:N", "no context"),
        ("bits", "prove -e a", "`inhabit` searches"),
        *(
            ("bits", words, "own grammar")
            for words in (
                "trace -e z --algorithm w",
                "erase -e z",
                "elaborate -e z",
                "rank N",
                "unify X=N",
                "derive -e z --logic",
                "infer -e z --syntax ocaml",
                "rules --format kanren",
            )
        ),
    ],
)
def test_a_command_that_cannot_work_says_why(ask, system, words, lack):
    reply = ask(system, *words.split())
    assert reply["status"] == "invalid"
    assert lack in reply["errors"][0]["message"]


@pytest.mark.parametrize("system", ["bits", "tuples", "modes", "once", "alarms"])
def test_generated_terms_read_back_and_have_their_types(ask, system):
    reply = ask(system, "generate", "-n", 4, "--size", 5, "--seed", 1)
    assert len(reply["terms"]) == 4
    for term, type_ in zip(reply["terms"], reply["types"], strict=True):
        assert ask(system, "check", "-e", term, "--type", type_)["status"] == "yes"


@pytest.mark.parametrize(
    ("system", "words", "terms"),
    [
        ("bits", ["inhabit", "B"], {"yes", "test z"}),
        ("modes", ["inhabit", "One → One"], {"fun x. x", "fun x. tt"}),
        ("once", ["inhabit", "o ⊸ o"], {"λx : o. x"}),
        ("bits", ["fill", "-e", "test ?"], {"test z", "test (s z)"}),
    ],
)
def test_the_smallest_terms_come_first(ask, system, words, terms):
    assert set(ask(system, *words, "-n", 2)["terms"]) == terms


def types_of_all_terms(size):
    """One entry for each term of `bits`: its type, or None."""
    if size == 1:
        return ["N", "B"]
    found = [x if t == "N" else None for t in types_of_all_terms(size - 1) for x in "NB"]
    for sizes in itertools.product(range(1, size), repeat=3):
        if sum(sizes) == size - 1:
            parts = itertools.product(*map(types_of_all_terms, sizes))
            found += [b if a == "B" and b == c else None for a, b, c in parts]
    return found


@pytest.mark.parametrize("size", range(1, 8))
def test_count_agrees_with_a_listing(ask, size):
    assert ask("bits", "count", "--size", size)["count"] == sum(map(bool, types_of_all_terms(size)))


def test_jobs_change_no_answer(ask):
    words = "generate", "-n", 3, "--size", 5, "--seed", 2
    assert ask("modes", *words, "--jobs", 2) == ask("modes", *words)


@pytest.mark.parametrize("system", NAMES)
def test_printed_rules_load_again(cli, rule_file, system):
    first = cli("rules", path_of(system), "--json").reply
    assert cli("rules", rule_file(first["text"]), "--json").reply == first
    for keyword in ("grammar", "function", "conjecture"):
        written = path_of(system).read_text(encoding="utf-8")
        assert (f"\n{keyword}" in first["text"]) == (f"\n{keyword}" in written)


def test_latex_lowers_the_index_of_a_sequence(cli):
    text = cli("rules", path_of("tuples"), "--format", "latex").out
    assert r"A{{}_{j}}" in text
    assert r"\mathit{fn}" in text
