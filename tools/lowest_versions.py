"""Prints each dependency at the lowest version that pyproject.toml allows, for `pip install`."""

import re
import tomllib
from pathlib import Path

if __name__ == "__main__":
    with (Path(__file__).parents[1] / "pyproject.toml").open("rb") as file:
        dependencies = tomllib.load(file)["project"]["dependencies"]
    for dependency in dependencies:
        lowest = re.match(r"([\w.-]+)>=([\w.]+)", dependency)
        if lowest is None:
            raise SystemExit(f"`{dependency}` must give its lowest version first, with >=")
        print(f"{lowest[1]}=={lowest[2]}")
