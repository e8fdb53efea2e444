import pytest

from hastype.playground import gallery, requests
from hastype.playground.server import application
from hastype.systems.loader import built_in_names

QUESTION = {"command": "infer", "text": "λx. x"}


@pytest.mark.parametrize(
    ("headers", "code"),
    [
        ({}, 200),
        ({"Origin": "http://localhost"}, 200),
        ({"Origin": "http://elsewhere.example"}, 403),
        ({"Origin": "http://localhost:1"}, 403),
        ({"Host": "elsewhere.example"}, 403),
    ],
)
def test_only_its_own_page_is_answered(headers, code):
    assert (
        application().test_client().post("/answer", json=QUESTION, headers=headers).status_code
        == code
    )


def test_a_request_can_name_no_file(rule_file):
    path = rule_file("system mine extends hm")
    assert requests.answer({**QUESTION, "rules": f"system s extends {path}"})["status"] == "invalid"
    assert (
        requests.answer({"command": "rules", "text": str(path.with_suffix(""))})["status"]
        == "invalid"
    )


@pytest.mark.parametrize(
    "request_", [None, [], {"command": ["infer"]}, {"command": "infer", "text": "x " * 9000}]
)
def test_bad_requests(request_):
    assert requests.answer(request_)["status"] == "invalid"


def ask(system, command, text, **more):
    rules = gallery.rule_files()[system]
    return requests.answer({"rules": rules, "command": command, "text": text, **more})


def test_the_gallery_shows_every_system():
    assert {each["system"] for each in gallery.examples()} == set(gallery.rule_files())
    assert set(built_in_names()) < set(gallery.rule_files())


QUICK = [each for each in gallery.examples() if each["command"] != "refute"]


@pytest.mark.parametrize("example", QUICK, ids=lambda each: each["title"])
def test_each_example_is_answered(example):
    reply = ask(example["system"], example["command"], example["text"], width=800)
    assert reply["status"] in ("yes", "no"), reply


@pytest.mark.parametrize("system", ["ocaml", "gallery/variants"])
def test_an_edited_file_keeps_what_it_includes_and_extends(system):
    rules = "# edited\n" + gallery.rule_files()[system]
    assert requests.answer({"command": "eval", "text": "true", "rules": rules})["text"] == "true"


def test_a_conjecture_is_listed_and_refuted():
    rules = gallery.rule_files()["gallery/lambda"]
    rules += "\nconjecture AllBool\n∅ ⊢ t : T\n---------\nT = Bool\n"
    assert requests.answer({"command": "inherited", "rules": rules})["conjectures"] == ["AllBool"]
    reply = requests.answer({"command": "refute", "option": "AllBool", "rules": rules})
    assert "AllBool fails" in reply["text"]


@pytest.mark.parametrize(
    ("system", "text", "root"),
    [
        ("hm", "let id = λx. x in (id 1, id true)", ": Int × Bool"),
        ("refs-relaxed", "let l = (λx. x) nil in (cons(1, l), cons(true, l))", "× list(Bool)"),
        ("stlc", "∅ ⊢ ?e : a × b → b × a", "λx. (snd x, fst x) : a × b → b × a"),
        ("ocaml", "function [] -> None | x :: _ -> Some x", "'a list -> 'a option"),
        ("gallery/sequents", "⟹ ((p ⊃ q) ⊃ p) ⊃ p", "⊃ p"),
        ("gallery/java", "class A extends Object { Object a; } in new A(new Object()).a", "Object"),
    ],
)
def test_hints_finish_a_derivation_from_the_right(system, text, root):
    moves = []
    while goals := (reply := ask(system, "hand", text, moves=moves))["goals"]:
        place = [each["place"] for each in goals if not each["waits"]][-1]
        assert len(reply["moves"]) == len(moves) < 40, reply["remark"]
        moves.append([place, ask(system, "hand", text, moves=moves, option=place)["hint"]])
    assert reply["derivation"][0]["statement"].endswith(root)


def test_a_type_is_not_generalised_before_it_is_derived():
    moves = [["1", "T-Let"], ["1.2", "T-Var"]]
    reply = ask("hm", "hand", "let x = 1 in x", moves=moves)
    assert [each["waits"] for each in reply["goals"]] == [False, True]


def test_a_step_that_fails_the_occurs_check_is_refused():
    moves = [["1", "T-Abs"], ["1.1", "T-App"], ["1.1.1", "T-Var"], ["1.1.2", "T-Var"]]
    reply = ask("lambda", "hand", "λx. x x", moves=moves)
    assert (len(reply["moves"]), reply["text"]) == (3, "1 open goal")
    assert "x : τ ∈ Γ" in reply["remark"]
    assert "No choice" in ask("lambda", "hand", "λx. x x", option="1")["remark"]


@pytest.mark.parametrize("more", [{"moves": "T-Var"}, {"moves": [[1, 2]]}, {"width": "wide"}])
def test_bad_fields(more):
    assert ask("lambda", "hand", "λx. x", **more)["status"] == "invalid"
