"""The limit on an input file's size, which is applied before any of the file is read."""

import hashlib
from pathlib import Path

from autumn_my.config import limits
from autumn_my.errors import InputError


def checked_size(path: Path) -> int:
    """The bytes in an ordinary file that is within the limit."""
    size = path.stat().st_size
    if not path.is_file():
        raise InputError(f"{path}: is a folder or a device. Name a file.")
    if size > limits.TABLE_BYTES:
        raise InputError(
            f"{path}: has {size:,} bytes, beyond the limit of {limits.TABLE_BYTES:,}. "
            "Keep only the rows and columns you need."
        )
    return size


def checksum(path: Path) -> str:
    """The SHA-256 of an input file, in hexadecimal."""
    checked_size(path)
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
