"""How many problems of each family `hastype prove` and Djinn decide within a time limit.

    python benchmarks/provers.py [PROBLEMS.jsonl] [--seconds 5] [--sizes 1 2 3]

The problems are generated after the twelve scalable families of the ILTP library. Or else each
line of the file has an `id` and a TPTP `source`; its family is one of SYJ201 to SYJ212, or
the letters that begin its `id`. Each problem gets a new process, and starting it counts.
"""

import argparse
import json
import re
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

from hastype.engine.terms import Node
from hastype.syntax import forms
from hastype.syntax.formulas import read_formula
from hastype.syntax.source import Source

SIZES = range(1, 21)
_LONGEST_FOR_DJINN = 8_000_000


class Case(NamedTuple):
    """`provable` is None where it is not known beforehand."""

    family: str
    name: str
    text: str
    provable: bool | None = None


def _joined(operator: str, parts: Iterable[str]) -> str:
    return reduce(lambda rest, part: f"({part} {operator} {rest})", reversed(list(parts)))


def _weakened(atom: str, provable: bool) -> str:
    return atom if provable else f"~~{atom}"


def de_bruijn(n: int, provable: bool) -> list[str]:
    """In a ring of odd length, two neighbours are equivalent."""
    ring = [f"p{i}" for i in range(2 * n + provable)]
    every = _joined("&", ring)
    axioms = [f"(({ring[i - 1]} <=> {atom}) => {every})" for i, atom in enumerate(ring)]
    return [*axioms, every if provable else f"(q | {every} | ~q)"]


def pigeonhole(n: int, provable: bool) -> list[str]:
    pigeons, holes = range(n + 1), range(n)
    placed = (
        _joined("|", (_weakened(f"o{i}_{h}", provable or h < n - 1) for h in holes))
        for i in pigeons
    )
    shared = (f"(o{i}_{h} & o{j}_{h})" for h in holes for i, j in combinations(pigeons, 2))
    return [*placed, _joined("|", shared)]


def contractions(n: int, provable: bool) -> list[str]:
    """The one axiom is needed n times."""
    every = _joined("&", (f"p{i}" for i in range(n)))
    failures = (f"({_weakened(f'p{i}', provable or i > 0)} => f)" for i in range(n))
    return [f"({_joined('|', [every, *failures])} => f)", "f"]


def big_normal_proofs(n: int, provable: bool) -> list[str]:
    """The normal proof has exponential size."""
    steps = (f"(p{i + 1} => (p{i + 1} => p{i}))" for i in range(n))
    return [_weakened(f"p{n}", provable), *steps, "p0"]


def korn_kreitz(n: int, provable: bool) -> list[str]:
    axioms = [
        "(a0 => f)",
        f"(({_weakened(f'b{n}', provable)} => b0) => a{n})",
        *(f"(({_weakened(f'b{i}', provable)} => a{i + 1}) => a{i})" for i in range(n)),
    ]
    if not provable:
        return [*axioms, "f"]
    return [_joined("&", (f"({_joined('&', each)} => f)" for each in (axioms, axioms[::-1])))]


def equivalences(n: int, provable: bool) -> list[str]:
    atoms = [f"a{i}" for i in range(n)]
    left = reduce("({} <=> {})".format, [_weakened(atoms[0], provable), *atoms[1:]])
    return [f"({left} <=> {_joined('<=>', reversed(atoms))})"]


FAMILIES = [de_bruijn, pigeonhole, contractions, big_normal_proofs, korn_kreitz, equivalences]
"""Each gives the axioms and then the conjecture of a theorem, or of a variant that is none."""


def generated(sizes: Sequence[int] = SIZES) -> Iterator[Case]:
    for provable in (True, False):
        for build in FAMILIES:
            family = build.__name__.replace("_", " ") + ("" if provable else ", unprovable")
            for size in sizes:
                *axioms, goal = build(size, provable)
                lines = [f"fof(a{i}, axiom, {axiom})." for i, axiom in enumerate(axioms)]
                text = "\n".join([*lines, f"fof(goal, conjecture, {goal})."])
                yield Case(family, f"{family} {size}", text, provable)


def stored(path: Path) -> Iterator[Case]:
    for line in filter(str.strip, path.read_text(encoding="utf-8").splitlines()):
        record = json.loads(line)
        family = re.match(r"SYJ2\d\d|\D*", record["id"])[0]
        yield Case(family or "other", record["id"], record["source"])


def _output(command: list[str], text: str, seconds: float) -> str:
    """Nothing, if the time runs out."""
    try:
        done = subprocess.run(
            command, input=text, capture_output=True, encoding="utf-8", timeout=seconds
        )
    except subprocess.TimeoutExpired:
        return ""
    return done.stdout


def by_hastype(text: str, seconds: float) -> bool | None:
    """Whether the problem is a theorem; None if there was no answer."""
    command = [sys.executable, "-m", "hastype", "prove", "-", "--json", "--timeout", str(seconds)]
    reply = json.loads(_output(command, text, seconds) or "{}")
    return {"yes": True, "no": False}.get(reply.get("status"))


def by_djinn(text: str, seconds: float) -> bool | None:
    """Like `by_hastype`. Djinn is asked for its first proof, and not to rank several."""
    type_ = haskell_type(read_formula(Source(text)))
    if type_ is None:
        return None
    script = f"type Iff a b = (a -> b, b -> a)\n:set -sorted\nproof ? {type_}\n:quit\n"
    said = _output(["djinn"], script, seconds)
    return False if "cannot be realized" in said else True if "proof ::" in said else None


def haskell_type(formula: Node) -> str | None:
    """None if it is too long. `Iff` keeps nested equivalences from doubling at each level."""
    shapes = {forms.ARROW: "({} -> {})", forms.PRODUCT: "({}, {})", forms.SUM: "(Either {} {})"}
    names = {forms.UNIT_TYPE(): "()", forms.EMPTY(): "Void"}
    pieces, pending = [], [formula]
    while pending and len(pieces) < _LONGEST_FOR_DJINN:
        part = pending.pop()
        if isinstance(part, str):
            pieces.append(part)
        elif part.form in shapes:
            shape, (left, right) = shapes[part.form], part.args
            is_arrows = part.form is forms.PRODUCT and left.form is right.form is forms.ARROW
            if is_arrows and left.args == right.args[::-1]:
                shape, (left, right) = "(Iff {} {})", left.args
            before, between, after = shape.split("{}")
            pending += [after, right, between, left, before]
        else:
            pieces.append(names.setdefault(part, f"a{len(names)}"))
    return None if pending else "".join(pieces)


def measure(cases: Iterable[Case] | None = None, seconds: float = 5) -> dict[str, dict[str, int]]:
    """For each family, its `problems` and how many each prover decided. Verdicts must agree."""
    provers: dict[str, Callable[[str, float], bool | None]] = {"hastype": by_hastype}
    if shutil.which("djinn"):
        provers["djinn"] = by_djinn
    table: dict[str, dict[str, int]] = {}
    for case in generated() if cases is None else cases:
        verdicts = {name: decide(case.text, seconds) for name, decide in provers.items()}
        if {True, False} <= {case.provable, *verdicts.values()}:
            raise AssertionError(f"{case.name}: expected {case.provable}, got {verdicts}")
        row = table.setdefault(case.family, dict.fromkeys(["problems", *provers], 0))
        row["problems"] += 1
        for name, verdict in verdicts.items():
            row[name] += verdict is not None
    return table


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("problems", nargs="?", type=Path, help="a .jsonl file of problems")
    parser.add_argument("--seconds", type=float, default=5, help="the time for each problem")
    parser.add_argument("--sizes", type=int, nargs="+", default=SIZES, help="the sizes to generate")
    chosen = parser.parse_args()
    if min(chosen.sizes) < 1:
        parser.error("a size is at least 1")
    rows = measure(
        stored(chosen.problems) if chosen.problems else generated(chosen.sizes), chosen.seconds
    )
    columns = list(next(iter(rows.values()), ()))
    rows["all"] = {column: sum(row[column] for row in rows.values()) for column in columns}
    print(f"{f'decided in {chosen.seconds:g} s':32}", *(f"{column:>9}" for column in columns))
    for family, row in rows.items():
        print(f"{family:32}", *(f"{row[column]:9}" for column in columns))
    if not shutil.which("djinn"):
        print("djinn is not installed, so it was skipped")
