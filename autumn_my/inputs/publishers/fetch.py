"""Bringing publishers' files into a data folder. A file appears there only whole and readable."""

import json
import shutil
import tempfile
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from autumn_my.config import limits
from autumn_my.errors import InputError, suggestion
from autumn_my.files import atomic
from autumn_my.inputs.publishers.catalogue import RemoteFile
from autumn_my.inputs.publishers.download import OTHER_ADDRESS, download
from autumn_my.inputs.tables import read_header, read_table
from autumn_my.inputs.tables.formats import check_expansion, not_a_table, reading


def readdressed(
    files: Sequence[RemoteFile], mirror: str | None, addresses: Mapping[str, str]
) -> list[RemoteFile]:
    """The files at their overriding addresses. A replaced start outranks the mirror."""
    known = [each.url for file in files for each in (file, file.otherwise) if each]
    for old in addresses:
        if files and not any(url.startswith(old) for url in known):
            hint = suggestion(old, known)
            raise InputError(f"--address: none of the study's addresses starts with {old}. {hint}")
    return [_moved(file, mirror, addresses) for file in files]


def _moved(file: RemoteFile, mirror: str | None, addresses: Mapping[str, str]) -> RemoteFile:
    """Once a file is sought at an address of the user's, it is sought at no publisher's."""
    other = file.otherwise
    is_other_named = other is not None and other.url.startswith(tuple(addresses))
    if starts := [old for old in addresses if file.url.startswith(old)]:
        old = max(starts, key=len)
        file = file._replace(url=addresses[old] + file.url.removeprefix(old))
        other = other if is_other_named or mirror is not None else None
    elif other and is_other_named:
        return _moved(other, mirror, addresses)
    elif mirror is not None:
        file = file._replace(url=f"{mirror.rstrip('/')}/{file.relative_path}", zip_member=None)
    other = other and _moved(other, mirror, addresses)
    return file._replace(otherwise=other if other and other.url != file.url else None)


def fetch_address(files: Sequence[RemoteFile], folder: Path) -> Iterator[RemoteFile]:
    """Download the one address that these files share, yielding each once it is in place."""
    address = files[0].url
    if files[0].zip_member is None:
        for file in files:
            with _checked(file, folder) as scratch:
                download(address, scratch, file.relative_path, folder / file.relative_path)
            yield file
        return
    try:
        with tempfile.TemporaryDirectory() as temporary:
            packed = Path(temporary, "archive")
            download(address, packed, PurePosixPath(address).name)
            for file in files:
                with _checked(file, folder) as scratch, _blaming(address, packed):
                    _unpack(packed, str(file.zip_member), scratch)
                yield file
    except OSError as error:
        raise InputError(
            f"{address}: cannot be kept in the temporary folder ({error.strerror}). "
            "Free some space, or set TMPDIR."
        ) from error


@contextmanager
def _checked(file: RemoteFile, folder: Path) -> Iterator[Path]:
    """A scratch path that becomes the file only if what was written there can be read."""
    target = folder / file.relative_path
    if ".." in target.relative_to(folder).parts:
        raise InputError(f"{file.relative_path}: lies outside the data folder. Check its name.")
    with atomic(target) as scratch:
        yield scratch
        with _blaming(file.url, scratch):
            _check_content(scratch)


@contextmanager
def _blaming(address: str, scratch: Path) -> Iterator[None]:
    try:
        with reading(scratch):
            yield
    except InputError as error:
        problem = str(error).replace(str(scratch), address)
        raise InputError(f"{problem} Nothing was saved. {OTHER_ADDRESS}") from error


def _refuse_other_content(path: Path, expected: str, magic: bytes | None = None) -> None:
    with path.open("rb") as stream:
        head = stream.read(200)
    if head[:4] != magic and (what := not_a_table(head)):
        raise InputError(f"{path}: did not serve {expected} but {what.partition('.')[0]}.")


def _check_content(path: Path) -> None:
    _refuse_other_content(path, "data", b"PAR1" if path.suffix == ".parquet" else None)
    if path.suffix == ".json":
        try:
            json.loads(path.read_bytes())
        except (ValueError, RecursionError) as error:
            raise InputError(f"{path}: did not serve whole JSON ({error}).") from error
        return
    names = read_header(path)
    if len(names) < 2:
        raise InputError(f"{path}: did not serve a table but {' '.join(names)[:80]!r}.")
    # Without a declared length, only reading to the end shows a cut.
    read_table(path, {names[-1]: "text"}, note=lambda _: None)


def _unpack(packed: Path, name: str, target: Path) -> None:
    if not zipfile.is_zipfile(packed):
        _refuse_other_content(packed, "a whole zip archive")
    with zipfile.ZipFile(packed) as archive:
        members = {PurePosixPath(member.filename).name: member for member in archive.infolist()}
        if name not in members:
            raise InputError(f"{packed}: does not hold {name}.")
        check_expansion(str(packed), [members[name]], limits.TABLE_BYTES)
        with archive.open(members[name]) as source, target.open("wb") as file:
            shutil.copyfileobj(source, file)
