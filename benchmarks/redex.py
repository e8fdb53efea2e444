"""The same one-rule mistakes in hastype and in PLT Redex: processor time to a counterexample.

Start-up, compilation and shrinking are not timed. Each of Redex's generators stops at its first
timeout on a mistake, and its enumeration in order, which has no seed, runs once. Of two middle
times the median is the lower, which favours a generator that was stopped early.
"""

import argparse
import json
import math
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from hastype.engine.budget import OutOfBudget
from hastype.refutation.refute import Refutation
from hastype.systems.setting import Options

MODELS = Path(__file__).parent / "models"
GENERATORS = ("ad hoc", "in order", "random index", "derive 4", "derive 5")
SOUND_CAP = 1
CLOCK_TICK = 0.001  # Racket counts processor time in whole milliseconds.


class Mistake(NamedTuple):
    """`rules` and `rkt` each hold a text that occurs once in the model, and its replacement."""

    model: str
    label: str
    rules: tuple[str, str]
    rkt: tuple[str, str]

    @property
    def name(self):
        return f"{self.model}: {self.label}"


MISTAKES = [
    Mistake(
        "lists",
        "a call has its argument's type",
        ("Γ ⊢ t1 t2 : T2", "Γ ⊢ t1 t2 : T1"),
        ("(⊢ Γ (t_1 t_2) T_2)", "(⊢ Γ (t_1 t_2) T_1)"),
    ),
    Mistake("lists", "plus v is no value", (" | plus v\n", "\n"), (" (plus v))", ")")),
    Mistake("lists", "arguments do not step", (" | v E", ""), (" (v E)", "")),
    Mistake(
        "lists",
        "tl returns the head",
        ("⟶ E[v2]", "⟶ E[v1]"),
        ("v_2 E-TlCons", "v_1 E-TlCons"),
    ),
    Mistake(
        "lists",
        "hd takes only a list of one",
        ("hd (cons v1 v2)", "hd (cons v1 nil)"),
        ("(hd ((cons v_1) v_2))", "(hd ((cons v_1) nil))"),
    ),
    Mistake(
        "sums",
        "if ignores the type of else",
        ("Γ ⊢ t3 : T\n", "Γ ⊢ t3 : T3\n"),
        ("(⊢ Γ t_3 T)", "(⊢ Γ t_3 T_3)"),
    ),
    Mistake("sums", "a pair's right does not step", (" | {v, E}", ""), (" (pair v E)", "")),
    Mistake("sums", "snd returns the first", ("⟶ E[v2]", "⟶ E[v1]"), ("v_2 E-Snd", "v_1 E-Snd")),
    Mistake(
        "sums",
        "let does not substitute",
        ("E[t[x := v]]", "E[t]"),
        ("(substitute t x v)", "t"),
    ),
    Mistake(
        "sums",
        "case swaps its variables' types",
        ("x1 : T1 ⊢ t1 : T    Γ, x2 : T2", "x1 : T2 ⊢ t1 : T    Γ, x2 : T1"),
        ("x_1 T_1) t_1 T) (⊢ (Γ x_2 T_2)", "x_1 T_2) t_1 T) (⊢ (Γ x_2 T_1)"),
    ),
    Mistake(
        "sums",
        "inr takes the left branch",
        ("E[t2[x2 := v]]", "E[t1[x1 := v]]"),
        ("(substitute t_2 x_2 v)", "(substitute t_1 x_1 v)"),
    ),
    Mistake(
        "joins",
        "if takes the meet",
        ("T = join(T2, T3)", "T = meet(T2, T3)"),
        ("(where T (join T_2 T_3))", "(where T (meet T_2 T_3))"),
    ),
    Mistake(
        "joins",
        "a call takes a supertype",
        ("S <: T1\n", "T1 <: S\n"),
        ("(<: S T_1)", "(<: T_1 S)"),
    ),
    Mistake(
        "joins",
        "the arrow is covariant",
        ("T1 <: S1", "S1 <: T1"),
        ("(<: T_1 S_1)", "(<: S_1 T_1)"),
    ),
    Mistake(
        "joins",
        "join joins the domains",
        ("= meet(S1, T1) →", "= join(S1, T1) →"),
        ("((meet S_1 T_1) →", "((join S_1 T_1) →"),
    ),
    Mistake(
        "joins",
        "meet joins the results",
        ("→ meet(S2, T2)", "→ join(S2, T2)"),
        ("→ (meet S_2 T_2)", "→ (join S_2 T_2)"),
    ),
]


def written(folder, name, replacement=None):
    """A copy of the model's file in the folder, with the replacement made."""
    text = (MODELS / name).read_text(encoding="utf-8")
    if replacement:
        if text.count(replacement[0]) != 1:
            sys.exit(f"{name} must have {replacement[0]!r} exactly once")
        text = text.replace(*replacement)
    path = Path(tempfile.mkdtemp(dir=folder), name)
    path.write_text(text.replace('"search.rkt"', '"../search.rkt"'), encoding="utf-8")
    return path


def racket(*arguments):
    done = subprocess.run(["racket", *map(str, arguments)], capture_output=True, encoding="utf-8")
    if done.returncode:
        sys.exit(f"racket failed:\n{done.stderr}")
    return done.stdout


def redex_runs(path, cap, seeds):
    """Each has a `generator`, and `seconds` and a `term` that are None after a timeout."""
    return [json.loads(line) for line in racket(path, cap, seeds).splitlines()]


def hastype_seconds(path, cap, seed):
    setting = Options(path, timeout=cap).setting("", "lambda")
    started = time.process_time()
    try:
        Refutation(setting, seed).first()
    except OutOfBudget:
        return None
    return time.process_time() - started


def median(times):
    return statistics.median_low(math.inf if x is None else max(x, CLOCK_TICK) for x in times)


def check_sound(folder, models, with_redex):
    for model in models:
        path = written(folder, f"{model}.rules")
        if hastype_seconds(path, SOUND_CAP, 0) is not None:
            sys.exit(f"hastype refutes the unmodified {model}.rules")
        for run in redex_runs(written(folder, f"{model}.rkt"), SOUND_CAP, 1) if with_redex else ():
            if run["term"]:
                sys.exit(f"Redex refutes the unmodified {model}.rkt with {run['term']}")
    sides = "hastype or Redex" if with_redex else "hastype"
    print(f"The unmodified models give no counterexample in {sides}, in {SOUND_CAP} s a search.")


def print_row(name, cells, best=""):
    print(f"{name:<40}", *(f"{cell:>12}" for cell in cells), "", best, flush=True)


def shown(seconds):
    return "-" if seconds == math.inf else f"{seconds:.3f}"


def print_summary(rows):
    """A row has hastype's median, and then each generator's."""
    columns = list(zip(*rows, strict=True))
    best = [min(row[1:]) for row in rows]
    counts = [sum(map(math.isfinite, column)) for column in (*columns, best)]
    print_row(f"found, of {len(rows)}", counts[:-1], counts[-1])
    ratios = [
        statistics.median(1 if a == b else b / a for a, b in zip(columns[0], column, strict=True))
        for column in (*columns[1:], best)
    ]
    print_row(
        "median, over hastype's", ["", *(f"{x:.2g}" for x in ratios[:-1])], f"{ratios[-1]:.2g}"
    )
    pairs = list(zip(columns[0], best, strict=True))
    print(f"hastype is sooner than Redex's best on {sum(a < b for a, b in pairs)} of {len(rows)}.")


def compare(folder, mistakes, redex, options):
    print(f"Median processor seconds; - is a timeout. {redex['version']}")
    print(f"hastype: {options.seeds} seeds, cap {options.cap:g} s.", end=" ")
    print(f"Redex: {redex['seeds']} seeds, cap {redex['cap']:g} s.")
    print_row("", ["hastype", *GENERATORS], "Redex's best")
    rows = []
    for mistake in mistakes:
        if not options.load:
            path = written(folder, f"{mistake.model}.rkt", mistake.rkt)
            redex["runs"][mistake.name] = redex_runs(path, options.cap, options.seeds)
        if options.save:
            options.save.write_text(json.dumps(redex, indent=1), encoding="utf-8")
        runs = redex["runs"][mistake.name]
        theirs = [median(x["seconds"] for x in runs if x["generator"] == g) for g in GENERATORS]
        path = written(folder, f"{mistake.model}.rules", mistake.rules)
        ours = median(hastype_seconds(path, options.cap, seed) for seed in range(options.seeds))
        rows.append([ours, *theirs])
        best = min(theirs)
        winner = f" ({GENERATORS[theirs.index(best)]})" if best < math.inf else ""
        print_row(mistake.name, map(shown, rows[-1]), shown(best) + winner)
    print_summary(rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cap", type=float, default=10, help="seconds a run (default: 10)")
    parser.add_argument("--seeds", type=int, default=5, help="runs a mistake (default: 5)")
    parser.add_argument("--only", nargs="+", default=[""], help="parts of the mistakes' names")
    parser.add_argument("--save", type=Path, help="write Redex's results to this JSON file")
    parser.add_argument("--load", type=Path, help="read Redex's results, and do not run it")
    parser.add_argument("--no-check", action="store_true", help="skip the unmodified models")
    options = parser.parse_args()
    mistakes = [each for each in MISTAKES if any(part in each.name for part in options.only)]
    if not mistakes:
        parser.error("--only matches no mistake")
    if options.seeds < 1 or not 0 < options.cap < math.inf:
        parser.error("--cap and --seeds must be positive numbers")
    if not options.load and not shutil.which("racket"):
        print("racket is not installed, so the comparison with Redex is skipped.")
        return
    with tempfile.TemporaryDirectory() as folder:
        if options.load:
            try:
                redex = json.loads(options.load.read_text(encoding="utf-8"))
            except (OSError, ValueError) as error:
                parser.error(f"cannot load {options.load}: {error}")
            if lacking := [each.name for each in mistakes if each.name not in redex["runs"]]:
                parser.error(f"{options.load} has no results for {'; '.join(lacking)}")
        else:
            racket("-l-", "raco", "make", shutil.copy(MODELS / "search.rkt", folder))
            version = racket("--version").strip().removeprefix("Welcome to ")
            redex = {"version": version, "cap": options.cap, "seeds": options.seeds, "runs": {}}
        if not options.no_check:
            check_sound(folder, dict.fromkeys(x.model for x in mistakes), not options.load)
        compare(folder, mistakes, redex, options)


if __name__ == "__main__":
    main()
