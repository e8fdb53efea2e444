import itertools
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from dask.distributed import Client

import hastype

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    [
        [
            "infer",
            EXAMPLES / "lists.ml",
            "missing.ml",
            EXAMPLES / "systems" / "mycroft.lam",
            EXAMPLES / "church.lam",
        ],
        ["count", "--size", 6],
        ["count", "--size", 5, "--normal"],
        ["count", "--size", 1],
        ["count", "--size", 3, "--system", "stlc"],
        ["generate", "--seed", 1, "-n", 20, "--stats", "--system", EXAMPLES / "trees.rules"],
        ["generate", "--seed", 1, "--type", "a -> b", "--size", 2],
    ],
    ids=lambda arguments: " ".join(map(str, arguments))[:24],
)
def test_two_jobs_print_what_one_does(cli, arguments):
    assert cli(*arguments, "--jobs", 2) == cli(*arguments)


def test_refute_with_two_jobs(cli, rule_file):
    system = rule_file("system mine extends stlc\n--- T-True\nG |- true : Int")
    assert "stuck at" in cli("refute", "--system", system, "--jobs", 2).out


@pytest.mark.slow
def test_bulk_generation_on_a_dask_cluster():
    def terms(**where):
        return [
            str(term)
            for term in itertools.islice(hastype.generate("int", system="hm", seed=1, **where), 40)
        ]

    with Client(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as client:
        assert terms(executor=client.get_executor()) == terms()
        assert hastype.count(5, executor=client.get_executor()) == 238


def test_threads_do_not_disturb_each_other():
    def work(number):
        term = f"let f x = List.map (fun y -> (x, y)) in {'f () [' * number}1{']' * number}"
        return str(hastype.infer(term)), str(
            next(hastype.inhabit("(a -> b) -> " * number + "a -> b"))
        )

    with ThreadPoolExecutor(4) as pool:
        assert (
            list(pool.map(work, [*range(1, 13)] * 3))
            == [work(number) for number in range(1, 13)] * 3
        )
        (reply,) = hastype.infer_files([EXAMPLES / "church.lam"], executor=pool)
    assert reply == {"status": "yes", "type": "int * bool"}
