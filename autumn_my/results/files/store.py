"""Result files in and out: written whole, stamped with a format version, safe in spreadsheets."""

import datetime
import hashlib
import io
import json
import math
import platform
import re
import threading
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeGuard

import numpy as np
import pandas as pd
import xarray as xr

from autumn_my.config.releases import release_stamp
from autumn_my.errors import InputError
from autumn_my.files import atomic
from autumn_my.results.files import compact

if TYPE_CHECKING:
    from autumn_my.config.study import Study

FORMAT_VERSION = 1

_PACKAGES = ("autumn-my", "jax", "jaxlib", "numpyro", "numpy", "scipy", "pandas", "xarray")
# Leading apostrophes are matched too, so that reading can undo the guard exactly.
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@])")
_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?")
_LARGEST_IN_MEMORY = 100_000_000
_hdf5 = threading.RLock()


def provenance(
    study: "Study", seed: int, checksums: Mapping[str, str], notices: Iterable[str]
) -> dict[str, Any]:
    """The attributes that say how a result was made."""
    versions = {name: metadata.version(name) for name in _PACKAGES}
    return {
        "format_version": FORMAT_VERSION,
        **release_stamp(),
        "study_name": study.name,
        "study": study.model_dump_json(by_alias=True),
        "seed": seed,
        "versions": json.dumps({"python": platform.python_version(), **versions}),
        "checksums": json.dumps(dict(sorted(checksums.items()))),
        "notices": json.dumps(list(notices)),
    }


def fingerprint(posterior: xr.DataTree) -> str:
    """A checksum of the draws, which ties a result to the posterior that it was made from."""
    digest = hashlib.sha256()
    for _, draws in sorted(posterior["posterior"].data_vars.items()):
        digest.update(draws.to_numpy().tobytes())
    return digest.hexdigest()


def write_netcdf(result: xr.Dataset | xr.DataTree, path: Path) -> None:
    """Attributes that netCDF cannot hold are stored as integers (booleans), ISO dates or JSON."""
    stamped = result.copy(deep=False)
    attributes = {"format_version": FORMAT_VERSION, **result.attrs}
    stamped.attrs = {
        name: _attribute(value) for name, value in attributes.items() if value is not None
    }
    # HDF5 can crash the process on a full disk, so it writes to memory, or to room known to exist.
    with atomic(path) as scratch, _hdf5:
        if _has_many_trajectories(stamped):
            _prove_room(scratch, stamped.nbytes + _LARGEST_IN_MEMORY // 10)
            compact.write_compactly(stamped, scratch)
        elif stamped.nbytes > _LARGEST_IN_MEMORY:
            _prove_room(scratch, stamped.nbytes + _LARGEST_IN_MEMORY // 10)
            stamped.to_netcdf(scratch, engine="h5netcdf")
        else:
            image = io.BytesIO()
            stamped.to_netcdf(image, engine="h5netcdf")
            # A copy: Python 3.12.1 can crash collecting a view that a traceback holds.
            scratch.write_bytes(image.getvalue())


def _has_many_trajectories(result: xr.Dataset | xr.DataTree) -> TypeGuard[xr.Dataset]:
    is_large = isinstance(result, xr.Dataset) and result.nbytes >= compact.SMALLEST
    return is_large and any(map(compact.is_trajectory, result.data_vars.values()))


@contextmanager
def opened(path: Path) -> Iterator[xr.DataTree]:
    """One of our netCDF files, whose variables are read only when the block asks for them."""
    if not path.is_file():
        raise InputError(f"{path}: no such file. Check the path.")
    with _hdf5:
        try:
            tree = xr.open_datatree(path, engine="h5netcdf", cache=False)
        except (OSError, ValueError, KeyError, RuntimeError) as error:
            raise _unreadable(path, "it is not a whole netCDF file") from error
        with tree:
            check_version(tree.attrs, path)
            try:
                yield tree
            except OSError as error:
                raise _unreadable(path, "it is damaged") from error


def read_netcdf(path: Path) -> xr.Dataset:
    """The root group of one of our netCDF files, in memory."""
    with opened(Path(path)) as tree:
        return tree.to_dataset().load()


def read_posterior(path: Path) -> xr.DataTree:
    """A `posterior.nc`, in memory."""
    with opened(Path(path)) as tree:
        tree.load()
    if "posterior" not in tree.children:
        raise InputError(
            f"{path}: holds no posterior. Give the posterior.nc that `autumn-my calibrate` wrote."
        )
    return tree


def write_csv(table: pd.DataFrame, path: Path) -> None:
    write_text(csv_text(table), path)


def csv_text(table: pd.DataFrame, header: bool = True) -> str:
    """Without the index. Text that a spreadsheet would run as a formula gets an apostrophe."""
    safe = table.rename(columns=_guarded)
    for name, column in list(safe.items()):
        if isinstance(column.dtype, pd.CategoricalDtype):
            safe[name] = column.cat.rename_categories(_guarded)
        elif column.dtype.kind not in "biufcmM":
            safe[name] = column.astype(object).map(_guarded)
    return safe.to_csv(index=False, header=header, lineterminator="\n")


def read_csv(path: Path, columns: Collection[str] = (), text: Collection[str] = ()) -> pd.DataFrame:
    """One of our CSV files, which must have `columns`. Those in `text` never become numbers."""
    try:
        table = pd.read_csv(
            path, dtype=dict.fromkeys(text, str), keep_default_na=False, na_values=[""]
        )
    except (OSError, ValueError) as error:
        raise _unreadable(path, error) from error
    if missing := [name for name in columns if name not in table]:
        raise _unreadable(path, f"no column '{missing[0]}'")
    for name, column in list(table.items()):
        if column.dtype.kind == "O":
            table[name] = column.map(_unguarded)
    return table


def write_json(content: Mapping[str, Any], path: Path) -> None:
    """Strict JSON: numbers that are not finite become null."""
    stamped = _plain({"format_version": FORMAT_VERSION, **content})
    write_text(json.dumps(stamped, indent=2, ensure_ascii=False, allow_nan=False) + "\n", path)


def read_json(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError) as error:
        raise _unreadable(path, error) from error
    check_version(content if isinstance(content, dict) else {}, path)
    return content


def write_text(text: str, path: Path) -> None:
    with atomic(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def check_version(attributes: Mapping[Any, Any], path: Path) -> None:
    """Refuse a file that is not ours, or that a later release wrote."""
    version = attributes.get("format_version")
    if not isinstance(version, int | np.integer):
        raise InputError(f"{path}: has no format version. Give a file that autumn-my wrote.")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path}: has format version {version}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade autumn-my."
        )


def _prove_room(path: Path, size: int) -> None:
    """Free space as reported ignores quotas, so the bytes are really written."""
    block = bytes(2**20)
    with path.open("wb") as stream:
        for _ in range(0, size, len(block)):
            stream.write(block)


def _unreadable(path: Path, cause: object) -> InputError:
    return InputError(f"{path}: cannot be read ({cause}). Give the file as autumn-my wrote it.")


def _attribute(value: Any) -> Any:
    if isinstance(value, bool | np.bool_):
        return int(value)
    if isinstance(value, Mapping | list | tuple):
        return json.dumps(_plain(value))
    return _plain(value) if isinstance(value, datetime.date | Path) else value


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(name): _plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if isinstance(value, datetime.date):
        return value.isoformat()
    return str(value) if isinstance(value, Path) else value


def _guarded(cell: Any) -> Any:
    risky = isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell)
    return f"'{cell}" if risky else cell


def _unguarded(cell: Any) -> Any:
    guarded = isinstance(cell, str) and cell.startswith("'") and _guarded(cell[1:]) == cell
    return cell[1:] if guarded else cell
