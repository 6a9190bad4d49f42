"""`data fetch` against a loopback server. No test knows a way to any other address."""

import hashlib
import io
import json
import socket
import threading
import zipfile
from functools import partial

import pytest
from typer.testing import CliRunner

import autumn_my
from autumn_my.cli import app
from autumn_my.errors import InputError
from autumn_my.inputs.publishers import download
from autumn_my.inputs.publishers.catalogue import PUBLISHERS
from tests.loopback import QuietHandler, only_loopback, serving  # noqa: F401

fetch = partial(autumn_my.data, "fetch")

TABLE = b"date,cases_new,deaths_new\n2021-01-01,100,1\n2021-01-02,200,2\n"
CASES, DEATHS = "moh/epidemic/cases_malaysia.csv", "moh/epidemic/deaths_malaysia.csv"
GOOGLE = [f"{year}_MY_Region_Mobility_Report.csv" for year in (2020, 2021, 2022)]
BOTH = {"data": "null", "data.cases": "moh", "data.deaths": "moh"}
MOBILITY = {"data": "null", "data.mobility": "google"}


class Handler(QuietHandler):
    def do_GET(self):
        self.server.asked.append(self.path[1:])
        replies = self.server.replies.get(self.path[1:], [TABLE])
        reply = replies.pop(0) if len(replies) > 1 else replies[0]
        if reply == "stall":
            self.server.finished.wait(5)
        elif isinstance(reply, int):
            self.send_error(reply)
        else:
            self.send_response(200)
            if reply != "cut without a length":
                self.send_header(
                    "Content-Length", len(reply if isinstance(reply, bytes) else TABLE)
                )
            self.end_headers()
            self.wfile.write(reply if isinstance(reply, bytes) else TABLE[:-4])


@pytest.fixture
def server():
    with serving(Handler) as running:
        running.replies, running.finished = {}, threading.Event()
        yield running
        running.finished.set()


@pytest.fixture
def run(server, tmp_path):
    def call(sources=BOTH, mirror=server.url, **options):
        sources = {"targets": "null", **sources}
        return fetch("paper", set=sources, data=tmp_path, mirror=mirror, **options)

    return call


def saved(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def test_only_the_needed_files_are_fetched_and_each_is_recorded(run, server, tmp_path):
    table = run()
    assert server.asked == [CASES, DEATHS] == table["file"].tolist()
    assert saved(tmp_path) == {CASES, DEATHS, "manifest.json"}
    assert (tmp_path / CASES).read_bytes() == TABLE
    record = json.loads((tmp_path / "manifest.json").read_text())["files"][CASES]
    assert record["address"] == f"{server.url}/{CASES}"
    assert record["sha256"] == hashlib.sha256(TABLE).hexdigest()
    assert record["fetched"].endswith("+00:00")
    assert set(table["terms"]) == {PUBLISHERS["moh"].terms}


def test_the_command_prints_the_files_and_their_terms_of_use(server, tmp_path):
    sets = [f"--set={key}={value}" for key, value in ({"targets": "null"} | BOTH).items()]
    words = ["data", "fetch", "paper", "--mirror", server.url, "--data", str(tmp_path), *sets]
    result = CliRunner().invoke(app, words, catch_exceptions=False)
    assert (result.exit_code, server.asked) == (0, [CASES, DEATHS])
    assert CASES in result.stdout
    assert PUBLISHERS["moh"].terms in result.stdout


def test_a_file_that_is_there_is_fetched_again_only_by_force(run, server, tmp_path, caplog):
    run()
    (tmp_path / CASES).write_text("edited")
    assert set(run()["status"]) == {"present"}
    assert len(server.asked) == 2
    assert "has changed since it was downloaded" in caplog.text
    assert set(run(force=True)["status"]) == {"downloaded"}
    assert (tmp_path / CASES).read_bytes() == TABLE


@pytest.mark.parametrize("fault", ["cut", 503])
def test_a_passing_fault_is_retried(run, server, tmp_path, fault):
    server.replies[CASES] = [fault, fault, TABLE]
    run()
    assert (tmp_path / CASES).read_bytes() == TABLE


@pytest.mark.parametrize(
    ("reply", "attempts", "message"),
    [
        ("cut", 3, "connection was cut"),
        ("cut without a length", 2, "cut off"),
        (404, 1, "answered 404"),
        (b"<!DOCTYPE html>\n<html>Sign in, please</html>", 1, "a web page"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:0\n", 1, "Git LFS pointer"),
        (b"404: Not Found", 1, "did not serve a table"),
        (b"", 1, "is empty"),
    ],
)
def test_a_bad_download_is_named_and_leaves_the_earlier_file(
    run, server, tmp_path, reply, attempts, message
):
    run()
    server.asked.clear()
    server.replies[CASES] = [reply]
    with pytest.raises(InputError, match=f"{server.url}/{CASES}.*{message}"):
        run(force=True)
    assert server.asked.count(CASES) == attempts
    assert (tmp_path / CASES).read_bytes() == TABLE
    assert saved(tmp_path) == {CASES, DEATHS, "manifest.json"}


def test_one_missing_file_does_not_stop_the_others(run, server, tmp_path):
    server.replies[CASES] = [404]
    with pytest.raises(InputError, match="--address"):
        run()
    assert saved(tmp_path) == {DEATHS, "manifest.json"}


def test_a_silent_server_times_out(run, server, monkeypatch):
    monkeypatch.setattr(download, "TIMEOUT_SECONDS", 0.2)
    server.replies[CASES] = ["stall"]
    with pytest.raises(InputError, match="timed out"):
        run()


def test_offline_it_stops_at_the_first_file_and_explains_the_data_folder(run, caplog):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match=r"offline.*--data") as raised:
            run(mirror=f"http://127.0.0.1:{closed.getsockname()[1]}")
    assert DEATHS not in str(raised.value)
    assert "Trying again" not in caplog.text


def packed(names):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name in names:
            archive.writestr(name, TABLE)
    return content.getvalue()


def test_an_archive_is_fetched_once_and_only_the_needed_members_are_kept(run, server, tmp_path):
    server.replies["all.zip"] = [packed([*GOOGLE, "2020_IE_Region_Mobility_Report.csv"])]
    run(MOBILITY, address={PUBLISHERS["google"].address: f"{server.url}/all.zip"})
    assert server.asked == ["all.zip"]
    assert saved(tmp_path) == {"manifest.json", *(f"google/{name}" for name in GOOGLE)}


@pytest.mark.parametrize(
    ("reply", "message"),
    [(packed(["other.csv"]), "does not hold 2020_MY"), (b"<html>", "web page"), (b"x", "zip")],
    ids=range(3),
)
def test_a_bad_archive_is_named(run, server, tmp_path, reply, message):
    server.replies["all.zip"] = [reply]
    with pytest.raises(InputError, match=f"all.zip: .*{message}"):
        run(MOBILITY, address={PUBLISHERS["google"].address: f"{server.url}/all.zip"})
    assert not saved(tmp_path)


def test_an_override_that_would_do_nothing_is_refused(run, server):
    with pytest.raises(InputError, match="none of the study's addresses starts with"):
        run(address={"htps://": server.url})


def test_only_web_addresses_are_used(run, tmp_path):
    with pytest.raises(InputError, match="must start with http"):
        run(mirror=tmp_path.as_uri())


def test_a_manifest_from_a_later_release_is_refused_before_any_download(run, server, tmp_path):
    (tmp_path / "manifest.json").write_text('{"format_version": 99, "files": {}}')
    with pytest.raises(InputError, match="format version 99"):
        run()
    assert not server.asked


def test_only_a_required_files_failure_fails_the_fetch(run, server, tmp_path, caplog):
    server.replies[DEATHS] = [404]
    sources = {"data": "null", "data.deaths": "{preset: moh, optional: true}", "data.cases": "moh"}
    assert run(sources)["file"].tolist() == [CASES]
    assert server.asked == [CASES, DEATHS]
    assert f"optional files were not fetched: {DEATHS}" in caplog.text
    with pytest.raises(InputError, match="404"):
        run(sources | {"data.deaths_by_status": "moh"})


def test_south_africas_files_come_from_their_publishers_folder(server, tmp_path):
    moved = {PUBLISHERS["covid19za"].address: f"{server.url}/"}
    table = fetch("south-africa", set={"data.mobility": "null"}, data=tmp_path, address=moved)
    assert table["file"].tolist() == [f"za/{name}" for name in server.asked]
    assert len(server.asked) == 5
