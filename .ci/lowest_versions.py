"""Prints constraints.txt with each of our own dependencies at the lowest version we declare."""

import re
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
FOLLOWERS = {"distributed", "jaxlib", "pydantic-core"}
"""Each must match the version of one of our dependencies."""


def name_of(requirement: str) -> str:
    return re.split(r"[^\w.-]", requirement)[0].lower().replace("_", "-")


def lowest_pin(requirement: str) -> str:
    if (bound := re.search(r">=\s*([\w.]+)", requirement)) is None:
        sys.exit(f"pyproject.toml: {requirement} has no lower bound.")
    return f"{name_of(requirement)}=={bound[1]}"


if __name__ == "__main__":
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    declared = [*project["dependencies"], *project["optional-dependencies"]["cluster"]]
    replaced = {*map(name_of, declared), *FOLLOWERS}
    tested = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    others = [line for line in tested if name_of(line) not in {"", *replaced}]
    print(*map(lowest_pin, declared), *others, sep="\n")
