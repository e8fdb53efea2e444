"""The signatures that ship as data."""

import os
import re
import runpy
import subprocess
from pathlib import Path

import pytest
from ocaml_support import disagreements, signature

from hastype.ocaml.library import RECENT, standard_library, text_of
from hastype.primitives.environments import is_refused

MODULES = sorted(standard_library().paths - {"predefined", "core"})


def test_the_script_reproduces_the_files(need):
    need("ocamlc")
    version = subprocess.run(["ocamlc", "-version"], capture_output=True, text=True).stdout
    if version.strip() not in text_of("Stdlib"):
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("the files come from another version of OCaml")
    tool = runpy.run_path(str(Path(__file__).parents[2] / "tools/stdlib/signatures.py"))
    older = {
        f"{path}.mli": re.sub(rf".*{re.escape(RECENT)}\n", "", text_of(path))
        for path in MODULES
        if path not in tool["NEW_MODULES"]
    }
    assert tool["generated"]() == older


@pytest.mark.parametrize("path", MODULES)
def test_every_entry_loads_unless_it_has_labels(path):
    module = standard_library().module(path)
    for name in module.names():
        entry = module.find(name)
        assert entry is not None
        assert not is_refused(entry) or re.search(r"\w:|\[", module.texts[name]), name


@pytest.mark.slow
def test_every_value_has_the_type_that_ocaml_gives_it(need):
    need("ocaml")
    cases = []
    for path in (each for each in MODULES if "From OCaml" in text_of(each)):
        module = standard_library().module(path)
        names = [
            x
            for x, text in module.texts.items()
            if x not in module.recent and not re.search(r"\w:", text)
        ]
        program = " ".join(f"let v{i} = {path}.( {name} )" for i, name in enumerate(names))
        cases.append((program, signature(program)))
    assert [program[:40] for program, found in cases if found is None] == []
    assert [program[:40] for program, *_ in disagreements(cases)] == []
