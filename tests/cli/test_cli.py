import subprocess
import sys
from pathlib import Path

import pytest

COMMAND = [sys.executable, "-m", "hastype"]


@pytest.mark.parametrize(
    ("arguments", "code", "out"),
    [
        (["infer", "-e", "fun x -> [x]"], 0, "'a -> 'a list\n"),
        (["infer", "-e", "λx. cons(x, nil)"], 0, "α → list(α)\n"),
        (["infer", "-e", "λx. x x"], 1, ""),
        (["infer", "-e", "λx."], 2, ""),
        (["infer", "-e", "if true then 1 else 2", "--system", "lambda"], 2, ""),
        (["infer", "-e", "f 1", "--assume", "f : int -> foo"], 0, "foo\n"),
        (["infer", "-e", "1", "--system", "nope"], 2, ""),
        (["infer", "-e", "1", "--timeout", "0"], 2, ""),
        (["infer", "missing.ml"], 2, ""),
        (["infer"], 2, ""),
        (["frobnicate"], 2, ""),
        (["check", "-e", "λx. x", "--type", "a -> a"], 0, "yes\n"),
        (["check", "-e", "λx. x", "--type", "a -> b"], 1, ""),
        (["inhabit", "'a -> 'a"], 0, "fun x -> x\n"),
        (["inhabit", "b", "--assume", "id : a -> a", "--timeout", "0.1"], 3, ""),
    ],
)
def test_exit_codes_and_statuses(cli, arguments, code, out):
    result = cli(*arguments)
    assert (result.code, result.out) == (code, out)
    assert code == 0 or result.err
    reply = cli(*arguments, "--json").reply
    assert reply["status"] == ["yes", "no", "invalid", "unknown"][code]
    assert ("errors" in reply) == bool(code)


def test_one_bad_file_does_not_stop_the_rest(cli, tmp_path):
    contents = {
        "a.ml": b"let a = 1",
        "b.ml": b"\0\1\2\3\xff\0\0",
        "c.ml": b"let c = 1 + ()",
        "d.lam": b"\\x. x",
    }
    for name, data in contents.items():
        (tmp_path / name).write_bytes(data)
    result = cli("infer", *(tmp_path / name for name in contents), "--json")
    assert [reply["status"] for reply in result.replies] == ["yes", "invalid", "no", "yes"]
    assert result.code == 2


SAVED = {
    "a byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-le"),
    "Latin-1": lambda text: text.encode("latin-1"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "tabs": lambda text: (
        text.replace(" -> ", "\t->\t").encode()
        if "---" not in text
        else text.replace("  ", "\t").encode()
    ),
    "no-break spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "pasted arrows": lambda text: (
        text.replace("->", "→ ").replace("→  ", "→\xa0 " if "---" not in text else "→ ").encode()
    ),
}


@pytest.mark.parametrize("saved", SAVED.values(), ids=SAVED)
def test_files_as_people_save_them(cli, tmp_path, saved):
    files = {
        "a.ml": '(* é *)\nlet f = fun x -> (* é *) g "é" x + true\n',
        "e.mli": "(* é *)\nval g : string -> 'a -> int\n",
        "r.rules": "# é\nsystem r extends ocaml\n"
        "G |- e1 : s -> t  G |- e2 : s\n--- T-App\nG |- e1 e2 : t\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_bytes(saved(text))
    reply = cli(
        "infer",
        tmp_path / "a.ml",
        "--env",
        tmp_path / "e.mli",
        "--system",
        tmp_path / "r.rules",
        "--json",
    ).reply
    assert (reply["status"], reply["errors"][0]["span"]) == ("no", [2, 35, 2, 39])


def test_a_stray_byte_leaves_the_rest_of_a_file_readable(cli, tmp_path):
    (tmp_path / "k.lam").write_bytes(b"# \xe9\n" + "λx. λy. λz. x".encode())
    assert cli("infer", tmp_path / "k.lam").out == "α → β → γ → α\n"


GREEK_RULES = "system g extends lambda\nΓ |- e : τ\n--- T-Again\nΓ |- e : τ -> σ\n"
GREEK_GRAMMAR = "system g\ngrammar\n  x in names\n  t ::= x | λx. t (bind x in t)\n"


@pytest.mark.parametrize(
    ("name", "text", "encoding", "code", "is_blamed"),
    [
        ("g.rules", GREEK_RULES, "cp1253", 2, True),
        ("g.rules", GREEK_GRAMMAR, "cp1253", 2, True),
        ("g.rules", GREEK_RULES.replace("->", "→"), "shift_jis", 2, True),
        ("g.ott", "грамматика\n", "cp1251", 2, True),
        ("a.lam", "λx. λy. x", "cp1253", 1, True),
        ("a.ml", "let длина = 1 + ч", "cp1251", 2, True),
        ("a.ml", 'let s = "表"\nlet n = 1', "shift_jis", 2, True),
        ("a.ml", '(* длина *) let s = "да"', "cp1251", 0, False),
        ("a.ml", "(* é *) let n = 1 + true", "latin-1", 1, False),
        ("a.ml", "(* é *) let n = )", "utf-8", 2, False),
    ],
)
def test_an_unknown_encoding_is_named(cli, tmp_path, name, text, encoding, code, is_blamed):
    (path := tmp_path / name).write_bytes(text.encode(encoding))
    is_system = path.suffix in (".rules", ".ott")
    result = cli("infer", *(["-e", "1", "--system"] if is_system else []), path)
    assert (result.code, result.err.count("encoding is not UTF-8")) == (code, is_blamed), result.err


def test_an_extension_may_be_in_capitals(cli, tmp_path):
    ott = Path(__file__).parents[2] / "examples" / "lambda.ott"
    (tmp_path / "L.OTT").write_bytes(ott.read_bytes())
    (tmp_path / "E.MLI").write_text("module M : sig val n : int end\nval f : int")
    assert cli("infer", "-e", "true", "--system", tmp_path / "L.OTT").out == "Bool\n"
    assert cli("infer", "-e", "f", "--env", tmp_path / "E.MLI").out == "int\n"


def test_an_error_shows_its_line_and_no_control_character(cli):
    lines = cli("infer", "-e", '"\x1b[31m" ^ oops').err.splitlines()
    assert lines[1:3] == ['  1 | "\ufffd[31m" ^ oops', "    |           ^^^^"]


def test_standard_input():
    done = subprocess.run(
        [*COMMAND, "infer", "-"], input="let x = 1", capture_output=True, text=True, check=True
    )
    assert done.stdout == "val x : int\n"


def test_output_into_a_closed_pipe_ends_quietly():
    arguments = [*COMMAND, "inhabit", "(a -> a -> a) -> a -> a", "-n", "1000000"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
