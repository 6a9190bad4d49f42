"""`data fetch`: download what a study needs, and record where each file came from."""

import datetime
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from autumn_my.commands.options import DataOptions, Location, study_loaders
from autumn_my.errors import InputError
from autumn_my.inputs.publishers.catalogue import RemoteFile, needed_files, optional_paths
from autumn_my.inputs.publishers.data_folder import data_folder
from autumn_my.inputs.publishers.download import Unreachable
from autumn_my.inputs.publishers.fetch import fetch_address, readdressed
from autumn_my.inputs.tables.file_size import checksum
from autumn_my.progress import log
from autumn_my.results.files import store

MANIFEST = "manifest.json"
_COLUMNS = ["file", "status", "bytes", "address", "fetched", "sha256", "publisher", "terms"]

Records = dict[str, dict[str, Any]]


def fetch(
    study: Location, mirror: str | None, address: Mapping[str, str], options: DataOptions
) -> pd.DataFrame:
    """Download the study's missing files, or with `force` all of them. Returns a row for each.

    An optional file that cannot be had draws a warning, and has no row.
    `mirror` is the address of a copy of a data folder; `address` replaces starts of addresses.
    """
    studies, force = [load() for load in study_loaders(study, options)], options["force"]
    needed = {file.relative_path: file for each in studies for file in needed_files(each)}
    files = readdressed(list(needed.values()), mirror, address)
    folder = data_folder(options["data"])
    missing = [file for file in files if force or not (folder / file.relative_path).is_file()]
    required = {
        path
        for each in studies
        for path in {file.relative_path for file in needed_files(each)} - optional_paths(each)
    }
    fetched = _download(missing, folder, required)
    records = _records(folder)
    rows = [
        {"file": file.relative_path, "status": "downloaded" if file in fetched else "present"}
        | _current_record(file, folder, records)
        for file in files
        if (folder / file.relative_path).is_file()
    ]
    table = pd.DataFrame(rows, columns=_COLUMNS)
    table.attrs["folder"] = str(folder)
    return table


def _download(files: list[RemoteFile], folder: Path, required: set[str]) -> list[RemoteFile]:
    """Those that arrived. One bad address does not stop the others, but being offline does."""
    _records(folder)  # A manifest that cannot be added to is refused before any download.
    fetched, failures = [], []
    # The required come first, so that an optional file's host cannot keep them away.
    in_order = sorted(files, key=lambda file: file.relative_path not in required)
    for address in dict.fromkeys(file.url for file in in_order):
        try:
            for file in fetch_address([file for file in in_order if file.url == address], folder):
                now = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
                origin = {"address": address, "member": file.zip_member, "fetched": now}
                records = _records(folder) | {file.relative_path: _record(file, folder) | origin}
                store.write_json({"files": records}, folder / MANIFEST)
                fetched.append(file)
        except InputError as error:
            failures.append(str(error))
            if isinstance(error, Unreachable):
                break
    lacking = [file.relative_path for file in files if file not in fetched]
    if required.intersection(lacking):
        raise InputError("\n".join(failures))
    if lacking:
        told = f"These optional files were not fetched: {', '.join(lacking)}."
        log.warning("\n".join([f"{told} The study runs without any that is absent.", *failures]))
    return fetched


def _records(folder: Path) -> Records:
    path = folder / MANIFEST
    records = store.read_json(path).get("files") if path.is_file() else {}
    if not isinstance(records, dict) or not all(isinstance(one, dict) for one in records.values()):
        raise InputError(f"{path}: is not a record of downloads. Move it away.")
    return records


def _record(file: RemoteFile, folder: Path) -> dict[str, Any]:
    path = folder / file.relative_path
    return {
        "bytes": path.stat().st_size,
        "sha256": checksum(path),
        "publisher": file.publisher,
        "terms": file.terms,
    }


def _current_record(file: RemoteFile, folder: Path, records: Records) -> dict[str, Any]:
    now, earlier = _record(file, folder), records.get(file.relative_path, {})
    if earlier and earlier.get("sha256") != now["sha256"]:
        log.warning(
            f"{folder / file.relative_path}: has changed since it was downloaded. "
            "--force downloads it again."
        )
    return {"address": "", "fetched": "", **earlier, **now}
