"""One download, with a time-out and retries, that is whole or fails."""

import ssl
import time
from pathlib import Path

import httpx

from autumn_my import progress
from autumn_my.errors import InputError
from autumn_my.inputs.publishers.http_client import open_client, proxy_for
from autumn_my.inputs.publishers.response_body import (
    Interrupted,
    confirm_size,
    content,
    marks_its_end,
)

TIMEOUT_SECONDS = 15.0
PAUSES_SECONDS = (1.0, 3.0)
"""The wait before each retry."""

_WORTH_RETRYING = {408, 429, 500, 502, 503, 504}
_COMPARED_BYTES = 2**20
USE_A_FOLDER = (
    "To work without downloading, copy the files into a folder and give it as --data DIR "
    "(or AUTUMN_MY_DATA)."
)
OTHER_ADDRESS = "If the file has moved, give its new address with --address OLD=NEW."


class Unreachable(InputError):
    """The network or the server is down, so other downloads are not worth trying."""


def download(address: str, target: Path, label: str, earlier: Path | None = None) -> None:
    """Write all that an address serves to `target`. `earlier` is where an older copy would be."""
    for pause in (*PAUSES_SECONDS, None):
        try:
            is_surely_whole = _attempt(address, target, label)
            break
        except Interrupted as failure:
            if pause is None:
                raise Unreachable(
                    f"{address}: failed {len(PAUSES_SECONDS) + 1} times ({failure}). "
                    f"Try again later. {USE_A_FOLDER}"
                ) from failure
            progress.log.warning(f"{address}: {failure}. Trying again.")
            time.sleep(pause)
    if is_surely_whole:
        return
    if earlier is not None and _is_only_the_start(target, earlier):
        raise InputError(
            f"{address}: looks cut off, since it gave only the start of {earlier}. Try again "
            "later, or move that file away if the publisher has shortened it."
        )
    progress.log.warning(
        f"{address}: the server does not say how long the file is, so a cut cannot be ruled out. "
        f"Two downloads both had {target.stat().st_size:,} bytes. `autumn-my data check` shows "
        "where the data end."
    )


def _attempt(address: str, target: Path, label: str) -> bool:
    """False if the server gives no way to tell that the file is whole."""
    try:
        url = httpx.URL(address)
        if url.scheme not in ("http", "https") or not url.host:
            raise httpx.InvalidURL("it must start with http:// or https://")
        if (url.port or 0) not in range(2**16):
            raise httpx.InvalidURL(f"there is no port {url.port}")
        with open_client(TIMEOUT_SECONDS) as client:
            with client.stream("GET", url, headers={"Accept-Encoding": "gzip"}) as response:
                _require_success(response, address)
                if url.scheme == "https" and response.url.scheme != "https":
                    raise InputError(f"{address}: redirects to plain http. {OTHER_ADDRESS}")
                with target.open("wb") as file:
                    file.writelines(content(response, address, label))
            # Nothing asked for a part of the file, so one that calls itself a part is checked.
            if marks_its_end(response) and response.status_code != 206:
                return True
            return confirm_size(client, address, label, target.stat().st_size)
    except (httpx.InvalidURL, httpx.UnsupportedProtocol, UnicodeError) as error:
        raise InputError(f"{address}: is not a usable address ({error}).") from error
    except httpx.RequestError as error:
        raise _explained(error, address) from error


def _require_success(response: httpx.Response, address: str) -> None:
    answer = f"the server answered {response.status_code} {response.reason_phrase}".strip()
    if response.status_code in _WORTH_RETRYING:
        raise Interrupted(answer)
    if response.status_code == 407:
        raise Unreachable(f"{address}: {answer}. {_check_proxy(response.url)} {USE_A_FOLDER}")
    if not response.is_success:
        raise InputError(f"{address}: {answer}. {OTHER_ADDRESS} {USE_A_FOLDER}")


def _explained(error: httpx.RequestError, address: str) -> Exception:
    if isinstance(error, httpx.TooManyRedirects):
        return InputError(f"{address}: redirects without end. {OTHER_ADDRESS}")
    if isinstance(error, httpx.ReadTimeout | httpx.WriteTimeout):
        return Interrupted(f"it timed out after {TIMEOUT_SECONDS:g} seconds of silence")
    cause = _system_error(error)
    connected = not isinstance(error, httpx.ConnectError | httpx.ConnectTimeout | httpx.ProxyError)
    was_reset = isinstance(cause, ConnectionResetError | BrokenPipeError | ssl.SSLEOFError)
    if connected or was_reset:
        return Interrupted("the connection was cut")
    if isinstance(cause, ssl.SSLCertVerificationError):
        reason = getattr(cause, "verify_message", None) or cause
        return Unreachable(
            f"{address}: its certificate is not trusted ({reason}). Check the address and this "
            "machine's clock. If your organisation signs or inspects connections, add its root "
            "certificate to the system's store, or set SSL_CERT_FILE to a PEM file that holds it. "
            f"A bare Linux may need the package ca-certificates. {USE_A_FOLDER}"
        )
    if proxy_for(error.request.url):
        advice = _check_proxy(error.request.url)
    elif isinstance(cause, ssl.SSLError):
        advice = "Check that this server speaks https."
    else:
        advice = "This machine may be offline."
    return Unreachable(f"{address}: cannot be reached ({error}). {advice} {USE_A_FOLDER}")


def _system_error(error: BaseException | None) -> BaseException | None:
    """The socket's or TLS's own error, which httpx wraps twice."""
    while error is not None and not isinstance(error, OSError):
        error = error.__cause__ or error.__context__
    return error


def _check_proxy(url: httpx.URL) -> str:
    """The proxy's address is not shown, since it may hold a password."""
    return (
        f"Check the proxy in {url.scheme}_proxy or the system's settings, or list {url.host} in "
        "no_proxy."
    )


def _is_only_the_start(new: Path, earlier: Path) -> bool:
    if not earlier.is_file() or new.stat().st_size >= earlier.stat().st_size:
        return False
    with new.open("rb") as start, earlier.open("rb") as whole:
        pieces = iter(lambda: start.read(_COMPARED_BYTES), b"")
        return all(piece == whole.read(len(piece)) for piece in pieces)
