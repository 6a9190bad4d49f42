"""A response's content, and the evidence that all of it came.

httpx notices a cut in a body that has a length or comes in chunks. A body with neither ends when
the connection does, so its size has to be learnt in another way.
"""

import re
import zlib
from collections.abc import Iterable, Iterator

import httpx

from autumn_my import progress
from autumn_my.config import limits
from autumn_my.errors import InputError

_CHUNK_BYTES = 256 * 1024
_UNCOMPRESSED = {"Accept-Encoding": "identity"}


class Interrupted(Exception):
    """A failure that another attempt may not meet."""


def content(response: httpx.Response, address: str, label: str) -> Iterator[bytes]:
    """The body, unpacked, in pieces of bounded size."""
    if _encoding(response) not in ("identity", "gzip"):
        raise InputError(
            f"{address}: came in the encoding '{_encoding(response)}', which was not asked for. "
            "Save it with a browser, and give its folder with --data."
        )
    length, size = _length(response), 0
    _refuse_too_large(address, length or 0)
    with progress.task(label, length) as advance:
        pieces = _counted(response.iter_raw(), advance)
        for piece in _gunzipped(pieces) if _encoding(response) == "gzip" else pieces:
            size += len(piece)
            _refuse_too_large(address, size)
            yield piece


def marks_its_end(response: httpx.Response) -> bool:
    """Whether a cut would have shown while the body was read."""
    is_chunked = "transfer-encoding" in response.headers
    return is_chunked or _length(response) is not None or _encoding(response) == "gzip"


def confirm_size(client: httpx.Client, address: str, label: str, size: int) -> bool:
    """Ask again, and raise if the file's size is another. False if the server never states one."""
    # A smaller answer to HEAD proves nothing: some servers give 0 for any file.
    if (stated := _size_by_head(client, address)) is not None and stated >= size:
        _require_size(size, stated)
        return True
    tail = _UNCOMPRESSED | {"Range": f"bytes={max(size - 1, 0)}-"}
    with client.stream("GET", address, headers=tail) as again:
        total = re.search(r"/(\d+)$", again.headers.get("content-range", ""))
        if again.status_code in (206, 416) and total:
            _require_size(size, int(total[1]))
            return True
        if again.status_code == 200:
            return _compare(again, address, label, size)
    with client.stream("GET", address, headers=_UNCOMPRESSED) as again:
        if again.status_code != 200:
            raise Interrupted(f"the server answered {again.status_code} when asked for the size")
        return _compare(again, address, label, size)


def _size_by_head(client: httpx.Client, address: str) -> int | None:
    try:
        head = client.head(address, headers=_UNCOMPRESSED)
    except httpx.RequestError:
        return None
    return _length(head) if head.status_code == 200 and _encoding(head) == "identity" else None


def _compare(again: httpx.Response, address: str, label: str, size: int) -> bool:
    _require_size(size, sum(map(len, content(again, address, f"{label} again"))))
    return marks_its_end(again)


def _require_size(size: int, other: int) -> None:
    if size != other:
        raise Interrupted(
            f"the connection was cut after {min(size, other):,} of {max(size, other):,} bytes"
        )


def _length(response: httpx.Response) -> int | None:
    stated = response.headers.get("content-length", "")
    return int(stated) if stated.isdecimal() else None


def _encoding(response: httpx.Response) -> str:
    """Some servers put a character set, or `none`, in this header. Browsers ignore those too."""
    name = response.headers.get("content-encoding", "").strip().lower().removeprefix("x-")
    return name if re.search("gzip|deflate|compress|br|zstd", name) else "identity"


def _counted(pieces: Iterable[bytes], advance: progress.Advance) -> Iterator[bytes]:
    for piece in pieces:
        advance(len(piece))
        yield piece


def _gunzipped(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """httpx's decoder takes a stream that stops early for a whole one, and has no bound."""
    member = zlib.decompressobj(zlib.MAX_WBITS | 16)
    try:
        for packed in pieces:
            while packed:
                if member.eof:
                    member = zlib.decompressobj(zlib.MAX_WBITS | 16)
                yield member.decompress(packed, _CHUNK_BYTES)
                packed = member.unused_data if member.eof else member.unconsumed_tail
        yield member.flush()
    except zlib.error as error:
        raise Interrupted("its compressed content was damaged") from error
    if not member.eof:
        raise Interrupted("the connection was cut")


def _refuse_too_large(address: str, size: int) -> None:
    if size > limits.TABLE_BYTES:
        raise InputError(
            f"{address}: is beyond the limit of {limits.TABLE_BYTES:,} bytes. Check the address."
        )
