"""The cache on disk: it runs no code, stays small, and keeps to its own folder."""

import os
from pathlib import Path

import pytest

from hastype.syntax import cache
from hastype.systems import loader, stored


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    return tmp_path / "hastype"


class MakesAFolder:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return os.mkdir, (str(self.path),)


def test_a_second_call_reads_the_file(folder):
    assert cache.cached("grammar", "x", lambda: [1]) == [1]
    assert cache.cached("grammar", "x", lambda: [2]) == [1]
    assert cache.cached("grammar", "y", lambda: [2]) == [2]


def test_a_file_that_asks_for_a_function_is_not_obeyed(folder, tmp_path):
    cache.cached("grammar", "x", lambda: MakesAFolder(tmp_path / "made"))
    assert cache.cached("grammar", "x", lambda: "made again") == "made again"
    assert not (tmp_path / "made").exists()


def test_the_oldest_files_go_when_the_cache_is_full(folder, monkeypatch):
    monkeypatch.setattr(cache, "MAX_BYTES", 5_000)
    for number in range(10):
        cache.cached("grammar", str(number), lambda: "x" * 1_000)
    assert 0 < sum(each.stat().st_size for each in folder.iterdir()) <= 5_000


@pytest.mark.parametrize("value", ["", ".", "some/place"])
def test_a_relative_folder_is_ignored(monkeypatch, value):
    monkeypatch.setenv("XDG_CACHE_HOME", value)
    assert cache.cache_folder() == Path.home() / ".cache" / "hastype"


@pytest.mark.parametrize("name", loader.built_in_names())
def test_each_shipped_system_is_read_back(folder, name):
    first = stored.stored(
        name, "", lambda: loader._compile(loader._lineage(loader.RULES / f"{name}.rules"))
    )
    second = stored.stored(name, "", lambda: pytest.fail("it was compiled again"))
    assert second is not first
    assert list(second.definition.rules) == list(first.definition.rules)
