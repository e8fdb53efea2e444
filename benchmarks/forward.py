"""Inference: against stock kanren, a direct Algorithm J, OCaml, and itself on more input."""

import gc
import shutil
import subprocess
import sys
import tracemalloc
from pathlib import Path

from kanren import conde, eq, run, var, vars
from timing import in_turns, process_seconds, report, seconds

import hastype
from hastype.cli.main import GC_THRESHOLDS
from hastype.engine.budget import Budget
from hastype.engine.terms import LogicVar
from hastype.replies.infer import infer_reply
from hastype.syntax import forms
from hastype.syntax.source import Source
from hastype.systems.loader import load
from hastype.systems.setting import Options


def balanced(leaves):
    """Six nodes a leaf, variables counted."""
    half = leaves // 2
    return "f x" if leaves == 1 else f"g ({balanced(half)}) ({balanced(leaves - half)})"


def wide(nodes):
    return f"λg f x. {balanced(nodes // 6)}"


def as_tuples(term):
    tags = {forms.VAR: "var", forms.LAM: "lam", forms.APP: "app"}
    return (
        tags[term.form],
        *(arg if isinstance(arg, str) else as_tuples(arg) for arg in term.args),
    )


def plain_lookup(scope, name, type_):
    def goal(state):
        rest, other = vars(2)
        here = [eq(scope, ((name, type_), rest))]
        return conde(here, [eq(scope, (other, rest)), plain_lookup(rest, name, type_)])(state)

    return goal


def plain_typing(scope, term, type_):
    def goal(state):
        x, e1, e2, a, b = vars(5)
        return conde(
            [eq(term, ("var", x)), plain_lookup(scope, x, type_)],
            [
                eq(term, ("lam", x, e1)),
                eq(type_, ("->", a, b)),
                plain_typing(((x, a), scope), e1, b),
            ],
            [
                eq(term, ("app", e1, e2)),
                plain_typing(scope, e1, ("->", a, type_)),
                plain_typing(scope, e2, a),
            ],
        )(state)

    return goal


def algorithm_j(scope, term):
    """A type is a pair, or a list that holds what the variable is bound to."""

    def find(t):
        root = t
        while type(root) is list and root:
            root = root[0]
        while t is not root:
            t[0], t = root, t[0]
        return root

    def occurs(variable, t):
        t = find(t)
        return t is variable or (
            type(t) is tuple and (occurs(variable, t[0]) or occurs(variable, t[1]))
        )

    def unify(a, b):
        a, b = find(a), find(b)
        if type(a) is tuple and type(b) is tuple:
            unify(a[0], b[0])
            unify(a[1], b[1])
        elif a is not b:
            a, b = (a, b) if type(a) is list else (b, a)
            assert not occurs(a, b)
            a.append(b)

    def j(scope, term):
        if term[0] == "var":
            return scope[term[1]]
        if term[0] == "lam":
            return (parameter := [], j({**scope, term[1]: parameter}, term[2]))
        unify(j(scope, term[1]), (j(scope, term[2]), result := []))
        return result

    return j(scope, term)


def relation_alone(term):
    system = load("hm")
    search = system.search(Budget(None))
    assert search.first(search.start(), system.goal(forms.NO_BINDINGS(), term, LogicVar()))


SHAPES = {
    "a wide term": ("t.lam", wide),
    "a deep term": ("t.lam", lambda n: "λf x. " + "f (" * (n // 2) + "x" + ")" * (n // 2)),
    "nested lets": (
        "t.lam",
        lambda n: "".join(f"let x{i} = λy. y in " for i in range(n // 4)) + "x0",
    ),
    "many definitions": (
        "t.ml",
        lambda n: "".join(f"let f{i} x = x + {i}\n" for i in range(n // 4)),
    ),
    "a long list": ("t.ml", lambda n: f"let l = [{'1; ' * (n // 2)}]"),
}


def growth(name, make):
    costs = []
    for nodes in (4_000, 40_000):
        source = Source(make(nodes), name)

        def work(source=source):
            assert infer_reply(source, Options(timeout=None)).status == "yes"

        time = seconds(work, 4)
        gc.collect()
        tracemalloc.start()
        work()
        costs.append((time, tracemalloc.get_traced_memory()[1]))
        tracemalloc.stop()
    return (
        f"{costs[1][0] / costs[0][0]:.1f} times the time, "
        f"{costs[1][1] / costs[0][1]:.1f} times the memory"
    )


def measure():
    text, q = wide(3_000), var()
    tuples = as_tuples(hastype.parse_term(text))
    stock, ours = in_turns(
        lambda: run(1, q, plain_typing((), tuples, q))[0], lambda: hastype.infer(text), 4
    )
    yield "infer from text, 3,000 nodes", f"{stock / ours:.0f} times faster than stock kanren"
    term = hastype.parse_term(wide(50_000))
    tuples = as_tuples(term)
    ours, direct = in_turns(lambda: relation_alone(term), lambda: algorithm_j({}, tuples), 9)
    yield "the relation alone, 50,000 nodes", f"{ours / direct:.1f} times slower than Algorithm J"
    usual = gc.get_threshold()
    gc.set_threshold(*GC_THRESHOLDS)
    for label, shape in SHAPES.items():
        yield f"ten times {label}", growth(*shape)
    gc.set_threshold(*usual)
    command = [sys.executable, "-m", "hastype", "infer"]
    ratio = process_seconds([*command, "-e", "fun x -> x"], 15) / process_seconds(
        [sys.executable, "-c", "import kanren"], 15
    )
    yield "a whole process", f"{ratio:.1f} times `import kanren`"
    if shutil.which("ocamlc") is None:
        yield "real files", "skipped, as ocamlc is not installed"
        return
    library = Path(subprocess.check_output(["ocamlc", "-where"], text=True).strip())
    for path in (Path(__file__).parents[1] / "examples" / "lists.ml", library / "list.ml"):
        ratio = process_seconds([*command, path]) / process_seconds(["ocamlc", "-i", path])
        yield f"{path.name}, whole process", f"{ratio:.1f} times `ocamlc -i`"


if __name__ == "__main__":
    report(measure())
