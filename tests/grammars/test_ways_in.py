"""The Python functions, the REPL and the playground, on systems with a grammar of their own."""

from pathlib import Path

import pytest
from kanren import eq, run, var

import hastype
from hastype.cli.conversation import Conversation
from hastype.playground.requests import answer
from hastype.systems.setting import Options

SYSTEMS = Path(__file__).parent / "asked"
TUPLES, MODES, ALARMS = (SYSTEMS / f"{name}.rules" for name in ("tuples", "modes", "alarms"))


def test_terms_print_in_their_grammar():
    term = hastype.parse_term("<a=zero>.a", system=TUPLES)
    assert repr(term) == hastype.show(term) == "<a = zero>.a"
    assert "&lt;a = zero&gt;" in term._repr_html_()
    assert "&lt;a = zero&gt;" in hastype.derive(term, system=TUPLES)._repr_html_()
    assert "Widen" in hastype.load_system(TUPLES)._repr_html_()


def test_answers_can_be_asked_again():
    type_ = hastype.infer("ring a", system=ALARMS)
    assert repr(type_) == "Null ! {a}"
    assert hastype.check("ring a", type_, system=ALARMS)
    assert not hastype.check("ring b", type_, system=ALARMS)
    wanted = hastype.parse_type("One → One", system=MODES)
    for terms in (hastype.inhabit(wanted, system=MODES), hastype.generate(wanted, system=MODES)):
        assert hastype.check(next(terms), wanted, system=MODES)
    assert repr(next(hastype.query("flip on ⇓ ?v", system=ALARMS))) == "{'v': nil}"


def test_a_term_or_a_type_of_another_system_is_refused():
    with pytest.raises(hastype.InvalidInput, match="parse_term"):
        hastype.infer(hastype.parse_term("fun x -> x"), system=MODES)
    with pytest.raises(hastype.InvalidInput, match="parse_type"):
        hastype.check("tt", hastype.parse_type("int -> int"), system=MODES)


def test_has_type_checks_a_known_type():
    modes, q = hastype.load_system(MODES), var()
    term = hastype.parse_term("fun x. x", system=modes)
    type_ = hastype.parse_type("One → One", system=modes)
    assert len(run(0, q, modes.has_type((), term, type_))) == 1
    assert run(0, q, eq(q, type_), modes.has_type((), term, q)) == (type_,)
    assert repr(run(1, q, modes.goal("∅ ⊢ tt ⇒ ?A", A=q))) == "(One,)"


@pytest.mark.parametrize(("type_", "count"), [("Null ! {a}", 1), ("Null ! ∅", 0), ("Null", 1)])
def test_has_type_takes_the_outputs_too(type_, count):
    alarms = hastype.load_system(ALARMS)
    term = hastype.parse_term("ring a", system=alarms)
    goal = alarms.has_type((), term, hastype.parse_type(type_, system=alarms))
    assert len(run(0, var(), goal)) == count


def test_definitions_wait_while_the_repl_has_a_grammar(rule_file):
    lets = rule_file(
        "system lets\n\ngrammar\n  e ::= val e | let e | o\n  T ::= O\n\njudgement e : T\n\n"
        "o : O    (O)\n\ne : T\n--------- Val\nval e : T\n\ne : T\n--------- Let\nlet e : T\n"
    )
    talk = Conversation(Options(), print, 100)
    for line, text in [
        ("type t = A", ""),
        ("let a = A", "a : t"),
        (f":system {lets}", f"system {lets}"),
        ("val o", "O"),
        ("let o", "O"),
        (":derive o", "───── O\no : O"),
        (":system ocaml", "system ocaml"),
        ("a", "t"),
    ]:
        reply = talk.reply(line)
        assert (reply.status, reply.text) == ("yes", text), reply.errors


@pytest.mark.parametrize(
    ("command", "text", "expected"),
    [
        ("infer", "<>", "<>"),
        ("derive", "zero", "∅ ⊢ zero : Nat   by Zero"),
        ("eval", "<a = zero>.a", "zero"),
        ("steps", "<a = zero>.a", "  <a = zero>.a\n⟶ zero    (Pick)"),
    ],
)
def test_the_playground(command, text, expected):
    rules = TUPLES.read_text(encoding="utf-8")
    assert answer({"command": command, "text": text, "rules": rules})["text"] == expected


def test_the_playground_types_subterms_that_are_checked():
    request = {"command": "subterms", "text": "the (One → One) (fun x. x)"}
    found = answer({**request, "rules": MODES.read_text(encoding="utf-8")})["subterms"]
    assert [each["type"] for each in found] == ["One → One", "One → One", "One", "One"]
