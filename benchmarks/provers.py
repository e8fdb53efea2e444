"""Problems of the ILTP library that hastype and Djinn each solve in 5 s, by family.

The argument is a JSON-lines file with an `id` and a TPTP `source` for each problem. In a
family that grows with a parameter, the first problem that is not solved ends the family.
"""

import json
import shutil
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

from timing import report

from hastype.engine.traversal import trampoline
from hastype.syntax import forms
from hastype.syntax.formulas import read_formula
from hastype.syntax.source import Source

SECONDS = 5
_HASKELL = {forms.ARROW: "({} -> {})", forms.PRODUCT: "({}, {})", forms.SUM: "(Either {} {})"}


def haskell(formula):
    if formula.form is forms.TYPE_VAR:
        return f"a{formula.args[0].encode().hex()}"
    if formula.form not in _HASKELL:
        return "Void" if formula.form is forms.EMPTY else "()"
    left, right = formula.args
    if (
        formula.form is forms.PRODUCT
        and left.form is right.form is forms.ARROW
        and left.args[0] is right.args[1]
    ):
        return f"(Iff {(yield haskell(left.args[0]))} {(yield haskell(left.args[1]))})"
    return _HASKELL[formula.form].format((yield haskell(left)), (yield haskell(right)))


def solves(command, text, verdicts):
    try:
        done = subprocess.run(command, input=text, capture_output=True, text=True, timeout=SECONDS)
    except subprocess.TimeoutExpired:
        return False
    return any(verdict in done.stdout for verdict in verdicts)


def by_hastype(source):
    return solves(
        [sys.executable, "-m", "hastype", "prove", "-", "--json"], source, ['"yes"', '"no"']
    )


def by_djinn(source):
    formula = trampoline(haskell(read_formula(Source(source))))
    script = f"type Iff a b = (a -> b, b -> a)\n:set -sorted\nf ? {formula}\n:quit\n"
    return solves(["djinn"], script, ["f ::", "cannot be realized"])


def solved(prover, problems, grows):
    count = 0
    for source in problems:
        if prover(source):
            count += 1
        elif grows:
            break
    return count


def measure(path=None):
    if not path or shutil.which("djinn") is None:
        yield "ILTP", "skipped: it needs djinn, and the problems as `make bench ILTP=FILE`"
        return
    families = defaultdict(list)
    for problem in sorted(
        map(json.loads, Path(path).read_text().splitlines()), key=lambda each: each["id"]
    ):
        families[problem["id"][:6] if problem["id"].startswith("SYJ2") else "others"].append(
            problem["source"]
        )
    for name, problems in families.items():
        ours, theirs = (
            solved(prover, problems, name != "others") for prover in (by_hastype, by_djinn)
        )
        yield f"ILTP {name}", f"{ours} of {len(problems)}; Djinn {theirs}"


if __name__ == "__main__":
    report(measure(*sys.argv[1:]))
