import itertools
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import hastype
from hastype.backward.generate import size_of
from hastype.systems.loader import built_in_names, load

TREES = Path(__file__).parents[2] / "examples" / "trees.rules"


@pytest.mark.parametrize("system", [*built_in_names(), TREES], ids=lambda system: Path(system).stem)
def test_each_term_reads_back_and_has_its_type(cli, system):
    reply = cli("generate", "--system", system, "-n", 12, "--size", 12, "--seed", 1, "--json").reply
    assert len(set(reply["terms"])) >= 10
    for term, type_ in zip(reply["terms"], reply["types"], strict=True):
        assert hastype.check(term, type_, system=system, syntax="ocaml"), term


@pytest.mark.parametrize(("type_", "size"), [("int", 5), ("a -> a list", 40), ("bool * int", 250)])
def test_terms_are_near_the_size(type_, size):
    for term in itertools.islice(hastype.generate(type_, system="hm", size=size, seed=2), 8):
        assert hastype.check(term, type_, system="hm")
        assert abs(size_of(term) - size) <= max(2, size // 4)


@pytest.mark.slow_cases("lambda", "mycroft", "intersection", "hm-expand")
@pytest.mark.parametrize("system", ["lambda", "stlc", "mycroft", "intersection", "hm-expand"])
def test_large_terms_of_any_type(cli, system):
    reply = cli(
        "generate",
        "--system",
        system,
        "--size",
        200,
        "--seed",
        1,
        "--timeout",
        300,
        "--stats",
        "--json",
    ).reply
    assert len(reply["terms"]) == 10
    assert 160 <= reply["stats"]["sizes"]["least"] <= reply["stats"]["sizes"]["most"] <= 240
    assert reply["stats"]["rules"].get("T-Let") != 0


@pytest.mark.slow
def test_the_same_seed_gives_the_same_terms_in_any_process():
    def terms(seed, hashing):
        command = [sys.executable, "-m", "hastype", "generate", "--system", "refs", "--seed", seed]
        return subprocess.run(
            command, env={**os.environ, "PYTHONHASHSEED": hashing}, capture_output=True, check=True
        ).stdout

    assert terms("1", "1") == terms("1", "2") != terms("2", "1")


def test_terms_reach_every_rule_and_ocaml_compiles_them(cli, need, tmp_path):
    reply = cli(
        "generate",
        "--system",
        "refs",
        "--type",
        "int",
        "-n",
        150,
        "--size",
        30,
        "--seed",
        3,
        "--stats",
        "--json",
    ).reply
    assert all(reply["stats"]["rules"][clause.name] for clause in load("refs").typing.clauses)
    assert sum(bool(re.search(r"\(fun [^()]*\) \w", term)) for term in reply["terms"]) > 10
    prelude = (
        "type ('a, 'b) either = Left of 'a | Right of 'b type empty = |\n"
        "let absurd (_ : empty) = assert false let car = List.hd let cdr = List.tl\n"
        "let null l = l = [] let iszero n = n = 0\n"
    )
    (tmp_path / "terms.ml").write_text(
        prelude + "".join(f"let _ : int = {term}\n" for term in reply["terms"])
    )
    assert subprocess.run([need("ocamlc"), "-i", "-w", "-a", tmp_path / "terms.ml"]).returncode == 0


@pytest.mark.slow
def test_terms_of_system_f_reach_every_rule(cli):
    reply = cli(
        "generate", "--system", "system-f", "-n", 80, "--seed", 1, "--stats", "--json"
    ).reply
    assert all(reply["stats"]["rules"].values())


def test_definitions_are_used_at_two_types():
    def is_monomorphic(term):
        return hastype.check(term, "_", system="curry-hindley")

    terms = itertools.islice(hastype.generate(system="hm", size=30, seed=4), 60)
    assert sum(not is_monomorphic(term) for term in terms) >= 10


@pytest.mark.slow_cases("intersection")
@pytest.mark.parametrize(
    ("system", "code", "cause"), [("stlc", 1, "no proof"), ("intersection", 3, "found no term")]
)
def test_when_nothing_can_be_generated_it_says_why(cli, system, code, cause):
    result = cli("generate", "--system", system, "--type", "a -> b", "--size", 3, "--seed", 1)
    assert result.code == code
    assert cause in result.out + result.err
