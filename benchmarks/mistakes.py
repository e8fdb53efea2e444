"""How long `refute` takes to find one-rule mistakes, before it shrinks them."""

import statistics
import sys
import tempfile
import time
from pathlib import Path

from hastype.engine.budget import OutOfBudget
from hastype.refutation.refute import Refutation
from hastype.systems.setting import Options

MISTAKES = {
    "fst has the second type": ("stlc", "G |- e : t1 * t2", "T-Fst", "G |- fst e : t2"),
    "inl has the wrong side": ("stlc", "G |- e : t2", "T-Inl", "G |- inl e : t1 + t2"),
    "case swaps its variables": (
        "stlc",
        "G |- e : t1 + t2  G, x1 : t2 |- e1 : t  G, x2 : t1 |- e2 : t",
        "T-Case",
        "G |- case e of inl x1 => e1 | inr x2 => e2 : t",
    ),
    "if ignores its test": (
        "stlc",
        "G |- e1 : _  G |- e2 : t  G |- e3 : t",
        "T-If",
        "G |- if e1 then e2 else e3 : t",
    ),
    "a function's arrow is reversed": (
        "stlc",
        "G, x : t1 |- e : t2",
        "T-Abs",
        "G |- \\x. e : t2 -> t1",
    ),
    "let is recursive for typing only": (
        "stlc",
        "G, x : s |- e1 : s  G, x : s |- e2 : t",
        "T-Let",
        "G |- let x = e1 in e2 : t",
    ),
    "cons ignores its tail's elements": (
        "curry-hindley",
        "G |- e1 : t  G |- e2 : list(_)",
        "T-Cons",
        "G |- cons(e1, e2) : list(t)",
    ),
    "cdr gives an element": ("curry-hindley", "G |- e : list(t)", "T-Cdr", "G |- cdr e : t"),
    "gen ignores the environment": (
        "hm",
        "G |- e1 : s  G, x : gen({}, s) |- e2 : t",
        "T-Let",
        "G |- let x = e1 in e2 : t",
    ),
    "assignment ignores the cell's type": (
        "refs",
        "G |- e1 : ref(_)  G |- e2 : _",
        "T-Assign",
        "G |- e1 := e2 : Unit",
    ),
    "ref of a value is a value": ("refs", "G |- e is a value", "V-Ref", "G |- ref e is a value"),
    "ref is covariant": ("refs-relaxed", "", "C-Ref", "ref(t) is covariant in t"),
    "an arrow is covariant in its argument": (
        "refs-relaxed",
        "",
        "C-Argument",
        "t1 -> t2 is covariant in t1",
    ),
}
TIMEOUT = 120


def rule_file(parent, premises, name, conclusion):
    return f"system mistaken extends {parent}\n{premises}\n--- {name}\n{conclusion}\n"


def seconds_to_refute(system, seed):
    started = time.process_time()
    try:
        Refutation(Options(system, timeout=TIMEOUT).setting("", "lambda"), seed).first()
    except OutOfBudget:
        return float("inf")
    return time.process_time() - started


def measure(seeds=5):
    with tempfile.TemporaryDirectory() as folder:
        systems = {}
        for number, (label, mistake) in enumerate(MISTAKES.items()):
            systems[label] = Path(folder, f"mistake{number}.rules")
            systems[label].write_text(rule_file(*mistake), encoding="utf-8")
        for label, system in {**systems, "refs-naive": "refs-naive"}.items():
            times = [seconds_to_refute(system, seed) for seed in range(seeds)]
            yield label, f"median {statistics.median(times):.1f} s, slowest {max(times):.1f} s"


if __name__ == "__main__":
    for row in measure(*map(int, sys.argv[1:])):
        print(*row, sep=": ", flush=True)
