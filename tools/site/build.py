"""Builds the playground as a folder of static files: `python tools/site/build.py FOLDER`."""

import json
import shutil
import subprocess
import sys
import tempfile
import zipfile
from importlib.metadata import distribution
from pathlib import Path

import hastype
from hastype.playground import gallery
from hastype.render.markup import STYLE
from hastype.systems.loader import RULES

HERE = Path(__file__).resolve().parent
PACKAGE = Path(hastype.__file__).parent
MODULES = HERE / "node_modules"
# All are pure Python, so the installed copies run on Pyodide as they are.
DEPENDENCIES = "miniKanren logical-unification cons etuples multipledispatch toolz lark".split()
DEPENDENCIES += ["typing_extensions"]
FROM_NPM = {
    "pyodide": "pyodide.mjs pyodide.asm.mjs pyodide.asm.wasm pyodide-lock.json package.json",
    "codemirror": "lib/codemirror.js lib/codemirror.css LICENSE",
}


def install_packages() -> None:
    wanted = json.loads((HERE / "package.json").read_text())["dependencies"]
    for name, version in wanted.items():
        manifest = MODULES / name / "package.json"
        if not manifest.exists() or json.loads(manifest.read_text())["version"] != version:
            flags = "--no-package-lock --no-audit --no-fund --ignore-scripts".split()
            subprocess.run(["npm", "install", *flags], cwd=HERE, check=True)


def python_files() -> dict[str, Path]:
    """What Pyodide needs of hastype and its dependencies, by its place on the import path."""
    folders = {
        "hastype": PACKAGE,
        "hastype/rules": RULES,
        "hastype/playground/own_grammars": gallery.FOLDER,
    }
    files = {
        f"{name}/{path.relative_to(folder).as_posix()}": path
        for name, folder in folders.items()
        for path in folder.rglob("*")
    }
    for name in DEPENDENCIES:
        files |= {each.as_posix(): Path(each.locate()) for each in distribution(name).files or ()}
    unused = {"__pycache__", "static", "cli", "tests", "..", "RECORD", "direct_url.json"}
    return {
        name: path
        for name, path in files.items()
        if path.is_file() and unused.isdisjoint(name.split("/"))
    }


def build(site: Path) -> None:
    install_packages()
    shutil.copytree(PACKAGE / "playground/static", site / "static", dirs_exist_ok=True)
    (site / "static/index.html").replace(site / "index.html")
    (site / "tree.css").write_text(STYLE, encoding="utf-8")
    (site / "setup.json").write_text(json.dumps(gallery.setup(standalone=True, site="")))
    for package, names in FROM_NPM.items():
        (site / package).mkdir(exist_ok=True)
        for name in names.split():
            shutil.copyfile(MODULES / package / name, site / package / Path(name).name)
    with tempfile.TemporaryDirectory() as scratch:
        with zipfile.ZipFile(sources := Path(scratch, "sources.zip"), "w") as archive:
            for name, path in python_files().items():
                archive.writestr(name, path.read_bytes())
        subprocess.run(["node", HERE / "precompile.mjs", sources, site], check=True)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    if not (shutil.which("node") and shutil.which("npm")):
        sys.exit("building the site needs Node and npm")
    try:
        build(Path(sys.argv[1]).resolve())
    except (subprocess.CalledProcessError, OSError) as error:
        sys.exit(f"the site was not built: {error}")
    print(f"The site is in {sys.argv[1]}. Any web server can serve it.")
