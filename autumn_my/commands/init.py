"""`init`: editable copies of the shipped studies, scenarios and vaccines."""

import re
from pathlib import Path

import pandas as pd

from autumn_my.commands.folders import refuse_to_replace
from autumn_my.config.lookup import SUBFOLDERS, Kind, shipped_root, yaml_files
from autumn_my.config.schema import schema_path, schema_text
from autumn_my.files import atomic

_ADVICE: dict[Kind, str] = {
    "study": (
        "# Edit this study, or start a file beside it with `extends: {stem}` and only the keys\n"
        "# that differ. Check it and its data with: autumn-my data check {file}\n"
    ),
    "scenario": (
        "# Edit this scenario or copy it under a new name. List that name under a study's\n"
        "# `scenarios:`, or run it with: autumn-my scenarios STUDY --scenario {file}\n"
    ),
    "vaccine": "# The studies in the folder above use this copy wherever they name `{stem}`.\n",
}


def init(folder: str | Path, *, force: bool = False) -> pd.DataFrame:
    """Copy the shipped YAML files and their JSON Schemas to a folder. Returns `file` and `kind`."""
    folder = Path(folder).expanduser()
    copies: dict[Path, tuple[str, str]] = {}
    for kind, subfolder in SUBFOLDERS.items():
        copies[schema_path(kind)] = ("schema", schema_text(kind))
        for source in yaml_files(shipped_root() / subfolder):
            file = Path(subfolder, source.name)
            copies[file] = (kind, _annotated(kind, file, source.read_text(encoding="utf-8")))
    refuse_to_replace(folder, [file.as_posix() for file in copies], force)
    for file, (_, text) in copies.items():
        with atomic(folder / file) as scratch:
            scratch.write_text(text, encoding="utf-8")
    rows = [(folder / file, kind) for file, (kind, _) in copies.items()]
    return pd.DataFrame(rows, columns=["file", "kind"])


def _annotated(kind: Kind, file: Path, text: str) -> str:
    schema = "../" * (len(file.parts) - 1) + schema_path(kind).as_posix()
    advice = _ADVICE[kind].format(stem=file.stem, file=file.as_posix())
    body = re.sub(r"(?m)^# yaml-language-server:.*\n", "", text)
    return f"# yaml-language-server: $schema={schema}\n{advice}\n{body}"
