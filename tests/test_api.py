"""The library's functions, given values that are already parsed."""

import pytest

import hastype
from hastype import parse_term, parse_type


@pytest.fixture
def no_parsing(monkeypatch):
    def forbid():
        monkeypatch.delattr("hastype.syntax.lalr.Automaton.parse")

    return forbid


def test_a_parsed_value_is_not_parsed_again(no_parsing):
    term, type_ = parse_term("λf x. f (x + 1)"), parse_type("a -> b -> a")
    hastype.load_system("hm"), hastype.load_system("stlc")
    no_parsing()
    found = hastype.infer(term)
    assert str(found) == "(int -> 'a) -> int -> 'a"
    assert hastype.check(term, found)
    assert str(next(hastype.inhabit(type_))) == "fun x y -> x"
    assert hastype.check(next(hastype.generate(type_, seed=1)), type_)
    assert "T-Add" in str(hastype.derive(term))


@pytest.mark.parametrize(
    ("text", "system", "error", "words"),
    [
        ("λx. (x + 1, if x then 1 else 2)", "hm", hastype.IllTyped, "`x` has type"),
        ("(1, ?)", "hm", hastype.InvalidInput, "has a hole"),
        ("ref 1", "stlc", hastype.InvalidInput, "no rule for `ref`"),
    ],
)
def test_an_error_quotes_a_parsed_term(text, system, error, words):
    with pytest.raises(error, match=words):
        hastype.infer(parse_term(text), system=system)


@pytest.mark.parametrize("system", [None, "ocaml"])
def test_inhabit_builds_ocamls_constructors(system):
    terms = hastype.inhabit("'a -> 'a option", system=system)
    assert list(map(hastype.show, terms)) == ["fun x -> None", "fun x -> Some x"]
