"""Writes the signatures under `src/hastype/ocaml/stdlib`.

    python tools/stdlib/signatures.py NEWER

The items come from the OCaml that is installed. NEWER is the `stdlib` folder of a later OCaml, as
source or as installed. What only that one has is added, and its values are marked as recent.
"""

import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

FOLDER = Path(__file__).parents[2] / "src/hastype/ocaml/stdlib"
MODULES = (
    "Stdlib Arg Array Atomic Bool Buffer Bytes Char Complex Digest Either Filename Float Format "
    "Fun Gc Hashtbl Int Int32 Int64 Lazy Lexing List Map Marshal Nativeint Obj Option Printexc "
    "Printf Queue Random Result Scanf Seq Set Stack Stream String Sys Uchar Unit "
    "Callback Genlex Parsing Str Unix Weak"
).split()
INNER_MODULES = ("Array.Floatarray", "Float.Array", "LargeFile", "Random.State", "Scanf.Scanning")
NEW_MODULES = ("Condition", "Dynarray", "In_channel", "Mutex", "Out_channel")
WITH_FUNCTORS = ("Hashtbl", "Map", "Set", "Weak")
RECENT = " [@@recent]"

_KEYWORD = r"(?=val |external |type |exception |module )"
_NAME = re.compile(
    r"(?:val|external) (\( \S+ \)|\S+) :|type (?:nonrec )?(?:\(.*?\) |\S*'\w+ )?(\w+)"
)
_UNSHIPPED = re.compile(r"Domain|_domain_|Bigarray\.")
_FUNCTOR = re.compile(r"module (\w+) ?\((\w+) ?: ([\w.]+)\) ?: (\w+ with type \w+ = [\w.]+)")
_SPELLINGS = [
    (r" ?\[@@?(?!@?(?:unboxed|untagged|noalloc)\]).*", ""),
    (r"^type (\w+) = \1 =", r"type nonrec \1 = \1 ="),
    (r"= private (?=[{A-Z])", "= "),
    (r" = (exn = \.\.)$", " = exn"),
    (r" = (private .*|\.\.|CamlinternalAtomic\.t)$", ""),
    (r"'a CamlinternalLazy\.t", "'a lazy_t"),
    (r"^type (.*format6) =.*", ""),
    (r"^type .* \+= .*", ""),
]


def _ocamlc(*arguments: str | Path) -> str:
    return subprocess.run(["ocamlc", *arguments], capture_output=True, text=True, check=True).stdout


def _source(folder: Path, module: str) -> str:
    """An interface less its comments. Empty if that OCaml has no such module."""
    path = folder / f"{module[0].lower()}{module[1:]}.mli"
    text = path.read_text() if path.exists() else ""
    kept, depth, start = [], 0, 0
    for mark in re.finditer(r"""'(?:[^\\']|\\.)'|"(?:[^"\\]|\\.)*"|\(\*|\*\)""", text, re.DOTALL):
        if mark[0] == "(*" and not depth:
            kept.append(text[start : mark.start()])
        depth += (mark[0] == "(*") - (mark[0] == "*)")
        start = mark.end() if mark[0] == "*)" else start
    return "".join([*kept, text[start:]])


def _printed(source: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "copy.mli")
        path.write_text(re.sub(r"(?m)^module \w+\s*=\s*\w+\s*$", "", source))
        return _ocamlc("-i", "-w", "-a", "-alert", "-all", path)


def _items(text: str) -> Iterator[str]:
    """Those of the outermost signature, each on one line."""
    item, depth = "", 0
    for piece in re.split(
        rf"(?<![\w'])(?<!module )(?<!with )(?<!and ){_KEYWORD}", " ".join(text.split())
    ):
        item += piece
        depth += len(re.findall(r"\bsig\b", piece)) - len(re.findall(r"\bend\b", piece))
        if not depth:
            yield item.strip()
            item = ""


def _respelt(item: str) -> str:
    for pattern, replacement in _SPELLINGS:
        item = re.sub(pattern, replacement, item)
    item = re.sub(r"^(val|external) ([\w']+): ?", r"\1 \2 : ", item)
    return re.sub(r"^(val|external) \(([^\s()]+)\) ?:", r"\1 ( \2 ) :", item)


def _inside(item: str) -> tuple[str, str] | None:
    """The start and the body of `module M : sig … end` or `module type S = sig … end`."""
    found = re.match(r"(module \w+ ?:|module type \w+ =) sig (.*)end\b", item)
    return (found[1].replace(" :", ":"), found[2]) if found else None


def _lines(text: str, newer: str) -> list[str]:
    """The items that are no modules, and then the values and types that only `newer` has."""
    old, new = (
        [_respelt(item) for item in _items(each) if not item.startswith("module")]
        for each in (text, newer)
    )
    names = {name.groups() for name in map(_NAME.match, old) if name}
    added = [x for x in new if (name := _NAME.match(x)) and name.groups() not in names]
    added = [re.sub(r"^external (.*?) = \".*", r"val \1", each) + RECENT for each in added]
    return [x for x in (*old, *added) if re.match(_KEYWORD, x) and not _UNSHIPPED.search(x)]


def _files(path: str, text: str, newer: str, source: str = "") -> Iterator[tuple[str, list[str]]]:
    """The lines of a module and of each module inside it."""
    lines = _lines(text, newer)
    later = dict(filter(None, map(_inside, _items(newer))))
    for start, body in filter(None, map(_inside, _items(text))):
        name = start.split()[-1].rstrip(":")
        if start.startswith("module type"):
            inner = [f"  {each}" for each in _lines(body, later.get(start, ""))]
            lines += [f"{start} sig", *inner, "end"] * (path in WITH_FUNCTORS)
            continue
        if (full := f"{path}.{name}".removeprefix("Stdlib.")) in INNER_MODULES:
            yield from _files(full, body, later.get(start, ""))
    for functor in _FUNCTOR.findall(" ".join(source.split())) if path in WITH_FUNCTORS else ():
        lines.append("module {} : functor ({} : {}) -> {}".format(*functor))
    yield path, lines


def generated(newer: Path | None = None) -> dict[str, str]:
    """The text of each file, by its name."""
    heading = f"(* From OCaml {_ocamlc('-version').strip()}. Each item begins at the margin. *)"
    installed, files = Path(_ocamlc("-where").strip()), {}
    for module in MODULES:
        source, later = _source(installed, module), _source(newer, module) if newer else ""
        for path, lines in _files(module, _printed(source), later, source):
            files[f"{path}.mli"] = "\n".join([heading, *lines, ""])
    for module in NEW_MODULES if newer else ():
        lines = _lines(_source(newer, module), "")  # type: ignore[arg-type]
        files[f"{module}.mli"] = "\n".join(
            ["(* A module that is recent as a whole. *)", *lines, ""]
        )
    return files


if __name__ == "__main__":
    if len(sys.argv) != 2 or not Path(sys.argv[1], "list.mli").is_file():
        sys.exit(__doc__)
    for name, contents in generated(Path(sys.argv[1])).items():
        (FOLDER / name).write_text(contents)
