"""Counting against SWI-Prolog, and the cost of a long listing against a short one."""

import itertools
import shutil
import sys
import tempfile
from pathlib import Path

from timing import process_seconds, report, seconds

import hastype

PROLOG = """
term(T, Ts, N, N) :- member(U, Ts), unify_with_occurs_check(T, U).
term(A->B, Ts, s(N0), N) :- term(B, [A|Ts], N0, N).
term(B, Ts, s(N0), N) :- term(A->B, Ts, N0, N1), term(A, Ts, N1, N).
main :- aggregate_all(count, term(_, [], SIZE, 0), Count), print(Count).
"""


def listed(count):
    terms = itertools.islice(hastype.inhabit("(a -> a -> a) -> a -> a"), count)
    return sum(len(hastype.show(term)) for term in terms)


def measure(sizes):
    process_seconds([sys.executable, "-m", "hastype", "count", "--size", "1"], 1)  # to warm caches
    for size in sizes if shutil.which("swipl") else ():
        with tempfile.TemporaryDirectory() as folder:
            program = Path(folder, "count.pl")
            program.write_text(
                PROLOG.replace("A->B", "(A->B)").replace("SIZE", "s(" * size + "0" + ")" * size)
            )
            theirs = process_seconds(["swipl", "-O", "-g", "main", "-t", "halt", program], 1)
        ours = process_seconds(
            [sys.executable, "-m", "hastype", "count", "--size", str(size), "--timeout", "inf"], 1
        )
        yield f"count --size {size}", f"{ours / theirs:.1f} times SWI-Prolog"
    if shutil.which("swipl") is None:
        yield "count", "skipped, as swipl is not installed"
    time = seconds(lambda: listed(10_000), 1) / seconds(lambda: listed(1_000))
    yield (
        "10,000 inhabitants against 1,000",
        f"{time:.1f} times the time, for {listed(10_000) / listed(1_000):.1f} times the output",
    )


if __name__ == "__main__":
    report(measure(tuple(map(int, sys.argv[1:])) or (8, 9, 10)))
