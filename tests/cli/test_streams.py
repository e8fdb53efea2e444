"""The command in a process of its own, with streams that are odd, full or closed, and Ctrl-C."""

import json
import os
import subprocess
import sys

import pytest

COMMAND = [sys.executable, "-m", "hastype"]
INTERRUPTED = """
import os, signal, sys
from hastype.entry import main

class Interrupter:
    def find_spec(self, name, *_):
        if name == "click":
            os.kill(os.getpid(), signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Interrupter())
main()
"""


def test_redirected_output_is_utf8(cli, tmp_path):
    environment = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    with (path := tmp_path / "copy.rules").open("wb") as file:
        subprocess.run([*COMMAND, "rules", "hm"], stdout=file, env=environment, check=True)
    assert cli("infer", "-e", "λx. x", "--system", path).out == "α → α\n"


@pytest.mark.skipif(sys.platform != "linux", reason="it needs /dev/full")
@pytest.mark.parametrize(
    ("line", "code", "err"),
    [
        ("infer -e 1 >/dev/full", 2, "error: cannot write the output: No space left on device\n"),
        ("--help >/dev/full", 2, "error: cannot write the output: No space left on device\n"),
        ("infer -e oops 2>/dev/full", 2, ""),
        ("infer -e 1 <&- >&- 2>&-", 0, ""),
    ],
)
def test_a_stream_that_takes_nothing(line, code, err):
    done = subprocess.run(["sh", "-c", f'"$@" {line}', "sh", *COMMAND], capture_output=True)
    assert (done.returncode, done.stderr.decode()) == (code, err)


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_ctrl_c_during_the_imports(flags):
    command = [sys.executable, "-c", INTERRUPTED, "infer", "-e", "1", *flags]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (3, "" if flags else "error: no answer: interrupted\n")
    assert not flags or json.loads(done.stdout)["status"] == "unknown"
