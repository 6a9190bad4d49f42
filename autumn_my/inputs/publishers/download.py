"""One download, with a time-out and retries, that is whole or fails."""

import http.client
import ssl
import time
import urllib.error
import urllib.request
from pathlib import Path
from urllib.parse import quote, urlsplit, urlunsplit

from autumn_my import progress
from autumn_my.config import limits
from autumn_my.errors import InputError

TIMEOUT_SECONDS = 15.0
PAUSES_SECONDS = (1.0, 3.0)
"""The wait before each retry."""

_CHUNK_BYTES = 256 * 1024
_WORTH_RETRYING = {408, 429, 500, 502, 503, 504}
USE_A_FOLDER = (
    "To work without downloading, copy the files into a folder and give it as --data DIR "
    "(or AUTUMN_MY_DATA)."
)
OTHER_ADDRESS = "If the file has moved, give its new address with --address OLD=NEW."


class Unreachable(InputError):
    """The network or the server is down, so other downloads are not worth trying."""


class _Interrupted(Exception):
    """A failure that another attempt may not meet."""


def download(address: str, target: Path, label: str) -> None:
    """Write all that an address serves to `target`."""
    for pause in (*PAUSES_SECONDS, None):
        try:
            return _attempt(address, target, label)
        except _Interrupted as failure:
            if pause is None:
                raise Unreachable(
                    f"{address}: failed {len(PAUSES_SECONDS) + 1} times ({failure}). "
                    f"Try again later. {USE_A_FOLDER}"
                ) from failure
            progress.log.warning(f"{address}: {failure}. Trying again.")
            time.sleep(pause)


def _attempt(address: str, target: Path, label: str) -> None:
    with _opened(address) as response, target.open("wb") as file:
        expected = response.length
        _refuse_too_large(address, expected or 0)
        with progress.task(label, expected) as advance:
            while chunk := _next_chunk(response):
                file.write(chunk)
                _refuse_too_large(address, file.tell())
                advance(len(chunk))
        if expected is not None and file.tell() < expected:
            raise _Interrupted(
                f"the connection was cut after {file.tell():,} of {expected:,} bytes"
            )


def _request(address: str) -> urllib.request.Request:
    parts = urlsplit(address)
    if parts.scheme not in ("http", "https") or not parts.hostname:
        raise ValueError("it must start with http:// or https://")
    encoded = urlunsplit(parts._replace(path=quote(parts.path, safe="/%+:@=,~")))
    return urllib.request.Request(encoded, headers={"User-Agent": "autumn-my"})


def _opened(address: str) -> http.client.HTTPResponse:
    try:
        # A new opener reads the proxy settings as they are now.
        return urllib.request.build_opener().open(_request(address), timeout=TIMEOUT_SECONDS)
    except urllib.error.HTTPError as error:
        error.close()
        answer = f"the server answered {error.code} {error.reason}"
        if error.code in _WORTH_RETRYING:
            raise _Interrupted(answer) from error
        raise InputError(f"{address}: {answer}. {OTHER_ADDRESS} {USE_A_FOLDER}") from error
    except urllib.error.URLError as error:
        if isinstance(error.reason, ConnectionResetError | BrokenPipeError | ssl.SSLEOFError):
            raise _Interrupted("the connection was cut") from error
        is_untrusted = isinstance(error.reason, ssl.SSLCertVerificationError)
        cause = "Its certificate is not trusted" if is_untrusted else "This machine may be offline"
        raise Unreachable(
            f"{address}: cannot be reached ({error.reason}). {cause}. {USE_A_FOLDER}"
        ) from error
    except (ValueError, http.client.InvalidURL) as error:
        raise InputError(f"{address}: is not a usable address ({error}).") from error
    except (OSError, http.client.HTTPException) as error:
        raise _Interrupted(_cause(error)) from error


def _next_chunk(response: http.client.HTTPResponse) -> bytes:
    try:
        return response.read(_CHUNK_BYTES)
    except (OSError, http.client.HTTPException) as error:
        raise _Interrupted(_cause(error)) from error


def _cause(error: Exception) -> str:
    if isinstance(error, TimeoutError):
        return f"it timed out after {TIMEOUT_SECONDS:g} seconds of silence"
    return "the connection was cut"


def _refuse_too_large(address: str, size: int) -> None:
    if size > limits.TABLE_BYTES:
        raise InputError(
            f"{address}: is beyond the limit of {limits.TABLE_BYTES:,} bytes. Check the address."
        )
