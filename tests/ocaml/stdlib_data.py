"""Writes the signatures under `ocaml/stdlib` from the OCaml that is installed.

Run it as a script. Each file has one item a line. `external` becomes `val`.
"""

import re
import subprocess
import tempfile
from pathlib import Path

FOLDER = Path(__file__).parents[2] / "src/hastype/ocaml/stdlib"
MODULES = (
    "Stdlib Arg Array Atomic Bool Buffer Bytes Char Complex Digest Either Filename Float Format "
    "Fun Gc Hashtbl Int Int32 Int64 Lazy Lexing List Marshal Nativeint Obj Option Printexc "
    "Printf Queue Random Result Scanf Seq Stack Stream String Sys Uchar Unit "
    "Callback Genlex Parsing Str Unix Weak"
).split()
INNER_MODULES = ("Float.Array", "LargeFile", "Random.State", "Scanf.Scanning")
_SPELLINGS = [
    (r"^external (.*?) =( \"[^\"]*\")+.*", r"val \1"),
    (r"\((\w+) \[@\w+\]\)", r"\1"),
    (r" ?\[@.*", ""),
    (r"^type (\w+) = \1 =", r"type nonrec \1 = \1 ="),
    (r"!'", "'"),
    (r"= private (?=[{A-Z])", "= "),
    (
        r" = (private .*|\.\.|exn = \.\.|CamlinternalAtomic\.t)$",
        lambda m: " = exn" * ("exn" in m[0]),
    ),
    (r"'a CamlinternalLazy\.t", "'a lazy_t"),
    (r"^type (.*format6) =.*", ""),
    (r"^type .* \+= .*", ""),
]


def _ocamlc(*arguments):
    return subprocess.run(["ocamlc", *arguments], capture_output=True, text=True, check=True).stdout


def _signature(module):
    source = (Path(_ocamlc("-where").strip()) / f"{module[0].lower()}{module[1:]}.mli").read_text()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "copy.mli")
        path.write_text(
            re.sub(r"(?m)^module \w+\s*=\s*\w+$", "", source) if module == "Stdlib" else source
        )
        return _ocamlc("-i", "-w", "-a", "-alert", "-all", path)


def _files(path, text, indent=""):
    """The lines of a module and of each module inside it."""
    lines, inner = [], []
    for item in re.split(rf"(?m)^{indent}(?=val |external |type |exception |module )", text)[1:]:
        if nested := re.fullmatch(r"module (\w+) :\s+sig\s(.*)end\s*", item, re.DOTALL):
            body = (
                nested[2]
                if "\n" in nested[2]
                else re.sub(r"(val|type|external) ", r"\n    \1 ", nested[2])
            )
            inner.append(nested[1])
            if (name := f"{path}.{nested[1]}".removeprefix("Stdlib.")) in INNER_MODULES:
                yield from _files(name, body, "    ")
        elif not item.startswith("module"):
            line = " ".join(item.split())
            for pattern, replacement in _SPELLINGS:
                line = re.sub(pattern, replacement, line)
            for name in inner:
                line = re.sub(rf"(?<![\w.]){name}\.", f"{path}.{name}.", line)
            lines += [line] * bool(line)
    yield path, lines


def generated():
    """The text of each file, by its name."""
    heading = f"(* The signature of OCaml {_ocamlc('-version').strip()}, one item a line. *)"
    return {
        f"{path}.mli": "\n".join([heading, *lines, ""])
        for module in MODULES
        for path, lines in _files(module, _signature(module))
    }


if __name__ == "__main__":
    for name, text in generated().items():
        (FOLDER / name).write_text(text)
