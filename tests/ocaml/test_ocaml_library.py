"""The signatures that ship as data."""

import re
import subprocess

import pytest
import stdlib_data
from ocaml_support import disagreements, signature

from hastype.ocaml.library import standard_library
from hastype.primitives.environments import is_refused

MODULES = sorted(standard_library().paths - {"predefined", "core"})


def test_the_script_reproduces_the_files(need):
    need("ocamlc")
    version = subprocess.run(["ocamlc", "-version"], capture_output=True, text=True).stdout
    if version.strip() not in (stdlib_data.FOLDER / "Stdlib.mli").read_text():
        pytest.skip("the files come from another version of OCaml")
    shipped = {f"{path}.mli": (stdlib_data.FOLDER / f"{path}.mli").read_text() for path in MODULES}
    assert stdlib_data.generated() == shipped


@pytest.mark.parametrize("path", MODULES)
def test_every_entry_loads_unless_it_has_labels(path):
    module = standard_library().module(path)
    for name in module.names():
        entry = module.find(name)
        assert entry is not None
        assert not is_refused(entry) or re.search(r"\w:|\[", module.texts[name]), name


def test_every_value_has_the_type_that_ocaml_gives_it(need):
    need("ocaml")
    cases = []
    for path in MODULES:
        module = standard_library().module(path)
        names = [name for name, text in module.texts.items() if not re.search(r"\w:|\[", text)]
        program = " ".join(f"let v{i} = {path}.( {name} )" for i, name in enumerate(names))
        cases.append((program, signature(program)))
    assert [program[:40] for program, found in cases if found is None] == []
    assert [program[:40] for program, *_ in disagreements(cases)] == []
