"""Writing a file whole or not at all, on any system."""

import os
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from autumn_my.errors import InputError

_PAUSES_SECONDS = (0.05, 0.25, 1.0)
_CLOSE_IT = "Close it if another program has it open, or choose another folder."


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` only once the block has finished."""
    scratch = path.with_name(f".{path.stem}.{uuid.uuid4().hex[:8]}.partial{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        _replace(scratch, path)
    except OSError as error:
        may_be_open = isinstance(error, PermissionError) and error.filename2 is not None
        cure = _CLOSE_IT if may_be_open else "Free some space or choose another folder."
        raise InputError(
            f"{path}: cannot be written ({error.strerror or error}). Earlier files are unchanged. "
            + cure
        ) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def _replace(scratch: Path, path: Path) -> None:
    """Windows refuses while either file is open, as a new one briefly is in a virus scanner."""
    for pause in _PAUSES_SECONDS:
        with suppress(PermissionError):
            scratch.replace(path)
            return
        time.sleep(pause)
    scratch.replace(path)


def remove(path: Path) -> None:
    """Delete an earlier result, if it is there."""
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be removed ({error.strerror}). {_CLOSE_IT}") from error


def path_from(folder: Path, path: Path) -> Path:
    """`path` relative to `folder`, or in full if Windows has them on different drives."""
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve()))
    except ValueError:
        return path.resolve()
