"""An HTTP client that uses this machine's proxies and trusts what its system trusts."""

import os
import ssl
from contextlib import ExitStack, suppress
from urllib.request import getproxies, proxy_bypass

import httpx
import truststore


def open_client(timeout_seconds: float) -> httpx.Client:
    return httpx.Client(
        transport=_SystemTransport(),
        timeout=timeout_seconds,
        follow_redirects=True,
        headers={"User-Agent": "autumn-my"},
    )


def proxy_for(url: httpx.URL) -> str | None:
    """The proxy that the environment, or else the system's settings, name for an address."""
    proxy = getproxies().get(url.scheme)
    if not proxy or proxy_bypass(url.netloc.decode("ascii")):
        return None
    return proxy if "://" in proxy else f"http://{proxy}"


class _SystemTransport(httpx.BaseTransport):
    """httpx's own choice of proxy ignores the system's exceptions, and fails on settings that
    are meant for other programs: a SOCKS `all_proxy`, or an IPv6 range in `no_proxy`."""

    def __init__(self) -> None:
        self._opened = ExitStack()

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        is_secure = request.url.scheme == "https"
        tls = _trusted() if is_secure else ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        route = httpx.HTTPTransport(verify=tls, proxy=_proxy(request.url))
        return self._opened.enter_context(route).handle_request(request)

    def close(self) -> None:
        self._opened.close()


def _proxy(url: httpx.URL) -> httpx.Proxy | None:
    if (address := proxy_for(url)) is None:
        return None
    try:
        proxy = httpx.URL(address)
    except httpx.InvalidURL:
        proxy = httpx.URL()
    if proxy.scheme not in ("http", "https") or not proxy.host:
        raise httpx.ProxyError("the proxy's address is not of the form http://HOST:PORT")
    return httpx.Proxy(proxy, ssl_context=_trusted() if proxy.scheme == "https" else None)


def _trusted() -> ssl.SSLContext:
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    # On macOS and Windows, truststore does not read OpenSSL's variables.
    for place, variable in (("cafile", "SSL_CERT_FILE"), ("capath", "SSL_CERT_DIR")):
        if value := os.environ.get(variable):
            with suppress(OSError):
                context.load_verify_locations(**{place: value})
    return context
