"""From a path to the tables it holds. The content decides the format, not the file's name."""

import gzip
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

import pyarrow as pa

from autumn_my.config import limits
from autumn_my.config.yaml.fields import TableFormat
from autumn_my.errors import InputError, suggestion
from autumn_my.inputs.tables.cell_kinds import name_key
from autumn_my.inputs.tables.delimited import DelimitedGrid, Opener
from autumn_my.inputs.tables.file_size import checked_size
from autumn_my.inputs.tables.grid import Grid, setting
from autumn_my.inputs.tables.parquet import ParquetGrid
from autumn_my.inputs.tables.workbook import sheets

_MEMBERS_TO_TRY = 20
_NOT_TABLES = {
    rb"version https://git-lfs": "a Git LFS pointer. Download the file that it stands for",
    rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|head|body|table|\?xml)": (
        "a web page or XML. Download the raw file, or save the table as CSV"
    ),
    rb"\xd0\xcf\x11\xe0": "an old or password-protected workbook. Save it as plain xlsx or CSV",
    rb"%PDF": "a PDF document. Copy its table into a spreadsheet",
    rb"\x89PNG|\xff\xd8\xff|\x89HDF|CDF[\x01\x02]|ARROW1|SQLite|RD[XA]\d\n|\$FL2|<stata": (
        "a binary file of another kind. Export the table as CSV"
    ),
    rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|PK\x03\x04|PAR1.*\0|\x1f\x8b": (
        "packed in a way that is not read here. Unpack it first"
    ),
}


def not_a_table(head: bytes) -> str:
    """What a file with these first bytes is and what to do about it, if it is not a text table."""
    return next((what for start, what in _NOT_TABLES.items() if re.match(start, head, re.S)), "")


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn the faults of a missing or damaged file into our own error."""
    try:
        yield
    except FileNotFoundError as error:
        beside = [file.name for file in path.parent.glob("*")]
        hint = suggestion(path.name, beside)
        hint = hint if hint.startswith("Did") else "Check the name and the folder."
        raise InputError(f"{path}: no such file. {hint}") from error
    except (
        OSError,
        EOFError,
        UnicodeError,
        NotImplementedError,
        zipfile.BadZipFile,
        zlib.error,
        lzma.LZMAError,
        pa.ArrowException,
    ) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"{path}: cannot be read ({cause}). If it is damaged, fetch or save it again."
        ) from error


def open_grids(path: Path, format: TableFormat) -> Sequence[Grid]:
    """The tables in a file that `format` leaves to choose from."""
    size = checked_size(path)
    with path.open("rb") as stream:
        magic = stream.read(4)
    if magic == b"PAR1":
        return [ParquetGrid(path)]
    if magic in (b"PK\x03\x04", b"PK\x05\x06"):
        return _archive_grids(path, format)
    if magic.startswith(b"\x1f\x8b"):
        opener: Opener = partial(gzip.open, path)  # type: ignore[assignment]
        return [_text_grid(str(path), opener, format, None, most_unpacked(size))]
    return [_text_grid(str(path), lambda: path.open("rb"), format, size, limits.TABLE_BYTES)]


def most_unpacked(packed: int) -> int:
    """The most bytes that so many packed bytes may unpack to."""
    return min(limits.TABLE_BYTES, max(limits.ZIP_ALLOWANCE, limits.ZIP_RATIO * packed))


def check_expansion(label: str, members: Sequence[zipfile.ZipInfo], most: int) -> None:
    """Refuse a zip bomb. `zipfile` stops at the declared size, so that size can be trusted."""
    unpacked = sum(member.file_size for member in members)
    most = min(most, most_unpacked(sum(member.compress_size for member in members)))
    if unpacked > most:
        raise InputError(
            f"{label}: unpacks to {unpacked:,} bytes, beyond its limit of {most:,}. "
            "If it is really a table, save the rows you need as plain CSV."
        )
    if any(member.flag_bits & 1 for member in members):
        raise InputError(f"{label}: is protected by a password. Unpack it first.")


def _text_grid(
    label: str, opener: Opener, format: TableFormat, size: int | None, most_bytes: int
) -> Grid:
    with opener() as stream:
        if what := not_a_table(stream.read(200)):
            raise InputError(f"{label}: is not a table but {what}.")
    return DelimitedGrid(label, opener, format.encoding, size, most_bytes)


def _archive_grids(path: Path, format: TableFormat) -> Sequence[Grid]:
    with zipfile.ZipFile(path) as archive:
        members = {member.filename: member for member in archive.infolist() if not member.is_dir()}
    if "[Content_Types].xml" in members:
        check_expansion(str(path), list(members.values()), limits.WORKBOOK_BYTES)
        found = {sheet.part: sheet for sheet in sheets(path)}
        if format.sheet is not None:
            return [found[_named(path, "sheet", format.sheet, list(found))]]
        return [sheet for sheet in found.values() if not sheet.is_hidden]
    if "content.xml" in members:
        raise InputError(f"{path}: is an OpenDocument file. Save it as xlsx or CSV.")
    names = [name for name in members if not PurePosixPath(name).name.startswith(".")]
    if format.member is not None:
        names = [_named(path, "member", format.member, names)]
    names = [name for name in names if name.lower().endswith((".csv", ".tsv", ".txt"))] or names
    if len(names) > _MEMBERS_TO_TRY:
        raise InputError(
            f"{path}: holds {len(names)} files. To choose one, {setting('member', names[0])}."
        )
    return [_member_grid(path, members[name], format) for name in names]


def _member_grid(path: Path, member: zipfile.ZipInfo, format: TableFormat) -> Grid:
    @contextmanager
    def opener() -> Iterator[IO[bytes]]:
        with zipfile.ZipFile(path) as archive, archive.open(member) as stream:
            yield stream

    label = f"{path} (member {member.filename!r})"
    check_expansion(label, [member], limits.TABLE_BYTES)
    grid = _text_grid(label, opener, format, member.file_size, limits.TABLE_BYTES)
    grid.part = member.filename
    return grid


def _named(path: Path, kind: str, wanted: str, names: list[str]) -> str:
    if wanted in names:
        return wanted
    key = name_key(wanted)
    alike = [name for name in names if key in (name_key(name), name_key(name.split("/")[-1]))]
    if len(alike) != 1:
        hint = suggestion(wanted, (alike or names)[:500])
        raise InputError(f"{path}: has no {kind} {wanted!r}. {hint}")
    return alike[0]
