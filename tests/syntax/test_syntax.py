import random
from pathlib import Path

import pytest
from support import random_trees
from support.random_trees import random_term, random_type

import hastype
from hastype import parse_term, parse_type, show
from hastype.engine.terms import subterms
from hastype.syntax import forms, tables
from hastype.syntax.parsers import NOTATIONS
from hastype.syntax.reading import likely_notations, read_term
from hastype.syntax.source import Source
from hastype.syntax.vocabulary import Vocabulary
from hastype.systems.loader import load

DECLARED = load(
    Path(__file__).parents[1] / "rulefiles" / "stored" / "everything.rules"
).definition.declared
USERS = [form for form in DECLARED if form.sort == forms.TERM and "colour" not in form.slots]
VOCABULARY = Vocabulary(DECLARED)


@pytest.mark.parametrize(
    ("ocaml", "blackboard", "tiny"),
    [
        ("fun f x -> f (f x)", r"\f x. f (f x)", "fun(f) fun(x) f(f(x)) end end"),
        (
            "let rec f x = f x in f",
            "let rec f = λx. f x in f ni",
            "let f = fun(x) f(x) end in f end",
        ),
        ("(0x0, 0_16)", "{-0, 016}", "pair(00, 16)"),
        ("-0b111", "-007", "-7"),
        ("(1, [true])", "{1, cons(true, nil)}", "pair(1, cons(true, nil))"),
        (
            "if iszero 0 then Left () else Right 1",
            "if iszero 0 then inl () else inr 1",
            "if iszero(0) then left(()) else right(1) fi",
        ),
        (
            "match s with Right y -> y | Left x -> x",
            "case s of inl x => x | inr y => y",
            "decide(s, fun(x) x end, fun(y) y end)",
        ),
        (
            "fun (r : int ref) -> r := !r + 1; ()",
            "λr:Ref Nat. r := !r + 1; ()",
            "fun(r : ref(Int)) r := deref(r) + 1; () end",
        ),
    ],
)
def test_the_notations_give_the_same_terms(ocaml, blackboard, tiny):
    texts = (ocaml, blackboard, tiny)
    assert (
        len({parse_term(text, syntax=name) for name, text in zip(NOTATIONS, texts, strict=True)})
        == 1
    )
    assert parse_term(ocaml) == parse_term(blackboard) == parse_term(tiny)


@pytest.mark.parametrize(
    ("spellings", "expected"),
    [
        (["a → b ⇒ c", "'a -> ('b -> 'c)"], "'a -> 'b -> 'c"),
        (["a × b ∨ ⊥", "a ∧ b + Void", "(a * b, empty) either"], "('a * 'b, empty) either"),
        (["¬a", "~a"], "'a -> empty"),
        (["list(list(Nat))", "int list list", "List (List Int)"], "int list list"),
        (["∀a b. a", "forall a. forall 'b. a"], "forall 'a. forall 'b. 'a"),
    ],
)
def test_spellings_of_types(spellings, expected):
    assert {show(parse_type(text)) for text in spellings} == {expected}


@pytest.mark.parametrize("kind", ["* ⇒ *", "(* ⇒ *) ⇒ *", "(* ⇒ *) ⇒ * ⇒ *"])
def test_a_kind_prints_with_its_own_arrow(kind):
    text = f"∀F::{kind}. Int → Int"
    assert show(parse_type(text), syntax="lambda") == text


@pytest.mark.parametrize(
    ("text", "notation"),
    [
        ("fun (x) -> x", "ocaml"),
        ("fun(x) x end", "tiny"),
        ('"\\n"', "ocaml"),
        ("cons(1, nil)", "lambda"),
        ("let left = 1 in left", "ocaml"),
    ],
)
def test_guessing_the_notation(text, notation):
    assert likely_notations(text)[0] == notation


def without_one_pair(text):
    opened = []
    for index, character in enumerate(text):
        if character == "(":
            opened.append(index)
        elif character == ")":
            start = opened.pop()
            # Parentheses that hold a list or an annotation, or follow a word, do not group.
            depth, own = 0, ""
            for inner in text[start + 1 : index]:
                depth += (inner == "(") - (inner == ")")
                own += inner * (not depth)
            if "," not in own and not text[start - 1 : start].isalnum():
                yield f"{text[:start]} {text[start + 1 : index]} {text[index + 1 :]}"


def is_applied_constructor(part):
    return getattr(part, "form", None) is forms.APP and part.args[0].form in (forms.INL, forms.INR)


def reads_as(read, text):
    try:
        return read(text)
    except hastype.InvalidInput:
        return None


@pytest.mark.parametrize("notation", NOTATIONS)
def test_terms_read_back_and_have_no_spare_parentheses(notation):
    rng = random.Random(3)
    for _ in range(500):
        term = random_term(rng, 4, random_trees.ALL)
        text = show(term, syntax=notation)
        assert parse_term(text, syntax=notation) == term, text
        if notation == "ocaml" and (
            "*" in text or any(map(is_applied_constructor, subterms(term)))
        ):
            continue  # OCaml needs parentheses there that we could do without
        for shorter in without_one_pair(text):
            assert reads_as(lambda t: parse_term(t, syntax=notation), shorter) != term, text


@pytest.mark.parametrize("notation", NOTATIONS)
def test_declared_forms_read_back(notation):
    rng = random.Random(5)
    declared = [form for form in USERS if form.name != "z"]
    for _ in range(400):
        term = random_term(rng, 3, [*random_trees.PURE[8:], *declared * 2])
        text = show(term, syntax=notation)
        assert reads_as(lambda t: read_term(Source(t), notation, VOCABULARY), text) == term, text


@pytest.mark.parametrize("notation", ["ocaml", "lambda"])
def test_types_read_back_and_have_no_spare_parentheses(notation):
    rng = random.Random(4)
    for _ in range(500):
        type_ = random_type(
            rng, 4, [*random_trees.TYPES, forms.FORALL, forms.MU, forms.INTERSECTION]
        )
        text = show(type_, syntax=notation)
        assert parse_type(text) == type_, text
        for shorter in without_one_pair(text):
            # OCaml would read the flat product as a triple.
            assert reads_as(parse_type, shorter) != type_ or (
                notation == "ocaml" and "*" in text
            ), text


@pytest.mark.parametrize(
    ("text", "span", "cause"),
    [
        ("λx. (x", (1, 6, 1, 6), "expected `)`"),
        ("let x = 1 in\n  x $ λ", (2, 4, 2, 5), "unexpected character"),
        ("fun(x) if x then 1 else 2 end", (1, 26, 1, 29), "expected `fi`"),
        ("cons(1)", (1, 0, 1, 7), "takes 2 arguments"),
    ],
)
def test_syntax_errors(text, span, cause):
    with pytest.raises(hastype.InvalidInput) as error:
        parse_term(text)
    assert error.value.problems[0].place == span
    assert cause in str(error.value)


@pytest.mark.parametrize("damage", [b"", b"junk", None])
def test_a_damaged_or_unwritable_cache_changes_nothing(tmp_path, monkeypatch, damage):
    grammar, build = 'term: "a" term | "b"', tables.tables_for.__wrapped__
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    expected = build(grammar, ("term",)).literals
    (cached,) = (tmp_path / "hastype").iterdir()
    if damage is None:
        monkeypatch.setenv("XDG_CACHE_HOME", str(cached))
    else:
        cached.write_bytes(cached.read_bytes()[:-9] + damage)
    assert build(grammar, ("term",)).literals == expected
