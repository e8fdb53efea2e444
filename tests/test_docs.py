"""The examples of the manual.

A `console` block holds commands and their output, a `pycon` block is a doctest, and a block
marked `file=NAME` is written to the folder in which they run. `...` stands for any text.
"""

import contextlib
import doctest
import io
import re
import shlex
import shutil
from pathlib import Path

import nbclient
import nbformat
import pytest

from hastype.cli.main import run

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```([^\n]*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def output_of(command):
    program, *arguments = shlex.split(command)
    if program == "cat":
        return Path(arguments[0]).read_text(encoding="utf-8")
    assert program == "hastype"
    output = io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
        run(arguments)
    return output.getvalue()


@pytest.mark.usefixtures("work_clock")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, tmp_path, monkeypatch):
    text = page.read_text(encoding="utf-8")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    names = {}
    for info, body in BLOCK.findall(text):
        if name := re.search(r"file=(\S+)", info):
            Path(name[1]).write_text(body, encoding="utf-8")
        elif info == "console":
            for command, expected in re.findall(
                r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", body, re.MULTILINE
            ):
                found = output_of(command.replace("\\\n", " "))
                pattern = ".*".join(map(re.escape, expected.strip().split("...")))
                assert re.fullmatch(pattern, found.strip(), re.DOTALL), f"$ {command}\n{found}"
        elif info == "pycon":
            test = doctest.DocTestParser().get_doctest(body, names, page.name, str(page), 0)
            runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
            assert not runner.run(test, clear_globs=False).failed
            names = test.globs
    for target in re.findall(r"\]\(((?!https?:)[^)#\s]+\.\w+)[^)]*\)", BLOCK.sub("", text)):
        assert (page.parent / target).exists(), target


@pytest.mark.slow
def test_the_notebook_holds_its_true_outputs():
    """To renew them: `jupyter execute --inplace examples/tour.ipynb`."""

    def outputs(notebook):
        cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
        return [[each["data"] for each in cell.outputs] for cell in cells]

    notebook = nbformat.read(ROOT / "examples" / "tour.ipynb", as_version=4)
    stored = outputs(notebook)
    assert all(stored)
    assert "T-App" in stored[2][0]["text/html"]
    assert outputs(nbclient.execute(notebook, timeout=120)) == stored
