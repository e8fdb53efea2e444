"""Under rules with random mistakes, nothing that `check` accepts is ever denied."""

import random
import re
from contextlib import suppress
from itertools import product

import pytest

import hastype
from hastype.engine.budget import Budget
from hastype.replies.inhabit import inhabit_reply
from hastype.replies.listing import Listing
from hastype.replies.query import query_reply
from hastype.replies.reply import replying
from hastype.syntax.source import Source
from hastype.systems.setting import Options

RULES = {
    "Var": ["x : t1 in G", "G |- x : t1"],
    "Abs": ["G, x : t1 |- e1 : t2", "G |- \\x. e1 : t1 -> t2"],
    "App": ["G |- e1 : t1 -> t2", "G |- e2 : t1", "G |- e1 e2 : t2"],
    "True": ["G |- true : Bool"],
    "Pair": ["G |- e1 : t1", "G |- e2 : t2", "G |- (e1, e2) : t1 * t2"],
    "Fst": ["G |- e1 : t1 * t2", "G |- fst e1 : t1"],
    "Snd": ["G |- e1 : t1 * t2", "G |- snd e1 : t2"],
    "Let": ["G |- e1 : t1", "G, x : t1 |- e2 : t2", "G |- let x = e1 in e2 : t2"],
}
TYPES = ["a", "Int", "Bool", "a -> a", "a -> b", "a * b -> b", "a * b -> a * b", "Bool -> Int"]
REPLACEMENTS = ["t1", "t2", "t3", "Int", "Bool", "(t1 -> t2)", "(t2 * t1)"]


def mutant(rng):
    rules = {name: list(lines) for name, lines in RULES.items()}
    for name in rng.sample(list(rules)[2:], rng.randrange(2)):
        del rules[name]
    for lines in rng.sample(list(rules.values()), rng.randint(1, 2)):
        index = rng.randrange(len(lines))
        if index < len(lines) - 1 and rng.random() < 0.2:
            del lines[index]
        else:
            start, end = rng.choice([m.span() for m in re.finditer(r"t\d|Bool", lines[index])])
            lines[index] = lines[index][:start] + rng.choice(REPLACEMENTS) + lines[index][end:]
    body = ("\n".join([*lines[:-1], f"--- {name}", lines[-1]]) for name, lines in rules.items())
    hints = rng.choice(["", "search\n  expand \\x. e\n", "search\n  expand \\x. e | (e, e)\n"])
    return "system mutant\n" + hints + "\n".join(body)


def terms(size, scope=()):
    """Every closed term, as text."""
    if size == 0:
        return list(scope)
    inner = (*scope, name := f"x{len(scope)}")
    found = ["true"] * (size == 1) + [f"(λ{name}. {body})" for body in terms(size - 1, inner)]
    found += [f"({word} {part})" for word in ("fst", "snd") for part in terms(size - 1, scope)]
    for left in range(size):
        for a, b in product(terms(left, scope), terms(size - 1 - left, scope)):
            found += [f"({a} {b})", f"({a}, {b})"]
        pairs = product(terms(left, scope), terms(size - 1 - left, inner))
        found += [f"(let {name} = {a} in {b})" for a, b in pairs]
    return found


SMALL = [(size, hastype.parse_term(text)) for size in (1, 2, 3) for text in terms(size)]


def accepts(term, type_, system):
    with suppress(hastype.InvalidInput):
        return hastype.check(term, type_, system=system)
    return False


@pytest.mark.filterwarnings("ignore:.*stands only once")
@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(n, marks=pytest.mark.slow) for n in range(4, 20)), 133]
)
def test_no_answer_denies_what_check_accepts(seed, rule_file, monkeypatch):
    path = rule_file(mutant(random.Random(seed)))
    system = hastype.load_system(path)
    typed = [(size, term) for size, term in SMALL if accepts(term, "_", system)]
    for size in (1, 2, 3):
        assert hastype.count(size, system=system) == sum(own == size for own, _ in typed)
    monkeypatch.setattr(Options, "budget", lambda _: Budget(None, 1_500))
    for type_ in TYPES:
        if not any(accepts(term, type_, system) for _, term in typed):
            continue
        listed = replying(lambda t=type_: inhabit_reply(Source(t), Options(path), Listing(2)))
        assert listed.status != "no" and listed.fields.get("total") != 0, type_
        assert all(accepts(text, type_, system) for text in listed.fields.get("terms", ()))
        statement = Source(f"∅ ⊢ ?e : {type_}")
        assert (
            replying(lambda s=statement: query_reply(s, Options(path), Listing(1))).status != "no"
        )


NAT = "system nat\n--- Z\nG |- 0 : Nat\nG |- e : Nat\n--- S\nG |- succ e : Nat"
LOOSE = "system loose extends stlc\nG |- e : t1\n--- T-Annot\nG |- (e : t) : t"
NUMERALS = "system numerals\n--- N\nG |- n : Int"
NONZERO = "system nonzero\nn != 0\n--- N\nG |- n : Int"
OPAQUE = "system opaque extends lambda\nsyntax\n term ::= get(e)\n type ::= box(t)\n" + (
    "judgement t contains t\n--- H\nbox(t) contains t\n"
    "G |- e : s    s contains t\n--- T-Get\nG |- get(e) : t"
)


@pytest.mark.parametrize(
    ("rules", "type_", "terms", "total"),
    [
        (NAT, "Nat", ["0", "succ 0"], None),
        (NUMERALS, "Int", ["0"], None),
        (NONZERO, "Int", ["1"], None),
        (LOOSE, "a", ["(fun x -> x : 'a)"], None),
        (OPAQUE, "box(a) -> a", ["fun x -> get(x)"], None),
        ("system plain extends stlc", "a -> a", ["fun x -> x"], 1),
        ("system plain extends system-f", "forall a. a", [], 0),
    ],
)
def test_inhabit_on_a_users_rules(cli, rule_file, rules, type_, terms, total):
    most = max(1, len(terms))
    reply = cli("inhabit", type_, "--system", rule_file(rules), "-n", most, "--json").reply
    assert (reply["terms"], reply["total"]) == (terms, total)
