import subprocess

import pytest

import hastype

pytestmark = pytest.mark.usefixtures("work_clock")

TYPES = """type nat = Zero | Next of nat
type 'a rose = Tip | Fork of 'a rose * 'a * 'a rose
type 'a box = { item : 'a; label : string }
"""

LIBRARY = """let first l = match l with x :: _ -> x | [] -> failwith "first"
let each f l = List.map f l
let join l = List.concat l
let backwards l = List.rev l
let swap f a b = f b a
"""


@pytest.fixture
def ask(cli, tmp_path):
    def run(type_, *options, env=TYPES):
        (path := tmp_path / "env.ml").write_text(env)
        return cli("inhabit", type_, "--env", path, "--timeout", 120, "--json", *options).reply

    return run


@pytest.mark.parametrize(
    ("type_", "terms", "opaque"),
    [
        ("'a -> 'a option", ["fun x -> None", "fun x -> Some x"], []),
        ("'a box -> 'a", ["fun b -> b.item"], ["string"]),
        ("'a * 'b * 'c -> 'b", ["fun p -> match p with (_, x, _) -> x"], []),
        ("Buffer.t -> ('a, Buffer.t) result", ["fun x -> Error x"], ["Buffer.t"]),
        ("nat -> nat", None, None),
        ("'a box -> 'b", [], ["string"]),
    ],
)
def test_a_total_or_a_no_names_its_system_and_what_was_opaque(ask, type_, terms, opaque):
    reply = ask(type_, "--max-size", 4, "-n", 4)
    assert reply["system"] == "ocaml"
    if terms is None:
        assert (reply["total"], reply["status"] == "no") == (None, False)
    else:
        assert (reply["terms"], reply["total"], reply["opaque"]) == (terms, len(terms), opaque)


@pytest.mark.parametrize("type_", ["'a -> 'b", "'a -> 'a"])
@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--system=ocaml"], "recursion, exceptions or the library"),
        (["--system=hm"], "fail or loop"),
        (["--system=lambda"], None),
    ],
)
def test_json_says_what_a_total_or_a_no_leaves_out(cli, type_, options, words):
    reply = cli("inhabit", type_, *options, "--json").reply
    assert reply["total"] == len(reply["terms"])
    assert words in reply["caveat"] if words else "caveat" not in reply


def test_json_says_what_a_no_leaves_out_beside_a_module(cli):
    reply = cli("inhabit", "'a -> 'b", "--module=Callback", "--json").reply
    assert reply["status"] == "no" and "recursion or another module" in reply["caveat"]


def test_an_example_matches_a_constructor_of_a_module(cli):
    swaps = "(Either.Left 5) => Either.Right 5", "(Either.Right 7) => Either.Left 7"
    examples = [f"--example={each}" for each in swaps]
    assert cli("inhabit", "('a, 'b) Either.t -> ('b, 'a) Either.t", "-n", 1, *examples).code == 0


def test_only_the_names_of_types_pick_the_system(cli):
    def system(*arguments):
        return cli("inhabit", *arguments, "-n", 1, "--json").reply["system"]

    assert system("int", "--assume=result : int") == system("a -> a (* string *)") == "stlc"
    assert system("int", "--assume=s : string") == system("Buffer.t -> Buffer.t") == "ocaml"
    parsed = hastype.parse_type("'a -> 'a option")
    assert list(map(str, hastype.inhabit(parsed))) == ["fun x -> None", "fun x -> Some x"]


def test_a_type_of_ocaml_picks_its_system(cli):
    systems = [
        cli("inhabit", type_, "-n", 1, "--json").reply["system"]
        for type_ in ("'a -> 'a option", "string", "'a -> 'a list", "options -> options")
    ]
    assert systems == ["ocaml", "ocaml", "stlc", "stlc"]


@pytest.mark.parametrize(
    ("type_", "best"),
    [
        ("('a -> 'b) -> 'a list -> 'b list", "fun f xs -> each f xs"),
        ("'a list list list -> 'a list", "fun xs -> join (join xs)"),
        ("('a * 'b) list -> 'b list", "fun xs -> each snd xs"),
        ("('a -> 'b -> 'c) -> 'b -> 'a -> 'c", "swap"),
        (
            "'a option -> ('a -> 'b option) -> 'b option",
            "match o with None -> None | Some x -> f x",
        ),
    ],
)
def test_the_likeliest_term(ask, type_, best):
    assert ask(type_, "--best", "-n", 1, env=LIBRARY)["terms"][0].endswith(best)


def test_nothing_that_must_raise_or_that_repeats_is_ranked(ask):
    terms = ask("'a list -> 'a", "--best", "-n", 2, env=LIBRARY)["terms"]
    assert terms == ["fun xs -> first xs", "fun xs -> first (backwards xs)"]


@pytest.mark.parametrize(
    ("type_", "examples", "unseen"),
    [
        (
            "nat -> nat",
            [
                "Zero => Zero",
                "(Next Zero) => Next (Next Zero)",
                "(Next (Next Zero)) => Next (Next (Next (Next Zero)))",
            ],
            "(Next (Next (Next Zero))) => Next (Next (Next (Next (Next (Next Zero)))))",
        ),
        (
            "('a -> bool) -> 'a list -> bool",
            [
                "((<) 1) [] => false",
                "((<) 1) [0] => false",
                "((<) 1) [2] => true",
                "((<) 1) [0; 2] => true",
                "((<) 1) [2; 0] => true",
                "((<) 1) [0; 0] => false",
            ],
            "((<) 5) [1; 2; 3; 9; 4] => true",
        ),
        (
            "'a rose -> 'a list",
            [
                "Tip => []",
                "(Fork (Tip, 1, Tip)) => [1]",
                "(Fork (Fork (Tip, 1, Tip), 2, Tip)) => [2; 1]",
                "(Fork (Fork (Tip, 1, Tip), 2, Fork (Tip, 3, Tip))) => [2; 1; 3]",
            ],
            "(Fork (Fork (Fork (Tip, 4, Tip), 5, Tip), 6, Fork (Tip, 7, Tip))) => [6; 5; 4; 7]",
        ),
    ],
)
def test_a_function_from_examples_is_right_beyond_them(ask, need, type_, examples, unseen):
    given = [part for each in examples for part in ("--example", each)]
    (term,) = ask(type_, "-n", 1, *given)["terms"]
    call, result = unseen.split(" => ")
    test = f"print_string (string_of_bool (it {call} = ({result})))"
    program = f"{TYPES};; let it : {type_} = {term};; {test}"
    done = subprocess.run([need("ocaml"), "-stdin"], input=program, capture_output=True, text=True)
    assert done.stdout == "true"


def test_a_name_that_cannot_run_is_named_and_is_never_a_no(cli):
    question = ("'a -> 'a t", "--assume", "wrap : 'a -> 'a t", "--example", "1 => 1")
    for system in ("stlc", "ocaml"):
        result = cli("inhabit", *question, "--system", system, "--timeout", 2, "--json")
        assert result.reply["status"] in ("unknown", "invalid")
        assert "wrap" in result.out


HOMEWORK = (
    TYPES
    + """
let rec total = function [] -> 0 | x :: rest -> ?
let rec flip t = match t with Tip -> Tip | Fork (l, v, r) -> Fork (flip r, v, ?)
let relabel (b : 'a box) label = { item = ?; label }
let rec count n = if n = 0 then 0 else 1 + count (?)
let twice f x = f ?
let used = twice (fun n -> n + 1) 2
"""
)


def test_the_holes_of_a_file(cli, need, tmp_path):
    (path := tmp_path / "homework.ml").write_text(HOMEWORK)
    holes = cli("fill", path, "-n", 3, "--timeout", 120, "--json").reply["holes"]
    assert path.read_text() == HOMEWORK
    for hole, wanted in zip(
        holes, ["x + total rest", "flip l", "b.item", "n - 1", "x"], strict=True
    ):
        assert wanted in hole["terms"]
    assert holes[1]["scope"]["l"] == "'a rose"
    for rank in range(3):
        terms = (hole["terms"][min(rank, len(hole["terms"]) - 1)] for hole in holes)
        filled = tmp_path / "filled.ml"
        filled.write_text(
            HOMEWORK.replace("{", "{{").replace("}", "}}").replace("?", "({})").format(*terms)
        )
        done = subprocess.run([need("ocamlc"), "-i", "-w", "-a", filled], capture_output=True)
        assert done.returncode == 0


def test_infer_types_a_file_with_holes_and_lists_them(cli, tmp_path):
    (path := tmp_path / "holed.ml").write_text("let next n = n + ?\n")
    reply = cli("infer", path, "--json").reply
    assert reply["signature"] == "val next : int -> int\n"
    assert reply["holes"] == [{"span": [1, 17, 1, 18], "type": "int", "scope": {"n": "int"}}]


def test_examples_choose_among_the_fillings(cli, tmp_path):
    path = tmp_path / "holed.ml"
    examples = ("--example", "[] => 1", "--example", "[2; 3] => 6", "--example", "[5] => 5")
    path.write_text("let rec f : int list -> int = function [] -> ? | x :: r -> ?\n")
    reply = cli("fill", path, "-n", 1, *examples, "--timeout", 20, "--json").reply
    assert [hole["terms"] for hole in reply["holes"]] == [["1"], ["x * f r"]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fill"], "give a FILE"),
        (["inhabit", "int", "--module", "Lisst"], "did you mean `List`"),
        (["inhabit", "int", "--module", "List", "--system", "hm"], "has no modules"),
    ],
)
def test_bad_questions(cli, arguments, message):
    result = cli(*arguments)
    assert (result.code, message in result.err) == (2, True)
