"""Random recursive rules with `not`, against their meaning as computed from the bottom up.

A search may end in `unknown`. But each solution must be right, and an end must mean that all came.
"""

from itertools import product
from random import Random

import pytest

import hastype
from hastype.systems.loader import load_text

CONSTANTS = ("aa", "bb", "cc", "dd")
VARIABLES = ("t1", "t2", "t3")
ARITIES = {"edge": 2, "path": 2, "good": 1, "safe": 2, "fine": 1}
"""A rule may use its own judgement and the earlier ones, and deny only the earlier ones."""


def written(name, args):
    return " ".join([args[0], name, *args[1:]])


def random_rule(random, name):
    """Its conclusion and its premises. A premise has a sign: whether it is to hold."""
    names = list(ARITIES)[: list(ARITIES).index(name) + 1]

    def some(of, terms):
        return tuple(random.choice(terms) for _ in range(ARITIES[of]))

    uses = random.choices(names, k=random.randint(1, 2))
    premises = [(True, of, some(of, VARIABLES * 3 + CONSTANTS[:1])) for of in uses]
    known = [term for _, _, args in premises for term in args]
    if random.random() < 0.6:
        denied = random.choice(names[:-1])
        premises.insert(random.randint(0, len(premises)), (False, denied, some(denied, known)))
    return name, some(name, known * 2 + [random.choice(CONSTANTS)]), premises


def random_program(random):
    rules = [("edge", pair, []) for pair in random.sample(list(product(CONSTANTS, repeat=2)), 5)]
    for name in list(ARITIES)[1:]:
        rules += [random_rule(random, name) for _ in range(random.randint(2, 3))]
    return rules


def as_text(rules, properties):
    lines = ["system random", "grammar", f"  t ::= {' | '.join(CONSTANTS)}"]
    for name, arity in ARITIES.items():
        tag = "  (property)" if name in properties else ""
        lines.append(f"judgement {written(name, 'tt'[:arity])}{tag}")
    for name, head, premises in rules:
        above = (
            written(of, x) if holds else f"not ({written(of, x)})" for holds, of, x in premises
        )
        lines += ["", *above, "-----", written(name, head)]
    return "\n".join(lines)


def meaning(rules):
    facts = set()
    for name in ARITIES:
        size = None
        while size != (size := len(facts)):
            for (of, head, premises), values in product(rules, product(CONSTANTS, repeat=3)):
                value = dict(zip(VARIABLES + CONSTANTS, values + CONSTANTS, strict=True)).get
                if of == name and all(
                    ((other, *map(value, args)) in facts) == holds
                    for holds, other, args in premises
                ):
                    facts.add((name, *map(value, head)))
    return facts


def solutions(name, args, system, engine):
    """The facts that a query gives, and whether it came to an end."""
    found = set()
    try:
        for each in hastype.query(written(name, args), system=system, timeout=0.1, engine=engine):
            found.add((name, *(str(each[x[1:]]) if x[0] == "?" else x for x in args)))
    except hastype.OutOfBudget:
        return found, False
    return found, True


def check(seed, engine=None):
    """Returns how many of the queries came to an end."""
    random = Random(seed)
    rules = random_program(random)
    system, facts = load_text(as_text(rules, ["good"] * (seed % 2)), "random"), meaning(rules)
    ended = 0
    for name in ("path", "good", "safe", "fine"):
        first, second = random.choices(CONSTANTS, k=2)
        for args in {x[: ARITIES[name]] for x in product((first, "?t1"), (second, "?t2"))}:
            expected = {
                fact
                for fact in facts
                if fact[0] == name
                and all(x[0] == "?" or x == y for x, y in zip(args, fact[1:], strict=True))
            }
            found, has_ended = solutions(name, args, system, engine)
            assert found == expected if has_ended else found <= expected, (name, args)
            ended += has_ended
    return ended


@pytest.mark.usefixtures("work_clock")
@pytest.mark.parametrize("first_seed", range(0, 40, 10))
def test_the_search_agrees_with_the_meaning(first_seed):
    assert sum(map(check, range(first_seed, first_seed + 10))) > 80


CHAIN = """system chain
grammar
  t ::= aa | bb | cc | dd
judgement t edge t
judgement t good  (property)
judgement t path t
judgement t safe t
judgement t odd

function f(t) = t
  f(t) = f(t1)  if t edge t1
  f(t) = t

aa edge bb  (AB)
bb edge cc  (BC)
cc edge dd  (CD)
dd good  (Last)
t good  (Earlier)  if t edge t1 and t1 good
t path t1  (One)  if t edge t1
t path t2  (More)  if t edge t1 and t1 path t2
t safe t  (Acyclic)  if not (t path t)
t safe t2  (Both)  if t safe t1 and t1 safe t2
t odd  (Liar)  if not (t odd)
"""


@pytest.mark.parametrize(
    ("statement", "status"),
    [("aa good", "yes"), ("aa safe aa", "yes"), ("f(aa) = dd", "yes"), ("aa odd", "unknown")],
)
def test_a_negation_or_property_that_needs_a_deep_search(cli, rule_file, statement, status):
    assert cli("query", statement, "--system", rule_file(CHAIN), "--json").reply["status"] == status
