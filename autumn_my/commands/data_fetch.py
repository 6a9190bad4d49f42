"""`data fetch`: download what a study needs, and record where each file came from."""

import datetime
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from autumn_my.commands.options import DataOptions, Location, study_loaders
from autumn_my.errors import InputError
from autumn_my.files import checksum
from autumn_my.inputs.publishers.catalogue import RemoteFile, needed_files
from autumn_my.inputs.publishers.data_folder import data_folder
from autumn_my.inputs.publishers.download import Unreachable
from autumn_my.inputs.publishers.fetch import fetch_address, readdressed
from autumn_my.progress import log
from autumn_my.results.files import store

MANIFEST = "manifest.json"
_COLUMNS = ["file", "status", "bytes", "address", "fetched", "sha256", "publisher", "terms"]

Records = dict[str, dict[str, Any]]


def fetch(
    study: Location, mirror: str | None, address: Mapping[str, str], options: DataOptions
) -> pd.DataFrame:
    """Download the study's missing files, or with `force` all of them. Returns a row for each.

    `mirror` is the address of a copy of a data folder; `address` replaces starts of addresses.
    """
    studies, force = [load() for load in study_loaders(study, options)], options["force"]
    needed = {file.relative_path: file for each in studies for file in needed_files(each)}
    files = readdressed(list(needed.values()), mirror, address)
    folder = data_folder(options["data"])
    missing = [file for file in files if force or not (folder / file.relative_path).is_file()]
    _download(missing, folder)
    records = _records(folder)
    rows = [
        {"file": file.relative_path, "status": "downloaded" if file in missing else "present"}
        | _current_record(file, folder, records)
        for file in files
    ]
    table = pd.DataFrame(rows, columns=_COLUMNS)
    table.attrs["folder"] = str(folder)
    return table


def _download(files: list[RemoteFile], folder: Path) -> None:
    """One bad address does not stop the others, but being offline stops all at once."""
    _records(folder)  # A manifest that cannot be added to is refused before any download.
    failures = []
    for address in dict.fromkeys(file.url for file in files):
        try:
            for file in fetch_address([file for file in files if file.url == address], folder):
                now = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
                origin = {"address": address, "member": file.zip_member, "fetched": now}
                records = _records(folder) | {file.relative_path: _record(file, folder) | origin}
                store.write_json({"files": records}, folder / MANIFEST)
        except InputError as error:
            failures.append(str(error))
            if isinstance(error, Unreachable):
                break
    if failures:
        raise InputError("\n".join(failures))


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
