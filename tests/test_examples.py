import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("types_as_queries.py", "fun x -> (x, x)"),
        ("proofs_from_types.py", "Peirce's law: no proof"),
        ("fuzz_optimiser.py", "when optimised"),
        ("puzzle.py", "g : bool -> bool, such as fun x -> x"),
        ("change_a_rule.py", "careless: bool -> int"),
    ],
)
def test_scripts(script, expected):
    done = subprocess.run(
        [sys.executable, ROOT / "examples" / script],
        capture_output=True,
        encoding="utf-8",
        check=True,
    )
    assert expected in done.stdout


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["lists.ml"], "val flat_map : ('a -> 'b list) -> 'a list -> 'b list"),
        (["church.lam"], "Int × Bool"),
        (["reverse.tiny"], "list(Int) × list(Bool)"),
    ],
)
def test_programs(cli, monkeypatch, arguments, expected):
    monkeypatch.chdir(ROOT / "examples")
    assert expected in cli("infer", *arguments).out.splitlines()


@pytest.mark.slow
def test_a_wheel_works_outside_the_checkout(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path)
    script = "import hastype; print(hastype.__file__, hastype.infer('List.rev'))"
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert done.stdout == f"{tmp_path / 'hastype' / '__init__.py'} 'a list -> 'a list\n"


@pytest.mark.parametrize(
    ("system", "type_", "value"),
    [
        ("hm-expand", "int list * bool list", "([0], [true])"),
        ("induction", "int * (int * int)", "(3, (1, 5))"),
        ("equirec", "int", "55"),
        ("mycroft", "int", "3"),
        ("system-f", "int", "2"),
        ("f-omega", "int", "7"),
        ("intersection", "int * bool", "(2, true)"),
        ("refs-naive", "int", None),
    ],
)
def test_the_worked_example_of_each_system(cli, system, type_, value):
    question = (ROOT / "examples" / "systems" / f"{system}.lam", "--system", system, "--json")
    assert cli("infer", *question).reply["type"] == type_
    assert cli("eval", *question).reply.get("value") == value
