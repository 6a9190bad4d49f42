"""Every way in which a body can end, and certificates and proxies, against loopback servers."""

import base64
import gzip
import select
import socket
import ssl
from contextlib import suppress

import pytest
import trustme
from hypothesis import given
from hypothesis import strategies as st

from autumn_my.config import limits
from autumn_my.errors import InputError
from autumn_my.inputs.publishers import response_body
from autumn_my.inputs.publishers.catalogue import RemoteFile
from autumn_my.inputs.publishers.download import Unreachable, download
from autumn_my.inputs.publishers.fetch import fetch_address
from tests.loopback import QuietHandler, only_loopback, serving  # noqa: F401

START = b"date,cases\n2021-01-01,100\n"
TABLE = START + b"2021-01-02,200\n"


def reply(body=b"", *headers, status="200 OK"):
    return (
        "\r\n".join([f"HTTP/1.1 {status}", "Connection: close", *headers, "", ""]).encode() + body
    )


def chunks(*pieces):
    return b"".join(b"%x\r\n%b\r\n" % (len(piece), piece) for piece in pieces)


def gzip_without_its_end(text):
    """Every line can be unpacked from it, but the checksum is missing."""
    return gzip.compress(text)[:-8]


LENGTH, CHUNKED = f"Content-Length: {len(TABLE)}", "Transfer-Encoding: chunked"
GZIP = "Content-Encoding: gzip"
WHOLE = reply(TABLE, LENGTH)
TAIL = reply(b"\n", f"Content-Range: bytes 40-40/{len(TABLE)}", status="206 Partial Content")


class Scripted(QuietHandler):
    """Sends raw replies in turn, and the last one from then on."""

    def do_GET(self):
        self.server.asked.append((self.command, self.path, self.headers))
        script = self.server.script
        kind = "range" if "Range" in self.headers and "range" in script else self.command
        replies = script.get(kind, [reply(status="501 Not Implemented")])
        self.wfile.write(replies.pop(0) if len(replies) > 1 else replies[0])

    do_HEAD = do_GET


@pytest.fixture
def server():
    with serving(Scripted) as running:
        running.script = {"GET": [WHOLE]}
        yield running


@pytest.fixture
def get(server, tmp_path):
    def call(*replies, url=f"{server.url}/a.csv", **others):
        server.script |= {"GET": list(replies or [WHOLE])}
        server.script |= {kind: [answer] for kind, answer in others.items()}
        download(url, tmp_path / "new", "a.csv")
        return (tmp_path / "new").read_bytes()

    return call


@pytest.mark.parametrize(
    "whole",
    [
        WHOLE,
        reply(chunks(START, TABLE[len(START) :], b""), CHUNKED),
        reply(gzip.compress(TABLE), GZIP),
        reply(gzip.compress(START) + gzip.compress(TABLE[len(START) :]), GZIP),
        reply(chunks(gzip.compress(TABLE), b""), CHUNKED, GZIP),
        reply(TABLE, LENGTH, "Content-Encoding: UTF-8"),
    ],
    ids=range(6),
)
def test_a_body_that_marks_its_end_is_asked_for_once(get, server, caplog, whole):
    assert get(whole) == TABLE
    assert (len(server.asked), caplog.text) == (1, "")


@pytest.mark.parametrize(
    ("cut", "others"),
    [
        (reply(START, LENGTH), {}),
        (reply(chunks(START), CHUNKED), {}),
        (reply(gzip_without_its_end(START), GZIP), {}),
        (reply(chunks(gzip_without_its_end(START), b""), CHUNKED, GZIP), {}),
        (reply(START), {"HEAD": reply(b"", LENGTH)}),
        (reply(START), {"range": TAIL}),
        (reply(START), {"range": WHOLE}),
        (reply(START), {"range": reply(TABLE)}),
        (reply(START, f"Content-Length: {len(START)}", status="206 Part"), {"range": TAIL}),
    ],
    ids=range(9),
)
def test_a_cut_at_a_lines_end_is_retried_and_never_accepted(get, cut, others):
    with pytest.raises(Unreachable, match=r"failed 3 times \(the connection was cut"):
        get(cut, **others)
    assert get(cut, cut, WHOLE, **others) == TABLE


@pytest.mark.parametrize(
    "others",
    [
        {"HEAD": reply(b"", LENGTH)},
        {"range": TAIL},
        {"range": TAIL, "HEAD": reply(b"", "Content-Length: 0")},
        {"range": TAIL, "HEAD": b""},
        {"range": WHOLE},
    ],
    ids=range(5),
)
def test_a_size_that_is_stated_on_asking_settles_it(get, caplog, others):
    assert (get(reply(TABLE), **others), caplog.text) == (TABLE, "")


@pytest.mark.parametrize("others", [{}, {"range": reply(status="400 Bad Request")}], ids=range(2))
def test_with_no_size_at_all_two_downloads_must_agree_and_a_notice_says_so(get, caplog, others):
    assert get(reply(START), reply(TABLE), **others) == TABLE
    assert "cut after 26 of 41 bytes. Trying again" in caplog.text
    assert "a cut cannot be ruled out. Two downloads both had 41 bytes" in caplog.text


def test_an_unconfirmed_start_of_the_earlier_copy_does_not_replace_it(server, tmp_path):
    blank = dict.fromkeys(RemoteFile._fields)
    file = RemoteFile(**blank | {"url": f"{server.url}/a.csv", "relative_path": "a.csv"})

    def fetched(answer):
        server.script["GET"] = [answer]
        list(fetch_address([file], tmp_path))
        return (tmp_path / "a.csv").read_bytes()

    assert fetched(reply(TABLE)) == fetched(reply(TABLE)) == TABLE
    with pytest.raises(InputError, match=r"looks cut off.*move that file away"):
        fetched(reply(START))
    assert (tmp_path / "a.csv").rename(tmp_path / "away.csv").read_bytes() == TABLE
    assert fetched(reply(START)) == START


@given(st.binary(max_size=40), st.integers(1, 30_000), st.integers(1, 300), st.data())
def test_gzip_is_unpacked_however_it_arrives_and_any_cut_shows(text, repeats, step, data):
    packed = gzip.compress(text * repeats)

    def unpacked(sent):
        pieces = (sent[at : at + step] for at in range(0, len(sent), step))
        return b"".join(response_body._gunzipped(pieces))

    assert unpacked(packed) == text * repeats
    with pytest.raises(response_body.Interrupted):
        unpacked(packed[: data.draw(st.integers(0, len(packed) - 1))])


@pytest.mark.parametrize(
    "large",
    [
        reply(b"", "Content-Length: 1001"),
        reply(bytes(1001)),
        reply(gzip.compress(bytes(1001)), GZIP),
    ],
    ids=range(3),
)
def test_the_size_limit_holds_after_unpacking(get, server, monkeypatch, large):
    monkeypatch.setattr(limits, "TABLE_BYTES", 1000)
    with pytest.raises(InputError, match="beyond the limit of 1,000 bytes"):
        get(large)
    assert len(server.asked) == 1


def test_redirects_are_followed_and_names_are_quoted(get, server):
    moved = reply(b"", "Location: /b.csv", status="302 Found")
    assert get(moved, WHOLE, url=f"{server.url}/São Tomé%2B.csv?x=1") == TABLE
    paths = [path for _, path, _ in server.asked]
    assert paths == ["/S%C3%A3o%20Tom%C3%A9%2B.csv?x=1", "/b.csv"]


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (reply(b"", "Location: /a.csv", status="302 Found"), "redirects without end"),
        (reply(b"", "Location: ftp://127.0.0.1/a", status="302 Found"), "not a usable address"),
        (reply(TABLE, "Content-Encoding: br"), "encoding 'br'"),
        (reply(TABLE, GZIP), "damaged"),
        (b"not HTTP\r\n\r\n", "failed 3 times"),
    ],
    ids=range(5),
)
def test_a_strange_reply_is_named(get, answer, message):
    with pytest.raises(InputError, match=message):
        get(answer)


@pytest.mark.parametrize("url", ["http://", "http://127.0.0.1:port/", "http://[::1/", "a.csv"])
def test_a_malformed_address_is_named(get, url):
    with pytest.raises(InputError, match="not a usable address"):
        get(url=url)


@pytest.fixture
def authority(tmp_path):
    made = trustme.CA()
    made.cert_pem.write_to_path(tmp_path / "root.pem")
    return made


def secure(authority, name="127.0.0.1"):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert(name).configure_cert(context)
    return serving(Scripted, context)


def test_an_unknown_certificate_is_refused_and_the_cure_works(
    get, authority, tmp_path, monkeypatch, caplog
):
    with secure(authority) as site, secure(authority, "another.test") as misnamed:
        site.script = misnamed.script = {"GET": [WHOLE]}
        with pytest.raises(Unreachable, match=r"certificate is not trusted.*SSL_CERT_FILE"):
            get(url=site.url)
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "root.pem"))
        assert get(url=site.url) == TABLE
        with pytest.raises(Unreachable, match="certificate is not trusted"):
            get(url=misnamed.url)
    assert (len(site.asked), len(misnamed.asked), caplog.text) == (1, 0, "")


def test_a_secure_address_may_not_lead_to_a_plain_one(
    get, server, authority, tmp_path, monkeypatch
):
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "root.pem"))
    with secure(authority) as site:
        site.script = {"GET": [reply(b"", f"Location: {server.url}/b.csv", status="302 Found")]}
        with pytest.raises(InputError, match="redirects to plain http"):
            get(url=site.url)


class Tunnel(QuietHandler):
    """A proxy with a password, which leads only to the test's own site."""

    def do_CONNECT(self):
        self.server.asked.append(self.path)
        if self.headers["Proxy-Authorization"] != f"Basic {base64.b64encode(b'me:right').decode()}":
            return self.send_error(407)
        with socket.create_connection(self.server.site) as site, suppress(OSError):
            self.wfile.write(b"HTTP/1.1 200 OK\r\n\r\n")
            other = {site: self.connection, self.connection: site}
            while piece := (ready := select.select(list(other), [], [])[0][0]).recv(2**16):
                other[ready].sendall(piece)


def test_https_goes_through_the_proxy_whose_password_is_never_shown(
    get, authority, tmp_path, monkeypatch
):
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "root.pem"))
    monkeypatch.delenv("no_proxy")
    with secure(authority) as site, serving(Tunnel) as proxy:
        site.script, proxy.site = {"GET": [WHOLE]}, site.server_address
        for start in ("http://me:wrong@", "socks5://me:wrong@"):
            monkeypatch.setenv("https_proxy", f"{start}127.0.0.1:{proxy.server_port}")
            with pytest.raises(Unreachable, match="Check the proxy in https_proxy") as raised:
                get(url=site.url)
            assert "wrong" not in str(raised.value)
        monkeypatch.setenv("https_proxy", f"me:right@127.0.0.1:{proxy.server_port}")
        assert get(url=site.url) == TABLE
    assert proxy.asked == [f"127.0.0.1:{site.server_port}"] * 2


def test_no_proxy_is_honoured_and_settings_for_other_programs_do_no_harm(get, server, monkeypatch):
    with serving(Scripted) as proxy:
        proxy.script = {"GET": [reply(b"proxy", "Content-Length: 5")]}
        monkeypatch.setenv("http_proxy", proxy.url)
        monkeypatch.setenv("all_proxy", proxy.url.replace("http", "socks5"))
        monkeypatch.setenv("no_proxy", "fd00::/8")
        assert get() == b"proxy"
        monkeypatch.setenv("no_proxy", "fd00::/8,127.0.0.1")
        assert get() == TABLE
    assert [path for _, path, _ in proxy.asked] == [f"{server.url}/a.csv"]
