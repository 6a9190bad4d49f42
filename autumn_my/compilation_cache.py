"""Checksums on the entries of JAX's cache, so that a damaged one is compiled and written again.

JAX writes an entry in place and never replaces it, and would run one whose bytes have changed.
"""

import hashlib
import struct
from contextlib import suppress
from typing import Any

_DIGEST_BYTES = hashlib.sha256().digest_size
# A frame that Zstandard skips and zlib never reaches, so JAX alone can still read the entry.
_FRAME = struct.pack("<II", 0x184D2A50, _DIGEST_BYTES)


def _seal(value: bytes) -> bytes:
    return _FRAME + hashlib.sha256(value).digest()


class _CheckedCache:
    def __init__(self, cache: Any) -> None:
        self._cache = cache

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def get(self, key: str) -> bytes | None:
        if (entry := self._cache.get(key)) is None:
            return None
        value = entry[: -len(_FRAME) - _DIGEST_BYTES]
        if entry[len(value) :] == _seal(value):
            return value
        with suppress(OSError):
            (self._cache._path / f"{key}-cache").unlink()
        return None

    def put(self, key: str, value: bytes) -> None:
        self._cache.put(key, value + _seal(value))


def check_entries() -> None:
    """JAX has no public hook. A version without this private one keeps its cache unchecked."""
    with suppress(ImportError, AttributeError):
        from jax._src import compilation_cache

        unchecked = compilation_cache.get_file_cache

        def checked(*arguments: Any, **named: Any) -> Any:
            found = unchecked(*arguments, **named)
            return found and (_CheckedCache(found[0]), *found[1:])

        compilation_cache.get_file_cache = checked
