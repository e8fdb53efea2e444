"""Random programs from the rules, with OCaml as the judge."""

import re
import subprocess
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import pytest
from ocaml_support import disagreements, ocaml_signatures, signature

from hastype.replies.eval import eval_reply
from hastype.replies.generate import files_reply, generate_reply
from hastype.replies.listing import Listing
from hastype.syntax.source import Source
from hastype.systems.setting import Options

OCAML = Options("ocaml", timeout=None)


@pytest.fixture(scope="module")
def terms():
    return generate_reply(None, OCAML, Listing(200), 40, 1, stats=True).fields


@pytest.fixture(scope="module")
def files():
    return files_reply(OCAML, Listing(20), 60, 1).fields


def complaints(program, folder, need):
    (folder / "random.ml").write_text(program)
    command = [need("ocamlc"), "-w", "-a", "-c", "random.ml"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True).stderr


def test_terms_compile(terms, tmp_path, need):
    program = "".join(f"let _ = ({term})\n" for term in terms["terms"])
    assert len(terms["terms"]) == 200
    assert complaints(program, tmp_path, need) == ""


def test_terms_use_nine_rules_in_ten(terms):
    uses = terms["stats"]["rules"]
    assert {"T-Match", "P-Or", "A-Cons", "V-Let", "R-Lazy", "Format-Value"} <= uses.keys()
    assert not {"T-Car", "T-Absurd", "E-App"} & uses.keys()
    assert sum(map(bool, uses.values())) >= 0.9 * len(uses)
    assert 34 <= terms["stats"]["sizes"]["median"] <= 46


@pytest.mark.parametrize(
    "word", ["match ", "Some", "List.", "try ", "[|", "while ", " when ", '"', "lazy "]
)
def test_terms_are_varied(terms, word):
    assert sum(word in term for term in terms["terms"]) >= 3


def test_terms_have_the_types_that_ocaml_finds(terms, need):
    need("ocaml")
    pairs = zip(terms["terms"], terms["types"], strict=True)
    cases = [(f"let it () = ({term})", f"val it : unit -> {type_}") for term, type_ in pairs]
    assert disagreements(cases) == []


def test_files_compile_with_the_signatures_that_we_give(files, tmp_path, need):
    need("ocaml")
    program = "".join(f"module M{i} = struct\n{text}end\n" for i, text in enumerate(files["files"]))
    assert complaints(program, tmp_path, need) == ""
    signatures = [" ".join(each.split()) for each in files["signatures"]]
    assert disagreements(list(zip(files["files"], signatures, strict=True))) == []


def runs(type_, count, seed):
    """Each term that hastype runs to its end, with its reply."""
    for term in generate_reply(Source(type_), OCAML, Listing(count), 30, seed).fields["terms"]:
        reply = eval_reply(Source(term), replace(OCAML, syntax="ocaml"), fuel=20_000).fields
        if reply["outcome"] not in ("out of fuel", "cannot run"):
            yield term, reply


def differing_runs(cases, ocaml):
    """Exceptions are compared by name, since one may be local or hold a place in the text."""
    script = ["let name e = List.(hd (rev (String.split_on_char '.' (Printexc.exn_slot_name e))))"]
    wanted = []
    for term, reply in cases:
        assert reply["outcome"] != "stuck", (term, reply)
        raised = reply["outcome"] == "error" and re.search(r"[A-Z]\w*", reply["value"])[0]
        test = "false" if raised else f"compare it ({reply['value']}) = 0"
        script.append(
            f"let () = print_endline (match ({term}) with "
            f"it -> string_of_bool ({test}) | exception e -> name e)"
        )
        wanted.append(raised or "true")
    command, text = [ocaml, "-w", "-a", "-stdin"], "\n".join(script)
    done = subprocess.run(command, input=text, capture_output=True, text=True, timeout=120)
    assert done.stderr == ""
    answers = zip(cases, wanted, done.stdout.split(), strict=True)
    return [(*case, theirs) for case, ours, theirs in answers if ours != theirs]


@pytest.mark.slow
def test_terms_have_the_values_that_ocaml_finds(need):
    types = ("int", "string", "bool list", "int option * char", "float array")
    cases = [case for seed, type_ in enumerate(types) for case in runs(type_, 18, seed)]
    assert len(cases) >= 50
    assert differing_runs(cases, need("ocaml")) == []


def test_a_pattern_under_a_module_is_rebuilt_for_its_alias():
    assert signature("let f (List.([]) as x) = x") == "val f : 'a list -> 'b list"


def test_files_declare_types_and_define_several_names(files):
    for text in files["files"]:
        starts = [line.split()[0] for line in text.splitlines()]
        assert starts.count("type") >= 2 and "exception" in starts and starts.count("let") >= 2


@pytest.mark.parametrize(
    "type_", ["int list", "string", "'a -> 'a option", "int * char * bool", "(int, exn) result"]
)
def test_terms_of_a_given_type(type_, cli, tmp_path, need):
    reply = cli("generate", "--system=ocaml", "--type", type_, "-n5", "--seed=1", "--json").reply
    program = "".join(f"let _ : {type_} = ({term})\n" for term in reply["terms"])
    assert reply["types"] == [type_] * 5
    assert complaints(program, tmp_path, need) == ""


@pytest.mark.slow
def test_the_seed_decides_with_any_number_of_processes(terms, files):
    with ProcessPoolExecutor(1) as executor:
        some = generate_reply(None, OCAML, Listing(16), 40, 1, executor=executor).fields
        whole = files_reply(OCAML, Listing(2), 60, 1, executor=executor).fields
    assert some["terms"] == terms["terms"][:16]
    assert whole["files"] == files["files"][:2]


def test_files_as_text(cli):
    out = cli("generate", "--files", "-n", 2, "--seed", 1, "--size", 0).out
    assert out.startswith("(* file 1 *)\ntype ") and "\n\n(* file 2 *)\n" in out
    assert signature(out.split("\n\n")[0])


@pytest.mark.parametrize("more", ["--type=int", "--system=hm", "--assume=x : int"])
def test_what_files_do_not_go_with(cli, more):
    assert cli("generate", "--files", more).code == 2


@pytest.mark.parametrize(
    "definition",
    [
        "x = (x; succ 1)",
        "x = lazy y and y = 1",
        "x = [|y|] and y = 1.",
        "x = { Complex.re = y; Complex.im = 0. } and y = 1.",
        "x = let (a, b) = (x, 1) in 2",
        "x = let a = fun () -> x and b = 1 in 1 :: a ()",
    ],
)
def test_the_rules_refuse_the_recursion_that_ocaml_refuses(definition, need, cli):
    need("ocaml")
    term = f"let rec {definition} in ()"
    assert ocaml_signatures([f"let _ = {term}"]) == [None]
    assert cli("infer", "--system=ocaml", "-e", term).code == 1
