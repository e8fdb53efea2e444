"""`inhabit`'s totals and filters, `fill` and `count`."""

import itertools
import random
from contextlib import suppress
from functools import cache

import pytest

import hastype
from hastype.backward.usage import Usage
from hastype.replies.count import count_reply
from hastype.replies.fill import fill_reply
from hastype.replies.inhabit import inhabit_reply
from hastype.replies.listing import Listing
from hastype.replies.reply import replying
from hastype.syntax.source import Source
from hastype.systems.setting import Options


def options(system=None, assume=()):
    return Options(system, assumed=[Source(text) for text in assume], timeout=20)


def inhabit(type_, count=10, usage=Usage.ANY, max_size=float("inf"), **chosen):
    return inhabit_reply(Source(type_), options(**chosen), Listing(count, max_size), usage).json()


def fill(term, type_=None, count=3, **chosen):
    question = Source(term), type_ and Source(type_), options(**chosen)
    return replying(lambda: fill_reply(*question, (count and Listing(count)) or None)).json()


@pytest.mark.parametrize(
    ("type_", "total"),
    [
        ("a -> b", 0),
        ("(a -> a) -> a", 0),
        ("a + ¬a", 0),
        ("¬¬a -> a", 0),
        ("int -> a", 0),
        ("(a -> b + c) -> (a -> b) + (a -> c)", 0),
        ("unit", 1),
        ("bool", 2),
        ("a list", 1),
        ("a -> a -> a -> a * a", 9),
        ("(a -> a -> a -> a -> b) -> a -> a -> a -> b", 81),
        ("(a -> b * b) -> a -> a -> b", 4),
        ("(b -> b -> b) -> (b -> a) -> a -> a", 1),
        ("a + a -> a", 1),
        ("(a -> a -> a) -> a -> a", "infinite"),
        ("((a -> b) -> b) -> b -> b", "infinite"),
        ("a -> a list", None),
    ],
)
def test_totals(type_, total):
    reply = inhabit(type_, count=6)
    assert reply["total"] == total
    assert reply["status"] == ("no" if total == 0 else "yes")
    assert len(reply["terms"]) == (min(total, 6) if isinstance(total, int) else 6)


@pytest.mark.usefixtures("work_clock")
def test_a_dead_end_does_not_hold_up_a_long_listing():
    reply = inhabit("(c -> c) -> (c -> c) -> (c -> a) -> (a -> a) -> a -> a", count=60)
    assert (len(reply["terms"]), reply["total"]) == (60, "infinite")


def test_a_search_that_is_cut_short_never_says_no():
    assert inhabit("(a -> b) -> a -> b", max_size=1)["status"] == "unknown"
    assert inhabit("b", max_size=4, assume=["id : a -> a"])["status"] == "unknown"


def test_ocaml_searches_its_constructors():
    assert inhabit("a -> a option", system="ocaml", count=1)["terms"] == ["fun x -> None"]


def test_a_users_axiom_is_not_overruled_by_the_prover(tmp_path):
    rules = tmp_path / "classical.rules"
    rules.write_text(
        "system classical extends stlc\nsyntax\n  term ::= callcc(e)\n"
        "G |- e : (t1 -> t2) -> t1\n--- T-CallCC\nG |- callcc(e) : t1\n"
    )
    reply = inhabit("((a -> b) -> a) -> a", count=1, system=rules)
    assert reply["terms"] == ["fun f -> callcc(fun g -> f (fun x -> g x))"]


def test_polymorphic_components_are_instantiated():
    library = [
        "map : (a -> b) -> a list -> b list",
        "concat : a list list -> a list",
        "fold_left : (a -> b -> a) -> a -> b list -> a",
    ]
    reply = inhabit("(a -> b list) -> a list -> b list", 1, Usage.RELEVANT, assume=library)
    assert reply["terms"] == ["fun f xs -> concat (map (fun x -> f x) xs)"]


@pytest.mark.parametrize(
    ("type_", "usage", "terms", "total"),
    [
        ("a -> b -> a", Usage.RELEVANT, [], 0),
        ("(a -> a) -> a -> a", Usage.RELEVANT, ["fun f x -> f x", "fun f x -> f (f x)"], None),
        ("(a -> a) -> a -> a", Usage.LINEAR, ["fun f x -> f x"], 1),
        ("(a -> a -> b) -> a -> b", Usage.LINEAR, [], 0),
        ("a -> a -> a * a", Usage.LINEAR, ["fun x y -> (x, y)", "fun x y -> (y, x)"], 2),
        (
            "(a -> b) -> a + a -> b",
            Usage.LINEAR,
            ["fun f s -> f (match s with Left x -> x | Right y -> y)",
             "fun f s -> match s with Left x -> f x | Right y -> f y"],
            2,
        ),
    ],
)  # fmt: skip
def test_usage(type_, usage, terms, total):
    reply = inhabit(type_, 2, usage)
    assert (reply["terms"], reply["total"]) == (terms, total)


def test_the_first_of_very_many_inhabitants_come_at_once():
    reply = inhabit("(a -> b) -> " + "a -> " * 6 + " * ".join("b" * 14), count=3)
    assert (len(reply["terms"]), reply["total"]) == (3, 6**14)


@pytest.mark.parametrize(("system", "hinted"), [("stlc", True), ("hm", False)])
def test_a_theorem_with_no_term_in_reach_points_to_prove(cli, system, hinted):
    result = cli("inhabit", "~~(a + ~a)", "--max-size", 3, "--system", system)
    assert (result.code, "hastype prove" in result.err) == (3, hinted)


@pytest.mark.usefixtures("work_clock")
def test_a_wide_search_narrows_to_the_types_of_the_question(monkeypatch):
    monkeypatch.setattr("hastype.backward.inhabit._NARROW_SHARE", 0.999)
    monad = ["return : a -> a maybe", "bind : a maybe -> (a -> b maybe) -> b maybe"]
    reply = inhabit_reply(
        Source("(a -> b) maybe -> a maybe -> b maybe"),
        Options(assumed=[Source(each) for each in monad], timeout=100),
        Listing(1),
    ).json()
    assert reply["terms"] == ["fun x y -> bind x (fun f -> bind y (fun z -> return (f z)))"]
    assert (reply["total"], "skipped" in reply["notes"][0]["message"]) == (None, True)


# The oracle: types are strings or (operator, left, right), and terms are counted by their size.


def random_type(rng, depth):
    if depth == 0 or rng.random() < 0.25:
        return rng.choice("aab")
    return (
        rng.choice(["->"] * 4 + ["*"]),
        random_type(rng, depth - 1),
        random_type(rng, depth - 1),
    )


def written(type_):
    return (
        type_ if isinstance(type_, str) else f"({written(type_[1])} {type_[0]} {written(type_[2])})"
    )


@cache
def normal_terms(context, type_, size):
    if size < 0:
        return 0
    if isinstance(type_, str):
        return sum(spines(context, bound, type_, size) for bound in context)
    operator, left, right = type_
    if operator == "->":
        return normal_terms((*context, left), right, size - 1)
    return sum(
        normal_terms(context, left, k) * normal_terms(context, right, size - 1 - k)
        for k in range(size)
    )


@cache
def spines(context, found, atom, size):
    if isinstance(found, str):
        return int(found == atom and size == 0)
    operator, left, right = found
    if operator == "*":
        return (
            sum(spines(context, part, atom, size - 1) for part in (left, right)) if size > 0 else 0
        )
    return sum(
        rest * normal_terms(context, left, size - 1 - k)
        for k in range(size)
        if (rest := spines(context, right, atom, k))
    )


def size_of(term):
    from hastype.engine.terms import Node, subterms

    return sum(type(part) is Node and not part.form.occurrence for part in subterms(term))


@pytest.mark.slow
def test_totals_and_listings_agree_with_a_brute_force_count():
    rng, kinds = random.Random(4), set()
    for _ in range(150):
        type_ = ("->", random_type(rng, 2), ("->", random_type(rng, 2), random_type(rng, 2)))
        counts = [normal_terms((), type_, size) for size in range(40)]
        total = "infinite" if any(counts[28:]) else sum(counts)
        reply = inhabit(written(type_), count=8)
        assert reply["total"] == total, written(type_)
        smallest = (size for size, count in enumerate(counts) for _ in range(min(count, 8)))
        sizes = [size_of(hastype.parse_term(term)) for term in reply["terms"]]
        expected = list(itertools.islice(smallest, 8))
        assert sizes[: len(expected)] == expected, written(type_)
        assert len(set(reply["terms"])) == len(sizes)
        assert all(hastype.check(term, written(type_), system="stlc") for term in reply["terms"])
        kinds.add(total if total in (0, 1, "infinite") else "several")
    assert kinds == {0, 1, "several", "infinite"}


@pytest.mark.parametrize(
    ("term", "type_", "system", "first"),
    [
        (
            "fun f g x -> f ? ?",
            "(a -> b -> c) -> (a -> b) -> a -> c",
            None,
            "fun f g x -> f x (g x)",
        ),
        ("fun x -> ? + x", None, None, "fun x -> x + x"),
        ("let x = ? in if x then 1 else 2", None, None, "let x = true in if x then 1 else 2"),
        ("fun (x : _) -> x + 1", None, None, "fun (x : int) -> x + 1"),
        ("fun x -> ?", "_ -> bool * int", None, "fun x -> (x, 0)"),
        (
            "let f = ? in (f 1 + 1, f ())",
            "int * unit",
            "hm",
            "let f = fun x -> x in (f 1 + 1, f ())",
        ),
        (
            "let f = fun x -> x in (f ?, f ?)",
            "unit * bool",
            "hm",
            "let f = fun x -> x in (f (), f true)",
        ),
        ("fun x -> fun x -> ?", "a -> a -> a", None, "fun x x -> x"),
    ],
)
def test_fill(term, type_, system, first):
    reply = fill(term, type_, 1 if "let f = ?" in term else 3, system=system)
    assert reply["terms"][0] == first
    for filled, its_type in zip(reply["terms"], reply["types"], strict=True):
        assert hastype.check(filled, its_type, system=system or "stlc")


@pytest.mark.parametrize(
    ("term", "type_"),
    [
        ("fun x -> ?", "a -> b"),
        ("(?, 1 + true)", None),
        ("fun x -> x ? + x", None),
        ("fun x x -> ?", "a -> b -> a"),
    ],
)
def test_holes_that_cannot_be_filled(term, type_):
    assert fill(term, type_)["status"] == "no"


def test_holes_are_reported_without_a_search():
    reply = fill("fun f -> let y = 1 in (f ? + y, ?)", "(a -> int) -> _", count=0)
    scope = {"f": "'a -> int", "y": "int"}
    assert reply["holes"] == [
        {"span": (1, 25, 1, 26), "type": "'a", "scope": scope},
        {"span": (1, 32, 1, 33), "type": "'b", "scope": scope},
    ]
    assert "terms" not in reply


@pytest.mark.parametrize(
    ("system", "normal", "counts"),
    [
        (None, False, [0, 1, 2, 9, 40, 238, 1564]),
        (None, True, [0, 1, 2, 6, 23, 108, 618]),
        ("stlc", False, [0, 6]),
    ],
)
def test_count(system, normal, counts):
    replies = [count_reply(size, options(system), normal=normal) for size in range(len(counts))]
    assert [reply.fields["count"] for reply in replies] == counts


def test_count_counts_terms_and_not_derivations(tmp_path):
    rules = tmp_path / "twice.rules"
    rules.write_text(
        "system twice extends lambda\nG, x : s |- e : t\n--- Again\nG |- \\x. e : s -> t\n"
    )
    assert count_reply(4, options(rules)).fields["count"] == 40


def all_terms(size, depth=0):
    if size == 0:
        yield from (f"x{i}" for i in range(depth))
        return
    yield from (f"(λx{depth}. {body})" for body in all_terms(size - 1, depth + 1))
    for left in range(size):
        pairs = itertools.product(all_terms(left, depth), all_terms(size - 1 - left, depth))
        yield from (f"({one} {other})" for one, other in pairs)


@pytest.mark.parametrize(
    "rule",
    [
        "G |- e2 : t  G |- e1 : t -> t\n--- T-App\nG |- e1 e2 : t",
        "G |- e1 : _ -> t  G |- e2 : s  G |- e1 : s -> _\n--- T-App\nG |- e1 e2 : t",
        "G |- e1 : s -> t  {} |- e2 : s\n--- T-App\nG |- e1 e2 : t",
        "G, x : _, x : s |- e : t\n--- T-Abs\nG |- λx. e : s -> t",
        "--- T-Var\nG, x : t |- x : t",
    ],
)
def test_count_agrees_with_typing_every_term(tmp_path, rule):
    rules = tmp_path / "changed.rules"
    rules.write_text(f"system changed extends lambda\n{rule}\n", encoding="utf-8")
    system = hastype.load_system(rules)
    typable = 0
    for term in all_terms(5):
        with suppress(hastype.IllTyped):
            typable += hastype.infer(term, system=system) is not None
    assert hastype.count(5, system=system) == typable
