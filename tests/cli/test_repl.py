import io
import os
import signal
import subprocess
import sys

import pexpect
import pytest

from hastype.cli.main import hastype

COMMAND = [sys.executable, "-m", "hastype"]


def test_piped_input(rule_file):
    lines = [
        ("let twice f x =\n  f (f x)", "twice : ('a -> 'a) -> 'a -> 'a"),
        (":eval twice succ 1", "3"),
        ("type t = A | B", None),
        ("twice (fun _ -> A);;", "t -> t"),
        ("let oops = 1 + true", None),
        (":system stlc", "system stlc"),
        (":t λx. twice succ x", "Int → Int"),
        (":inhabit Bool", None),
    ]
    done = subprocess.run(
        [*COMMAND, "repl"],
        input="\n".join(line for line, _ in lines),
        capture_output=True,
        encoding="utf-8",
        check=True,
    )
    expected = [out for _, out in lines if out]
    assert done.stdout.splitlines()[: len(expected) + 2] == [*expected, "true", "false"]
    assert "`true` has type bool" in done.stderr


def test_cells_keep_their_contents():
    lines = "let r = ref 0\n:eval r := !r + 1\n:eval r := !r + 1; !r\n:eval r := true\n:eval !r\n"
    done = subprocess.run([*COMMAND, "repl"], input=lines, capture_output=True, text=True)
    assert done.stdout.splitlines()[1:] == ["()", "2", "()", "2"]


@pytest.mark.slow
def test_on_a_terminal(rule_file, tmp_path):
    system = rule_file("system mine extends stlc")
    environment = {**os.environ, "TERM": "xterm", "PROMPT_TOOLKIT_NO_CPR": "1", "NO_COLOR": ""}
    environment["XDG_CACHE_HOME"] = str(tmp_path)
    terminal = pexpect.spawn(
        COMMAND[0],
        [*COMMAND[1:], "repl", "--system", str(system)],
        env=environment,
        encoding="utf-8",
        timeout=60,
    )

    def says(keys, answer):
        terminal.expect_exact("\x1b[?2004h")  # a new prompt is reading keys
        terminal.send(keys)
        terminal.expect_exact(answer)

    says("let pairing = \\x.\r(x, x)\r", "pairing : α → α × α")
    says("pairing true\r", "bool * bool")
    system.write_text("system mine extends stlc\n--- T-True\nG |- true : Int")
    says(":rel\t", "oad")
    terminal.send("\r")
    terminal.expect_exact("system ")
    says("pairing true\r", "int * int")
    says("oops\r", "\x1b[31m")
    terminal.expect_exact("\x1b[?2004h")
    terminal.sendeof()
    terminal.expect(pexpect.EOF)
    assert terminal.wait() == 0
    assert "pairing true" in (tmp_path / "hastype" / "history").read_text(encoding="utf-8")


@pytest.mark.parametrize(("no_colour", "coloured"), [("", True), ("1", False)])
def test_colour_obeys_no_color(no_colour, coloured):
    output = pexpect.run(
        f"{sys.executable} -m hastype infer -e oops", env={**os.environ, "NO_COLOR": no_colour}
    )
    assert (b"\x1b[" in output, b"not defined" in output) == (coloured, True)


@pytest.mark.slow
def test_ctrl_c_stops_a_search_that_shows_its_progress():
    terminal = pexpect.spawn(
        COMMAND[0],
        [*COMMAND[1:], "refute", "--system", "stlc"],
        encoding="utf-8",
        timeout=60,
        # A test run in the background inherits a SIGINT that is ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    terminal.expect_exact("terms run (Ctrl-C stops)")
    terminal.sendintr()
    terminal.expect("no counterexample among .* interrupted")
    assert terminal.wait() == 3


def test_shell_completion():
    asking = {"_HASTYPE_COMPLETE": "bash_complete", "COMP_WORDS": "hastype in", "COMP_CWORD": "1"}
    done = subprocess.run(
        COMMAND, env={**os.environ, **asking}, capture_output=True, text=True, check=True
    )
    assert done.stdout.split() == ["plain,infer", "plain,inhabit"]


@pytest.mark.parametrize("name", hastype.list_commands(None))
def test_each_help_has_an_example(cli, name):
    assert f"    hastype {name}" in cli(name, "--help").out.partition("Example")[2]


@pytest.mark.parametrize(
    ("lines", "answers"),
    [
        (
            "let f l =\n match l with\n | [] -> 0\n | _ -> 1\n:eval f [2]",
            ["f : 'a list -> int", "1"],
        ),
        ("let f = function [] -> 0\n| _ -> 1\nf [2]", ["f : 'a list -> int", "int"]),
        ("let f l = match l with\n| [] -> 0\n| _ -> 1", ["f : 'a list -> int"]),
        ("let f = function\n| [] -> 0\n| _ -> 1;;", ["f : 'a list -> int"]),
        ("type t =\n| A\n| B\n[A; B]", ["t list"]),
        (
            "let r = ref 0\nlet n = 1\n:system stlc\nn\n:system refs\n!r",
            ["r : int ref", "n : int", "system stlc", "int", "system refs", "int"],
        ),
        (
            "let r = ref 0\n:eval r := 4\n:eval r := List.length [!r] + !r\n:eval !r",
            ["r : int ref", "()", "()", "5"],
        ),
        (
            ":system ocaml\nlet next = let n = ref 0 in fun () -> incr n; !n\n"
            ":eval next ()\nlet k = next ()\n:eval (k, next ())",
            ["system ocaml", "next : unit -> int", "1", "k : int", "(2, 3)"],
        ),
        ("let n = 1\n:reset\nn", ["n : int", "nothing is defined now"]),
        (":trace -j 1", ["J(∅; 1)", "= Int", "the type is int"]),
        (":query ∅ ⊢ λx. x + 1 : ?t", ["?t = Int → Int"]),
        (":load FILE\n:eval size (B A)", ["size : t -> int", "1"]),
        (":load nowhere.ml\n:load\n1", ["int"]),
    ],
)
def test_conversations(cli, monkeypatch, tmp_path, lines, answers):
    (path := tmp_path / "a.ml").write_text(
        "(* Sizes.\nlet it be *)\ntype t = A | B of t\n\n(* of a t *)\n"
        "let rec size = function\n  | A -> 0\n\n  | B t -> 1 + size t\n"
    )
    typed = lines.replace("FILE", str(path)).encode()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(typed)))
    result = cli("repl")
    assert result.out.splitlines() == answers, result.err
