import gc
import json
import os
import shutil
import tempfile
from types import SimpleNamespace
from typing import NamedTuple

import pytest

from hastype.cli.main import GC_THRESHOLDS, run
from hastype.engine.budget import Budget

STEPS_A_SECOND = 40_000


class Result(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def replies(self):
        return [json.loads(line) for line in self.out.splitlines()]

    @property
    def reply(self):
        (only,) = self.replies
        return only


def pytest_configure(config):
    """Keep the tests, and the processes that they start, out of the user's own cache."""
    if not hasattr(config, "workerinput"):
        folder = tempfile.TemporaryDirectory(prefix="hastype-cache-")
        config.add_cleanup(folder.cleanup)
        os.environ["XDG_CACHE_HOME"] = folder.name


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Turn `slow_cases` into `slow`, before `-m` selects."""
    for item in items:
        for mark in item.iter_markers("slow_cases"):
            if item.callspec.id.startswith(mark.args):
                item.add_marker("slow")
                break


def pytest_collection_finish():
    """Collect garbage as the command does. Python's default walks the loaded systems too often."""
    gc.freeze()
    gc.set_threshold(*GC_THRESHOLDS)


@pytest.fixture
def cli(capsys):
    """Runs the command in this process."""

    def invoke(*arguments):
        code = run([str(argument) for argument in arguments])
        return Result(code, *capsys.readouterr())

    return invoke


@pytest.fixture
def work_clock(monkeypatch):
    """Time limits in this process count steps, so a search gets as far on any machine."""
    steps, spend = 0, Budget.spend

    def counted(budget, more):
        nonlocal steps
        steps += more + 1
        spend(budget, more)

    clock = SimpleNamespace(monotonic=lambda: steps / STEPS_A_SECOND)
    monkeypatch.setattr(Budget, "spend", counted)
    monkeypatch.setattr("hastype.engine.budget.time", clock)
    monkeypatch.setattr("hastype.forward.explain.time", clock)


@pytest.fixture(scope="session")
def need():
    """The path of an outside tool. Without it a test skips, except in CI."""

    def find(tool):
        path = shutil.which(tool)
        if path is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{tool} is not installed")
        return path

    return find


@pytest.fixture
def rule_file(tmp_path):
    def write(text, name="mine"):
        path = tmp_path / f"{name}.rules"
        path.write_text(text, encoding="utf-8")
        return path

    return write
