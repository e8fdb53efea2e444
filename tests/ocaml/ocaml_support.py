"""The table of programs, hastype's answer for a program, and OCaml's for many at once."""

import re
import subprocess
import tempfile
from pathlib import Path

from hastype.replies.infer import infer_reply
from hastype.replies.reply import replying
from hastype.syntax.source import Source
from hastype.systems.setting import Options

_MARK = "next case"


def programs():
    """Pairs of a program and its signature, which is None if OCaml rejects the program."""
    text = (Path(__file__).parent / "programs.txt").read_text(encoding="utf-8")
    return [
        (program.replace("⏎", "\n"), None if expected == "rejected" else expected)
        for program, expected in re.findall(r"(?m)^(.+)\n  => ?(.*)$", text)
    ]


def reply(program, system=None):
    """What `hastype infer --json` prints for a file."""
    return replying(lambda: infer_reply(Source(program, "case.ml"), Options(system))).json()


def signature(program, system=None):
    found = reply(program, system).get("signature")
    return found and " ".join(found.split())


def ocaml_signatures(structures):
    """The signature of each, or None. One toplevel types them all, in functors that never run."""
    with tempfile.TemporaryDirectory() as folder:
        script = ""
        for number, structure in enumerate(structures):
            Path(folder, f"{number}.ml").write_text(f"module F () = struct\n{structure}\nend")
            script += f'let () = print_endline "{_MARK}";;\n#use "{number}.ml";;\n'
        command = "ocaml -noinit -noprompt -w -a -alert -all str.cma unix.cma".split()
        done = subprocess.run(
            command, input=script, cwd=folder, capture_output=True, text=True, errors="replace"
        )
    outputs = [" ".join(each.split()) for each in done.stdout.split(_MARK)[1:]]
    assert len(outputs) == len(structures), done.stderr
    found = (re.fullmatch(r"module F : functor \(\) -> sig (.*?) ?end", each) for each in outputs)
    return [match and match[1] for match in found]


def _normal(signature):
    weak = {}
    return re.sub(r"'_\w+", lambda name: weak.setdefault(name[0], f"'_{len(weak)}"), signature)


def _each_includes_the_other(program, signature):
    return (
        f"module M = struct\n{program}\nend module type S = sig {signature} end "
        "module _ : S = M module Back (X : S) : module type of M = X"
    )


def disagreements(cases):
    """Those pairs of a program and a signature, or None, that OCaml does not bear out."""
    wrong, reworded = [], []
    judged = ocaml_signatures([program for program, _ in cases])
    for (program, ours), theirs in zip(cases, judged, strict=True):
        if ours is None or theirs is None:
            wrong += [(program, ours, theirs)] * (ours is not theirs)
        elif _normal(ours) != _normal(theirs):
            reworded.append((program, ours, theirs))
    checks = ocaml_signatures([_each_includes_the_other(*case[:2]) for case in reworded])
    return wrong + [case for case, check in zip(reworded, checks, strict=True) if check is None]
