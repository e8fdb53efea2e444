"""A run that goes on from the place of its last step, against one that starts from the root."""

from pathlib import Path
from random import Random

import pytest
from support.grammar_files import FILES, random_term

import hastype
from hastype.engine.binders import canonical
from hastype.engine.budget import Budget, OutOfBudget
from hastype.forward.machines import machines_of
from hastype.forward.refocusing import refocusing_of
from hastype.systems.loader import load, load_text

MODELS = Path(__file__).parents[2] / "benchmarks" / "models"
SYSTEMS = {
    **{name: MODELS / f"{name}.rules" for name in ("lists", "sums")},
    **{name: FILES[name] for name in ("lambda", "numbers", "references", "secrecy", "locations")},
    "variants": FILES["variants"],
}
PAIRS = """system pairs
grammar
  t ::= ok | no | go t | <t, t> | {{t1, ..., tn}}
  v ::= ok | no | <v, v> | {{v1, ..., vn}}
  {contexts}
judgement t ⟶ t  (step)
judgement t ⇝ t

"""
LEFT = "t1 ⟶ t2\n--- L\n<t1, t> ⟶ <t2, t>\n\n"
RIGHT = "t1 ⟶ t2\n--- R\n<{0}, t1> ⟶ <{0}, t2>\n\n"
GO, GO_IN_E = "go v ⟶ v  (Go)\n\n", "E[go v] ⟶ E[v]  (Go)\n\n"
ITEM = "t ⟶ t'\n--- I\n{{{0}, t, {1}}} ⟶ {{{0}, t', {1}}}\n\n"
VALUES, TERMS = "v1, ..., vm", "t1, ..., tn"
IN_ORDER = "E ::= [] | <E, t> | <v, E>"


def small_steps(system):
    return next(each for each in machines_of(system) if each.is_small)


def assert_same_runs(system, terms):
    machine = small_steps(system)
    for term in terms:
        start = machine.start(term, Budget())
        try:
            plain = machine.run(start, Budget(steps=20_000), lambda _: None)
        except OutOfBudget:
            continue
        fast = machine.run(start, Budget())
        assert fast.outcome == plain.outcome, term
        # New locations have other names in each run.
        assert str(canonical(fast.term)) == str(canonical(plain.term)), term


def any_terms(system, count):
    grammar, random = system.grammar.parser.grammar, Random(1)
    sort = grammar.named(small_steps(system).reduction.judgement.slots[0])
    return [random_term(grammar, sort, 2 + index % 3, random) for index in range(count)]


@pytest.mark.slow_cases("secrecy", "variants")
@pytest.mark.parametrize("name", SYSTEMS)
def test_runs_end_alike(name):
    system = load(str(SYSTEMS[name]))
    assert refocusing_of(system, small_steps(system).reduction)
    terms = any_terms(system, 30)
    if name in ("lists", "sums", "lambda", "references", "variants"):
        terms += [
            x for x, _ in zip(hastype.generate(system=system, seed=1), range(10), strict=False)
        ]
    assert_same_runs(system, terms)


@pytest.mark.parametrize(
    ("contexts", "rules", "is_used"),
    [
        ("", GO + LEFT + RIGHT.format("v"), True),
        (IN_ORDER, GO_IN_E, True),
        (IN_ORDER, GO + "t1 ⟶ t2\n--- In\nE[t1] ⟶ E[t2]\n", True),
        (IN_ORDER, "go v ⇝ v  (Go)\n\nt1 ⇝ t2\n--- In\nE[t1] ⟶ E[t2]\n", True),
        ("", GO + ITEM.format(VALUES, TERMS), True),
        ("E ::= [] | go E | {v1, ..., vm, E, t1, ..., tn}", GO_IN_E, True),
        ("", GO + ITEM.format(TERMS, VALUES), False),  # from right to left
        ("", GO + ITEM.format("t1, ..., tm", "t1', ..., tn'"), False),  # any item may step
        ("", GO + ITEM.format(VALUES, "t1, ..., tm"), False),  # only the middle item
        ("", GO + ITEM.format(VALUES, TERMS) + "{no, t} ⟶ no  (Skip)\n", False),
        ("", GO + LEFT + RIGHT.format("t"), False),  # either side may step
        ("E ::= [] | <E, t> | <t, E>", GO_IN_E, False),
        ("", GO + LEFT + "<t, no> ⟶ no  (Skip)\n", False),  # the whole may step before its part
        ("", GO + LEFT + RIGHT.format("v") + "no ⟶ ok  (Mend)\n", False),  # a value steps
        (IN_ORDER, GO_IN_E + "E[go go t] ⟶ no  (Abort)\n", False),  # the context is dropped
        (IN_ORDER, GO_IN_E + "go go t ⟶ no  (Top)\n", False),  # it works only at the root
    ],
)
def test_it_is_used_only_where_one_place_can_step(contexts, rules, is_used):
    system = load_text(PAIRS.format(contexts=contexts) + rules, "pairs")
    assert bool(refocusing_of(system, small_steps(system).reduction)) == is_used
    if is_used:
        assert_same_runs(system, any_terms(system, 40))
