"""Our search and kanren's own give the same answers."""

import random
from itertools import islice

import pytest
from kanren import run, var

import hastype
from hastype.engine.binders import canonical
from hastype.engine.terms import Node, subterms
from hastype.engine.traversal import rewrite
from hastype.systems.loader import built_in_names


def types(term, system, engine):
    try:
        return hastype.infer(term, system=system, engine=engine)
    except (hastype.IllTyped, hastype.InvalidInput) as error:
        return type(error)


def scrambled(term, rng):
    """One subterm in the place of another, which often makes it ill-typed."""
    parts = [part for part in subterms(term) if type(part) is Node and part.form.sort == "term"]
    old, new = (
        rng.choice(parts),
        rng.choice([part for part in parts if not part.args] or parts[-1:]),
    )
    return rewrite(term, lambda part: new if part is old else part, into_ground=True)


@pytest.mark.parametrize("system", built_in_names())
def test_forward(system):
    rng = random.Random(system)
    terms = list(islice(hastype.generate(system=system, size=9, seed=3), 12))
    terms += [scrambled(term, rng) for term in terms]
    ours = [types(term, system, None) for term in terms]
    assert [types(term, system, "kanren") for term in terms] == ours
    assert hastype.IllTyped in ours or system == "equirec"


@pytest.mark.parametrize("system", built_in_names())
def test_backward(system):
    def terms(engine):
        found = hastype.inhabit("(a -> a) -> a -> a * a", system=system, engine=engine)
        return {canonical(term) for term in islice(found, 3)}

    assert terms("kanren") == terms(None)


@pytest.mark.parametrize(("system", "size"), [("lambda", 4), ("hm", 2), ("refs", 2)])
def test_counts(system, size):
    assert hastype.count(size, system=system, engine="kanren") == hastype.count(size, system=system)


@pytest.mark.parametrize("seed", range(8))
def test_a_random_finite_relation_in_every_direction(seed, rule_file):
    rng, atoms = random.Random(seed), ["Int", "Bool", "Unit", "⊥"]
    edges = {tuple(sorted(rng.sample(range(4), 2))) for _ in range(4)}
    facts = "".join(f"--- E{a}{b}\n{atoms[a]} precedes {atoms[b]}\n" for a, b in edges)
    system = hastype.load_system(
        rule_file(
            f"system order extends stlc\njudgement τ precedes τ\njudgement τ reaches τ\n{facts}"
            "τ1 precedes τ2\n--- One\nτ1 reaches τ2\n"
            "τ1 precedes τ2    τ2 reaches τ3    τ3 ≠ Unit\n--- More\nτ1 reaches τ3\n"
        )
    )
    closure = set(edges)
    for _ in atoms:
        closure |= {(a, d) for a, b in edges for c, d in closure if b == c and d != 2}
    expected = {tuple(hastype.parse_type(atoms[i]) for i in pair) for pair in closure}
    for engine in (None, "kanren"):
        a, b = var(), var()
        found = run(0, (a, b), system.goal("?a reaches ?b", a=a, b=b, engine=engine))
        assert set(found) == expected


def test_a_deep_term_is_too_deep_for_kanren_alone(cli):
    term = "λf x. " + "f (" * 400 + "x" + ")" * 400
    assert cli("infer", "-e", term).code == 0
    result = cli("infer", "-e", term, "--engine", "kanren")
    assert (result.code, "too deep for kanren" in result.err) == (3, True)


def test_an_unknown_engine_is_refused():
    with pytest.raises(hastype.InvalidInput, match="unknown engine"):
        hastype.infer("1", engine="prolog")
