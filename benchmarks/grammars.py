"""Systems with a grammar of their own: against PLT Redex, the built-in notation, and themselves.

Name some of `redex`, `notation` and `growth` to run only those.
"""

import gc
import json
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path
from random import Random

from forward import wide
from timing import in_turns, report, seconds

from hastype.backward.generate import random_terms
from hastype.cli.main import GC_THRESHOLDS
from hastype.engine.terms import Node, subterms
from hastype.forward.infer import infer
from hastype.forward.machines import read_program
from hastype.replies.eval import eval_reply
from hastype.replies.infer import infer_reply
from hastype.syntax import forms
from hastype.syntax.source import Source
from hastype.systems.loader import load
from hastype.systems.setting import Options

MODELS = Path(__file__).parent / "models"
GALLERY = Path(__file__).parents[1] / "examples" / "gallery"
LISTS, LAMBDA = MODELS / "lists.rules", MODELS / "lambda.rules"
CONGRUENCE, RECORDS = GALLERY / "lambda.rules", GALLERY / "subtyping.rules"
TUPLES = GALLERY / "variants.rules"
DEPTHS, SECONDS_OF_GENERATING, SIZE = (2, 3, 4, 5), 1.5, 20


def under(system):
    return Options(system and load(str(system)), timeout=None)


def applied(function, *arguments):
    """Terms for both tools are tuples, in the shape that lists.rkt gives them."""
    for argument in arguments:
        function = (function, argument)
    return function


def as_text(term):
    match term:
        case ("λ", name, type_, body):
            return f"(λ{name} : {as_text(type_)}. {as_text(body)})"
        case tuple():
            return f"({' '.join(map(as_text, term))})"
    return str(term)


def as_datum(term):
    return f"({' '.join(map(as_datum, term))})" if type(term) is tuple else str(term)


def random_integer(nodes, rng, scope=()):
    """A term of type Int with about that many nodes, a tenth of which are binders."""
    if nodes < 4:
        return rng.choice(scope) if scope and rng.random() < 0.5 else rng.randrange(100)
    left = round(rng.triangular(1, nodes - 3))
    first = random_integer(left, rng, scope)
    if rng.random() < 0.5:
        return applied("plus", first, random_integer(nodes - 2 - left, rng, scope))
    name = f"x{len(scope)}"
    return ("λ", name, "Int", random_integer(nodes - 1 - left, rng, (*scope, name))), first


def repeated(counts, function, start=0, base="Int"):
    """Church numerals, which apply the function as often as the product of the counts."""
    for count in counts:
        body = "x"
        for _ in range(count):
            body = "f", body
        numeral = "λ", "f", (base, "→", base), ("λ", "x", base, body)
        function = "λ", "y", base, applied(numeral, function, "y")
    return function, start


def nodes_in(term):
    return sum(type(x) is Node and x.form.sort == forms.TERM for x in subterms(term))


def typing_seconds(term):
    source = Source(as_text(term))
    times = []
    for _ in range(3):
        parsed, setting = under(LISTS).read_term(source)
        times.append(seconds(lambda: infer(parsed, source, setting), 1))  # noqa: B023
    return min(times), nodes_in(parsed)


def running_seconds(terms):
    programs = [read_program(Source(as_text(term)), under(LISTS)) for term in terms]

    def values():
        runs = (machine.run(start, setting.budget) for start, machine, setting in programs)
        return [int(run.term.args[0]) for run in runs]

    found = values()
    return seconds(values), found


def generating_rate(model):
    options = under(MODELS / f"{model}.rules")
    samples = random_terms(None, options, options.setting("", "ocaml"), SIZE, 1)
    next(samples)
    sizes, started = [], time.process_time()
    while (taken := time.process_time() - started) < SECONDS_OF_GENERATING:
        sizes.append(nodes_in(next(samples).term))
    return sum(sizes) / taken, sum(sizes) / len(sizes)


def against_redex():
    if shutil.which("racket") is None:
        yield "PLT Redex", "skipped, as racket is not installed"
        return
    with tempfile.TemporaryDirectory() as folder:
        program = Path(shutil.copytree(MODELS, Path(folder) / "models")) / "speed.rkt"
        subprocess.run(["raco", "make", program], check=True)

        def redex(*arguments, terms=()):
            command, text = (
                ["racket", program, *map(str, arguments)],
                "\n".join(map(as_datum, terms)),
            )
            return json.loads(subprocess.check_output(command, input=text, encoding="utf-8"))

        terms = [random_integer(nodes, Random(1)) for nodes in (100, 19_500)]
        (ours, nodes), (theirs, type_) = typing_seconds(terms[1]), redex("type", terms=terms)
        assert type_ == "Int"
        yield f"typing {nodes:,} nodes", compared(ours, theirs)
        # Redex's time for a step grows with the term, so many small programs favour it.
        terms = [repeated((10, 8), ("plus", 1), 100 * start) for start in range(95)]
        ours, values = running_seconds(terms[1:])
        theirs, runs = redex("run", terms=[tuple(terms[:1]), tuple(terms[1:])])
        assert values == [value for value, _ in runs]
        yield f"{sum(steps for _, steps in runs):,} small steps", compared(ours, theirs)
        for model in ("lists", "sums"):
            rates, runs = [], {}
            for depth in DEPTHS:  # each side gets as many runs, and counts by its best
                rates.append(generating_rate(model))
                runs[depth] = redex("generate", model, depth, SECONDS_OF_GENERATING)
            rate, size = max(rates)
            depth = max(runs, key=lambda each: runs[each][1] / runs[each][0])
            taken, nodes, count = runs[depth]
            yield (
                f"random well-typed nodes, {model}",
                f"{rate / (nodes / taken):.1f} times as fast as Redex ({rate:,.0f} a second, "
                f"{size:.0f} a term; at depth {depth}, "
                f"{nodes / taken:,.0f} and {nodes / count:.0f})",
            )


def compared(ours, theirs):
    return f"{theirs / ours:.1f} times as fast as Redex ({ours:.2f} s and {theirs:.2f} s)"


def deep(nodes):
    return "λf. λx. " + "f (" * (nodes // 2) + "x" + ")" * (nodes // 2)


def binders(name):
    return lambda nodes: (
        "λx0. "
        + "".join(f"(λ{name(i + 1)}. " for i in range(nodes // 3))
        + "x0"
        + "".join(f") {name(i)}" for i in reversed(range(nodes // 3)))
    )


TERMS = {
    "a wide term": lambda nodes: wide(nodes).replace("λg f x.", "λg. λf. λx."),
    "a deep term": deep,
    "many binders": binders(lambda i: f"x{i}"),
    "many binders of one name": binders(lambda _: "x0"),
}


def inferring(system, text):
    source, options = Source(text), under(system)
    return lambda: succeeded(infer_reply(source, options))


def evaluating(system, text):
    source, options = Source(text), under(system)
    return lambda: succeeded(eval_reply(source, options, fuel=10**9))


def succeeded(reply):
    assert reply.status == "yes", reply.errors


def against_built_in():
    for label, make in TERMS.items():
        own, built_in = (inferring(each, make(6_000)) for each in (LAMBDA, "lambda"))
        ours, theirs = in_turns(own, built_in, 5)
        yield f"{label} in its own grammar", f"{ours / theirs:.1f} times the built-in notation"


def record(fields):
    return "{" + ", ".join(f"l{i} = unit" for i in range(fields)) + "}"


def passed_record(fields):
    """Subtyping looks for each label among all the others."""
    return f"(λx : {record(fields).replace('= unit', ': Unit')}. x) {record(fields)}"


def copied_record(fields):
    copies = ", ".join(f"l{i} = x.l{i}" for i in range(fields))
    return f"λx : {record(fields).replace('= unit', ': Unit')}. {{{copies}}}"


def loop(function, start, base):
    return lambda steps: as_text(repeated((10, 10, steps // 200, 2), function, start, base))


def nested(before, innermost, after=")"):
    return lambda steps: before * steps + innermost + after * steps


def redexes(count):
    return "{" + ", ".join(["(λy : Bool. y) true"] * count) + "}"


def modules(count):
    module = "module M{0} = struct type t = A | B let f x = (x, A) let y = M{1}.f 1 end\n"
    text = "module M0 = struct let f x = x end\n"
    text += "".join(module.format(i + 1, i) for i in range(count))
    source = Source(text, "modules.ml")
    return lambda: succeeded(infer_reply(source, under(None)))


def of(work, system, make):
    return lambda size: work(system, make(size))


GROWTH = {
    **{label: (of(inferring, LAMBDA, make), 2_000) for label, make in TERMS.items()},
    "a record's fields, typed": (of(inferring, RECORDS, record), 200),
    "a record's fields, projected": (
        of(inferring, RECORDS, lambda n: f"{record(n)}.l{n - 1}"),
        200,
    ),
    "a record's fields, compared": (of(inferring, RECORDS, passed_record), 200),
    "a record's fields, each projected": (of(inferring, RECORDS, copied_record), 200),
    "a record's fields, evaluated": (of(evaluating, RECORDS, record), 200),
    "a loop's steps, by contexts": (of(evaluating, LISTS, loop(("plus", 1), 0, "Int")), 200),
    "a loop's steps, by congruence": (
        of(evaluating, CONGRUENCE, loop(("λ", "y", "Bool", "y"), "true", "Bool")),
        200,
    ),
    "a deep term's steps, by contexts": (of(evaluating, LISTS, nested("plus 1 (", "0")), 200),
    "a deep term's steps, by congruence": (
        of(evaluating, CONGRUENCE, nested("(λy : Bool. y) (", "true")),
        200,
    ),
    "a tuple's steps": (of(evaluating, TUPLES, redexes), 200),
    "an OCaml file's modules": (modules, 30),
}


def ten_times(work):
    return lambda: [work() for _ in range(10)]


def peak_memory(work):
    gc.collect()  # this also empties the pools of spare objects, whose use would not be traced
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def growth():
    for label, (make, size) in GROWTH.items():
        small, large = make(size), make(10 * size)
        small()
        # Ten small runs are timed as one, so that both sides meet as much noise.
        ten_small, more_time = in_turns(ten_times(small), large, 5)
        memory, more_memory = peak_memory(small), peak_memory(large)
        yield (
            f"ten times {label}, from {size:,}",
            f"{10 * more_time / ten_small:.1f} times the time ({more_time:.2f} s), "
            f"{more_memory / memory:.1f} times the memory",
        )


PARTS = {"redex": against_redex, "notation": against_built_in, "growth": growth}

if __name__ == "__main__":
    gc.set_threshold(*GC_THRESHOLDS)
    for part in sys.argv[1:] or PARTS:
        report(PARTS[part]())
