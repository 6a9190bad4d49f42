"""`data fetch`: download what a study needs, and record where each file came from."""

import datetime
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from autumn_my.commands.options import DataOptions, Location, study_loaders
from autumn_my.config.blocks.downloads import MANIFEST
from autumn_my.config.lookup import find_file
from autumn_my.errors import InputError
from autumn_my.inputs.publishers.catalogue import (
    CASE_LIST,
    DEATH_LIST,
    EFFECTIVENESS,
    RemoteFile,
    effectiveness_files,
    needed_files,
    optional_paths,
)
from autumn_my.inputs.publishers.data_folder import data_folder
from autumn_my.inputs.publishers.download import Unreachable
from autumn_my.inputs.publishers.fetch import fetch_address, readdressed
from autumn_my.inputs.tables.file_size import checksum
from autumn_my.progress import log
from autumn_my.results.files import store

_COLUMNS = ["file", "status", "bytes", "address", "fetched", "sha256", "publisher", "terms"]

Records = dict[str, dict[str, Any]]


def fetch(
    study: Location, mirror: str | None, address: Mapping[str, str], options: DataOptions
) -> pd.DataFrame:
    """Download the study's missing files, or with `force` all of them. Returns a row for each.

    An optional file that cannot be had draws a warning, and has no row.
    `mirror` is the address of a copy of a data folder; `address` replaces starts of addresses.
    """
    needed, required = _wanted(study, options)
    files = readdressed(needed, mirror, address)
    folder = data_folder(options["data"])
    missing = [file for file in files if options["force"] or not _at_hand(file, folder)]
    fetched = _download(missing, folder, required)
    records, rows = _records(folder), []
    for wanted in files:
        if file := _at_hand(wanted, folder):
            status = "downloaded" if file.relative_path in fetched else "present"
            record = _current_record(file, folder, records)
            rows.append({"file": file.relative_path, "status": status} | record)
            if file != wanted and wanted not in missing:
                log.warning(
                    f"{folder / file.relative_path}: is no longer updated by its publisher. "
                    f"--force downloads {wanted.relative_path}, which is then read instead."
                )
    table = pd.DataFrame(rows, columns=_COLUMNS)
    table.attrs["folder"] = str(folder)
    return table


def _wanted(study: Location, options: DataOptions) -> tuple[list[RemoteFile], set[str]]:
    """The files, and the paths of those that must be had."""
    if study == EFFECTIVENESS and not _is_a_study(EFFECTIVENESS):
        if options["set"]:
            raise InputError(f"data fetch {study}: has no study to change. Remove --set.")
        files = effectiveness_files()
        return files, {file.relative_path for file in files} - {CASE_LIST, DEATH_LIST}
    needed: dict[str, RemoteFile] = {}
    required: set[str] = set()
    for each in [load() for load in study_loaders(study, options)]:
        own = {file.relative_path: file for file in needed_files(each)}
        needed |= own
        required |= own.keys() - optional_paths(each)
    return list(needed.values()), required


def _is_a_study(name: str) -> bool:
    with suppress(InputError):
        return bool(find_file("study", name, [Path()]))
    return False


def _at_hand(file: RemoteFile, folder: Path) -> RemoteFile | None:
    editions = (each for each in (file, file.otherwise) if each)
    return next((each for each in editions if (folder / each.relative_path).is_file()), None)


def _download(files: list[RemoteFile], folder: Path, required: set[str]) -> set[str]:
    """The paths that arrived. One bad address does not stop the others, but being offline does."""
    _records(folder)  # A manifest that cannot be added to is refused before any download.
    fetched: set[str] = set()
    failures = []
    # The required come first, so that an optional file's host cannot keep them away.
    in_order = sorted(files, key=lambda file: file.relative_path not in required)
    for address in dict.fromkeys(file.url for file in in_order):
        try:
            fetched.update(_arriving([file for file in in_order if file.url == address], folder))
        except InputError as error:
            failures.append(str(error))
            if isinstance(error, Unreachable):
                break
    lacking = [
        file.relative_path
        for file in files
        if not fetched & {each.relative_path for each in (file, file.otherwise) if each}
    ]
    if required.intersection(lacking):
        raise InputError("\n".join(failures))
    if lacking:
        told = f"These optional files were not fetched: {', '.join(lacking)}."
        log.warning("\n".join([f"{told} Whatever does not need them will run.", *failures]))
    return fetched


def _arriving(files: list[RemoteFile], folder: Path) -> Iterator[str]:
    """The path of each file at one address, once it is in place and on record."""
    try:
        for file in fetch_address(files, folder):
            now = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
            origin = {"address": file.url, "member": file.zip_member, "fetched": now}
            records = _records(folder) | {file.relative_path: _record(file, folder) | origin}
            store.write_json({"files": records}, folder / MANIFEST)
            yield file.relative_path
    except InputError as error:
        if isinstance(error, Unreachable) or (other := files[0].otherwise) is None:
            raise
        log.warning(f"{error}\nTrying {other.url} instead.")
        try:
            yield from _arriving([other], folder)
        except InputError as second:
            raise type(second)(f"{error}\nThe older edition failed too: {second}") from second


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
