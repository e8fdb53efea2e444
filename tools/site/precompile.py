"""Does ahead of time, on Pyodide, what would slow the page's start: compiling, and the caches."""

import importlib.util
import marshal
import os
import sys
import zipfile
from pathlib import Path

APP = Path("/app")


def bytecode(source: bytes, name: str) -> bytes:
    """A .pyc file that is marked never to be checked against its source."""
    code = compile(source, name, "exec", dont_inherit=True)
    return importlib.util.MAGIC_NUMBER + (1).to_bytes(4, "little") + bytes(8) + marshal.dumps(code)


def compile_sources() -> None:
    for path in list(APP.rglob("*.py")):
        path.with_suffix(".pyc").write_bytes(bytecode(path.read_bytes(), str(path)))
        path.unlink()
    # A stored system is keyed by the times of the code's files. worker.js sets the same ones.
    for path in (APP / "hastype").rglob("*"):
        os.utime(path, (0, 0))


def fill_caches() -> None:
    from hastype.playground import gallery, requests

    for example in gallery.examples():
        if not example["system"].startswith("gallery/"):
            is_term = example["command"] == "infer"
            rules = gallery.rule_files()[example["system"]]
            text = example["text"] if is_term else "λx. x"
            requests.answer({"command": "infer", "text": text, "rules": rules})
    # An edited file needs the tables for reading rules, and a grammar needs Lark's imports.
    for name in ("lambda", "gallery/lambda"):
        rules = gallery.rule_files()[name] + "\n"
        requests.answer({"command": "derive", "text": "λx : Bool. x", "rules": rules})


def pack_library() -> None:
    """The standard library, with bytecode in place of each module that was imported."""
    library = next(each for each in sys.path if each.endswith(".zip"))
    used = {getattr(module, "__file__", None) for module in list(sys.modules.values())}
    with (
        zipfile.ZipFile(library) as old,
        zipfile.ZipFile("/tmp/stdlib.zip", "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            if name.endswith(".py") and f"{library}/{name}" in used:
                new.writestr(f"{name}c", bytecode(old.read(name), f"{library}/{name}"))
            else:
                new.writestr(name, old.read(name))


def pack_application() -> None:
    with zipfile.ZipFile("/tmp/hastype.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(APP.rglob("*")):
            if path.is_file():
                archive.writestr(str(path.relative_to(APP)), path.read_bytes())


sys.path.insert(0, str(APP))
os.environ["XDG_CACHE_HOME"] = str(APP / "cache")
compile_sources()
fill_caches()
pack_library()
pack_application()
