"""OCaml programs run by the rules. The real toplevel is the oracle for their values."""

import re
import subprocess
from dataclasses import replace
from itertools import islice, product

import pytest

from hastype.backward.examples import Example
from hastype.engine.budget import Budget
from hastype.engine.goals import TooDeep
from hastype.engine.search import ENGINES
from hastype.forward.evaluate import evaluate
from hastype.ocaml.library import standard_library
from hastype.ocaml.running.sources import texts_of
from hastype.primitives.evaluation import CannotRun
from hastype.replies.eval import eval_reply
from hastype.syntax.printing import show
from hastype.syntax.reading import parse_raw
from hastype.syntax.source import Source
from hastype.systems.setting import Options

DECLARATIONS = """
type ('a, 'b) either = ('a, 'b) Either.t = Left of 'a | Right of 'b
type nat = Z | S of nat
type shape = Square of int | Dot | Box of { w : int; mutable h : int } | Blank
type point = { y : int; mutable x : int }
type stream = Next of int * stream Lazy.t
exception Stop of int
exception Halt = Stop
let map = List.map
let length = 1
let length = length + 1
let rec even n = n = 0 || odd (n - 1) and odd n = n <> 0 && even (n - 1)
let ( !? ) l = ignore (Lazy.force l)
let one, two = (1, 2)
"""

PROGRAMS = r"""
(0x10, 1_000, -3, max_int + 1, 7 / -2, -7 mod 2, 1 lsl 62, -1 lsr 1, 3l, 0xffL)
('a', '\065', "a\tb\"" ^ {|\n|}, String.length "é\u{e9}", 1e3, 0x1p4, 0.1 +. 0.2)
(nan = nan, nan < 1., compare nan nan, compare nan 0., 0. = -0., 1. /. 0., [nan] <> [nan])
(length, even 10, odd 10, one + two, map succ [1; 2])
(Either.Left 1 = Left 1, List.sort compare [Box { w = 1; h = 2 }; Square 3; Blank; Dot])
(compare { x = 1; y = 2 } { y = 1; x = 2 }, [] < [0], None < Some 0, [|2|] < [|1; 1|])
let p = { x = 1; y = 2 } in let q = { p with y = 3 } in p.x <- 5; (p, q, p == p, p == q)
match Box { w = 1; h = 2 } with Box b -> b.h <- 7; b.w + b.h | _ -> 0
let r = ref [] in let note x = r := x :: !r in ignore (note 1, note 2, [note 3; note 4]); !r
let r = ref [] in let note x = r := x :: !r in (fun _ _ -> ()) (note 1) (note 2); !r
map (function 0 | 1 -> "few" | n when n < 0 -> "less" | _ -> "many") [1; -1; 5]
map (function 'a' .. 'f' as c -> Some c | _ -> None) ['a'; 'g']
map (function [||] -> 0 | [|x|] -> x | _ -> 9) [[||]; [|4|]; [|1; 2|]]
map (function "a", 1.5, () -> 1 | (_ : _ * _ * _) -> 2) [("a", 1.50, ()); ("b", 1.5, ())]
map (function { x = 0; y } | { y = 0; x = y } -> y | _ -> -1) [{ x = 0; y = 4 }; { x = 5; y = 0 }]
match (Z, Dot) with (S _, _) -> 1 | (Z _, Dot) -> 2 | _ -> 3
match List.hd [] with x -> x | exception Not_found -> 1 | exception Failure _ -> 2
match List.hd [] with x -> x | exception Not_found -> 1
try (match 1 with _ -> raise Exit | exception Exit -> 1) with Exit -> 2
try (try raise (Halt 1) with Stop n when n > 1 -> 0) with Stop n -> n
let f () = let exception E in (E, function E -> 1 | _ -> 0) in (snd (f ())) (fst (f ()))
try (function Some x -> x) None with Match_failure _ -> 1
try let [x] = [] in x with Match_failure _ -> 1
try (match 1 with 2 -> 0) with Match_failure _ -> 1
try assert (1 > 2); 0 with Assert_failure _ -> 1
1 / 0
succ = succ
(false && raise Exit, true || raise Exit, List.fold_left ( && ) true [true; false])
let ( && ) _ _ = true in false && raise Exit
let s = ref 0 in for i = 1 to 4 do s := !s + i done; for i = 2 downto 1 do s := !s * i done; !s
let n = ref 0 in while !n < 5 do incr n; if !n = 3 then incr n done; !n
let n = ref 0 in let l = lazy (incr n; !n) in let (lazy a) = l in (a, Lazy.force l, !n)
let l = lazy (seen := 1 :: !seen; 1 / 0) in for _ = 1 to 2 do try !? l with _ -> () done; !seen
let rec s = Next (1, lazy s) in let (Next (_, lazy (Next (x, _)))) = s in x
let rec f = let n = ref 0 in fun k -> incr n; if k = 0 then !n else f (k - 1) in f 3
let rec f : 'a. 'a list -> int = function [] -> 0 | _ :: r -> 1 + f r in f [1; 2]
let x = 1 in let x = 2 and y = x in let f () = x in let x = 3 in (x, y, f ())
let length _ = 0 in (List.(length [1]), let open List in rev (map succ [1; 2]))
let ( let* ) = Option.bind in let* x = Some 1 in Some (x |> succ)
let a = Array.make 2 0 in a.(1) <- 3; (a, "abc".[1], (fun (type t) (x : t) -> x) 1)
let n = ref 0 in match 1 with _ when (incr n; false) -> 0 | _ -> !n
let n = ref 0 in try (match 1 with _ when (incr n; false) -> 0) with _ -> !n
let n = ref 0 in try match 1 / 0 with x -> x | exception _ when (incr n; false) -> 0 with _ -> !n
match (1, 2) with (x, _) | (_, x) when x = 2 -> x | _ -> 0
List.fold_right ( + ) (List.init 10_000 Fun.id) 0
try let rec f n = if n = 0 then raise Exit else 1 + f (n - 1) in f 2000 with Exit -> 0
""".strip().splitlines()

MODULES = "Stdlib List Option Either Fun Result Int Bool Char String Array".split()
SAMPLES = {
    "int": ["2", "0", "(-3)"],
    "float": ["2.5", "0.", "(-1.)"],
    "bool": ["true", "false"],
    "char": ["'b'", "'Q'"],
    "string": ['"abQb"', '""', '"12"', '"true"'],
    "unit": ["()"],
    "exn": ["Exit"],
    "int list": ["[3; 0; 2; 3]", "[]", "[2; 5; 4; 1]"],
    "string list": ['["a"; "b"]', "[]"],
    "int list list": ["[[1]; []; [2; 3]]"],
    "(int * int) list": ["[(2, 1); (0, 5); (2, 7)]", "[]"],
    "int * int": ["(1, 2)"],
    "int array": ["[|3; 0; 2|]", "[||]"],
    "int array list": ["[[|1|]; [|2; 3|]]"],
    "int ref": ["(ref 1)"],
    "int option": ["(Some 2)", "None"],
    "int option option": ["(Some (Some 1))", "(Some None)", "None"],
    "(int, int) Either.t": ["(Left 1)", "(Right 2)"],
    "(int, int) result": ["(Ok 1)", "(Error 2)"],
    "((int, int) result, int) result": ["(Ok (Error 1))", "(Error 2)"],
    "int Seq.t": ["(List.to_seq [1; 2])"],
    "char Seq.t": ["(List.to_seq ['a'; 'b'])"],
}
RESULTS = {
    "int": "{0} - 1",
    "bool": "{0} > 0",
    "char": "Char.chr (97 + abs ({0}) mod 26)",
    "unit": "()",
    "int list": "[{0}; 1]",
    "int * int": "({0}, {0} + 1)",
    "int option": "if {0} > 0 then Some ({0}) else None",
    "(int, int) Either.t": "if {0} > 2 then Left ({0}) else Right ({0})",
    "(int, int) result": "if {0} > 2 then Ok ({0}) else Error ({0})",
}
OWN_TYPES = {"Either": "Either.t", "Char": "char", "String": "string"}

ORACLE = """
let seen = ref []
let outcome f = seen := []; match f () with v -> Ok v | exception e -> Error e
let check n real ours = if compare (outcome real) (outcome ours) <> 0 then Printf.printf "%d\\n" n
"""


def split_arrows(type_):
    parts = [""]
    for part in type_.split(" -> "):
        is_inside = parts[-1].count("(") > parts[-1].count(")")
        parts[-1:] = [f"{parts[-1]} -> {part}"] if is_inside else [parts[-1], part]
    return parts[1:]


def samples(type_, notes_calls):
    if " -> " not in type_:
        return SAMPLES[type_]
    *parameters, result = split_arrows(type_[1:-1])
    names = "xyz"[: len(parameters)]
    numbers = [
        f"Char.code {x}" if t == "char" else x for x, t in zip(names, parameters, strict=True)
    ]
    mixed = " - ".join(numbers)
    if not notes_calls:
        return [f"(fun {' '.join(names)} -> {mixed})"]
    return [
        f"(fun {' '.join(names)} -> seen := ({mixed}) :: !seen; {RESULTS[result].format(mixed)})"
    ]


def calls_of(module):
    """Each definition on some arguments of its type, with the calls that it makes of them."""
    for name, text in standard_library().module(module).texts.items():
        if name not in texts_of(module) or name in standard_library().module(module).recent:
            continue
        type_ = re.sub(r"(?<![\w.])t\b", OWN_TYPES.get(module, "t"), re.sub(r"'\w+", "int", text))
        *parameters, result = split_arrows(type_)
        is_word = name[0].isalpha() and name not in "mod land lor lxor lsl lsr asr or".split()
        function = f"{module}.{name}" if is_word else f"{module}.( {name} )"
        choices = [samples(each, "sort" not in name) for each in parameters]
        for args in islice(product(*choices), 12):
            if name in ("lsl", "lsr", "asr") or "shift" in name:
                args = (args[0], "3")
            if (name, *args) != ("unsafe_chr", "(-3)"):
                call = " ".join([function, *args])
                call = f"List.of_seq ({call})" if result.endswith("Seq.t") else call
                yield f"let result = {call} in (result, !seen)"


def disagreements(programs, ocaml, folder):
    options = Options(assumed=[Source(f"{DECLARATIONS}let seen = ref []", "env.ml")])
    setting = options.setting("ocaml", "ocaml")
    definitions, ours = setting.assumptions.definitions, []
    for program in programs:
        source = Source(program)
        tree = parse_raw(source, "ocaml", setting.system.vocabulary)
        term = setting.assumptions.resolve_term(tree, source, "ocaml")
        run = evaluate(term, setting.system, setting.budget, definitions=definitions)
        assert run.outcome != "stuck", program
        ours.append(show(definitions.as_source(run), "ocaml"))
    checks = (
        f"let () = check {n} (fun () -> {program}) (fun () -> {value})"
        for n, (program, value) in enumerate(zip(programs, ours, strict=True))
    )
    (script := folder / "oracle.ml").write_text("\n".join([DECLARATIONS, ORACLE, *checks]))
    done = subprocess.run([ocaml, "-w", "-a", script], capture_output=True, text=True, timeout=60)
    assert done.returncode == 0, done.stderr[-2000:]
    return [(programs[int(n)], ours[int(n)]) for n in done.stdout.split()]


def test_programs_have_the_values_that_ocaml_gives(need, tmp_path):
    placeless = "try assert false with Assert_failure (_, line, _) -> line"
    assert disagreements([*PROGRAMS, placeless], need("ocaml"), tmp_path) == [(placeless, "0")]


@pytest.mark.parametrize("module", MODULES)
def test_each_definition_behaves_as_ocamls_own(module, need, tmp_path):
    assert disagreements(list(calls_of(module)), need("ocaml"), tmp_path) == []


@pytest.mark.parametrize("module", ["List", "Option", "Either", "Fun", "Result"])
def test_only_functions_with_labels_are_left_out(module):
    texts = standard_library().module(module).texts
    assert [x for x in texts if x not in texts_of(module) and ":" not in texts[x]] == []


@pytest.mark.parametrize(
    ("text", "status", "outcome", "shown"),
    [
        ("List.rev [1; 2]", "yes", "value", "[2; 1]"),
        ("abs 1", "yes", "value", "1"),
        ("List.(take 2 [1; 2; 3], drop 2 [1; 2; 3])", "yes", "value", "([1; 2], [3])"),
        ("List.(is_empty [], find_index (( = ) 5) [4; 5])", "yes", "value", "(true, Some 1)"),
        ("List.take_while (( > ) 2) [1; 2; 1]", "yes", "value", "[1]"),
        ("List.drop_while (( > ) 2) [1; 2; 1]", "yes", "value", "[2; 1]"),
        ("Fun.compose succ abs (-2)", "yes", "value", "3"),
        ("let r = ref 1 in r", "yes", "value", "ref 1"),
        ("let r = ref 1 in incr r; r", "yes", "value", "{ contents = 2 }"),
        ("let y = 2 * 3 in fun x -> x + y", "yes", "value", "let y = 6 in fun x -> x + y"),
        ("(List.rev, ( * ) 2)", "yes", "value", "(List.rev, ( * ) 2)"),
        ("lazy (2 * 3)", "yes", "value", "lazy (2 * 3)"),
        ("Lazy.force (Lazy.map succ (Lazy.from_fun (fun () -> 1)))", "yes", "value", "2"),
        ("(3, ()) < (3, ()) || Lazy.force (Lazy.from_val true)", "yes", "value", "true"),
        ("List.hd []", "yes", "error", 'raise (Failure "hd")'),
        ("2 * true", "no", "stuck", "2 * true"),
        ("2 * nowhere", "no", "stuck", "nowhere"),
        ('print_string "a"', "unknown", "cannot run", "print_string"),
        ("let rec l = 1 :: l in List.hd l", "unknown", "cannot run", "l"),
        ("while true do () done", "unknown", "out of fuel", None),
        ('let rec f s = f (s ^ s) in f "ab"', "unknown", "out of fuel", None),
    ],
)
@pytest.mark.parametrize("engine", ENGINES)
def test_outcomes(text, status, outcome, shown, engine):
    reply = eval_reply(Source(text), Options(engine=engine), 5000)
    assert (reply.status, *reply.fields.values()) == (status, outcome, *filter(None, [shown]))


def runner_on(engine, *, goals):
    options = Options("ocaml", assumed=[Source(f"{DECLARATIONS}let seen = ref []", "env.ml")])
    setting = replace(options, engine=engine).setting("ocaml", "ocaml")

    def outcome(program):
        source, definitions = Source(program), setting.assumptions.definitions
        tree = parse_raw(source, "ocaml", setting.system.vocabulary)
        term = setting.assumptions.resolve_term(tree, source, "ocaml")
        run = definitions.run(term, Budget(), goals=goals)
        return run.outcome, show(definitions.as_source(run), "ocaml")

    return outcome


@pytest.mark.parametrize("engine", ENGINES)
def test_the_rules_as_goals_agree_with_their_translation(engine):
    translated, searched = runner_on(None, goals=False), runner_on(engine, goals=True)
    for program in PROGRAMS[:-2]:  # the last two are deep
        assert searched(program) == translated(program), program


def test_kanren_itself_searches():
    with pytest.raises(TooDeep):
        runner_on("kanren", goals=False)(PROGRAMS[-1])


@pytest.mark.parametrize("engine", ENGINES)
def test_a_query_runs_the_rules(ask, tmp_path, engine):
    (definitions := tmp_path / "env.ml").write_text("let double x = 2 * x")

    def status(statement):
        return ask("query", "--env", definitions, "--engine", engine, statement)["status"]

    assert status("double (List.length [1; 2]) ⇓ 4") == "yes"
    assert status("(fun (x : _) -> x) 4 ⇓ 4") == "yes"
    assert status("double 1 ⇓ 4") == "no"
    assert status("double ?e ⇓ 4") == "unknown"


COMPONENTS = """
let counter = ref 0
let () = counter := 5
let next () = incr counter; !counter
module M = struct
let hidden = 1
end
let ill_typed = 1 + true
let labelled ~x = x
let shout text = print_string text
let twice text = shout text; shout text
let failing = List.hd []
let local =
let inner = 2 in
inner
open List
"""


@pytest.fixture
def ask(cli):
    return lambda *args: cli(*args, "--json").reply


def test_an_item_that_cannot_be_used_is_skipped_with_a_note(ask, tmp_path):
    (components := tmp_path / "components.ml").write_text(COMPONENTS)
    reply = ask("eval", "--env", components, "-e", "(next (), rev [local; 3])")
    assert reply["value"] == "(6, [3; 2])"
    assert [note["span"][0] for note in reply["notes"]] == [8, 9]
    assert ask("infer", "--env", components, "-e", "M.hidden")["type"] == "int"
    assert ask("eval", "--env", components, "-e", "M.(hidden)")["status"] == "unknown"
    assert ask("infer", "--env", components, "-e", "twice")["type"] == "string -> unit"
    (signature := tmp_path / "some.mli").write_text("val f : x:int -> int\nval g : int\n")
    reply = ask("infer", "--env", signature, "-e", "g")
    assert (reply["type"], len(reply["notes"])) == ("int", 1)


def test_what_cannot_run():
    options = Options(assumed=[Source(COMPONENTS, "components.ml"), Source("wrap : int -> int")])
    setting = options.setting("stlc", "ocaml")
    names = "next shout twice failing local wrap rev List.map print_int nowhere".split()
    lacking = [name for name in names if setting.assumptions.cannot_run(name)]
    assert lacking == ["shout", "twice", "failing", "wrap", "print_int"]
    with pytest.raises(CannotRun, match="wrap"):
        Example(Source("1 => 1"), options, setting).holds(options.read_term(Source("wrap"))[0])
    example = Example(Source("() => 6"), options, setting)
    assert all(example.holds(options.read_term(Source("next"))[0]) for _ in range(2))


@pytest.mark.parametrize(
    ("example", "term", "holds"),
    [
        ("(fun x -> x + 1) [1; 2] => [2; 3]", "map", True),
        ("(S Z) [1] => [1]", "fun n l -> if n = Z then [] else l", True),
        ("1 => Either.Left 0x1", "fun x -> Left x", True),
        ("1 => { x = 1; y = 2 }", "fun x -> { y = 2; x }", True),
        ("([] : 'a list) => 1", "List.hd", False),
    ],
)
def test_examples(example, term, holds):
    options = Options(assumed=[Source(DECLARATIONS, "env.ml")])
    term, setting = options.read_term(Source(term))
    assert Example(Source(example), options, setting).holds(term) is holds


def test_a_value_is_not_evaluated_again():
    term, setting = Options("ocaml").read_term(Source("List.init 500 (fun x y -> x)"))
    value = evaluate(term, setting.system, Budget()).term
    assert evaluate(value, setting.system, Budget(steps=1)).term is value


def test_an_extension_runs_with_its_own_rules(ask, rule_file, tmp_path):
    (tmp_path / "twice.rules").write_text(
        "e ⇓ n    [x ↦ sum(n, n)] e1 ⇓ v\n--- E-Doubled\ndoubled x = e in e1 ⇓ v\n"
    )
    text = "system mine extends ocaml\nsyntax\n  term ::= doubled x = e in e\ninclude twice.rules\n"
    term = "doubled x = 2 in match 1 with 0 -> x | x -> x + (doubled y = x in y)"
    assert ask("eval", "--system", rule_file(text), "-e", term)["value"] == "3"
    (tmp_path / "twice.rules").write_text("\ne ⇓ unheard\n--- E-Bad\ne ⇓ e\n")
    error = ask("rules", rule_file(text))["errors"][0]
    assert (error["source"], error["span"][0]) == (str(tmp_path / "twice.rules"), 2)
    assert ask("rules", rule_file(text.replace("twice", "absent")))["status"] == "invalid"


def test_the_printed_rules_load_back(ask, rule_file):
    printed = rule_file(ask("rules", "ocaml")["text"])
    assert ask("eval", "--system", printed, "-e", "List.rev [1; 2]")["value"] == "[2; 1]"
