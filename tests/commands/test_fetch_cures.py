"""Each error that names `data fetch` is cured by that command, against a loopback mirror."""

import re
import shlex
import socket
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import autumn_my
from autumn_my.cli import app
from autumn_my.config.loading import load_study
from autumn_my.errors import InputError
from autumn_my.inputs.study_reader import StudyReader

DATES = pd.date_range("2021-06-01", "2021-08-31")


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """Serves what `put` saves. No other host can be looked up."""
    resolve = socket.getaddrinfo

    def guarded(host, *arguments, **options):
        assert host == "127.0.0.1"
        return resolve(host, *arguments, **options)

    def put(name, **columns):
        path = tmp_path / "served" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        table = pd.DataFrame(columns)
        (table.to_parquet if name.endswith("parquet") else table.to_csv)(path, index=False)

    monkeypatch.setattr(socket, "getaddrinfo", guarded)
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setenv("AUTUMN_MY_DATA", str(tmp_path / "usual"))
    handler = partial(Quiet, directory=tmp_path / "served")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        server.url, server.put = f"http://127.0.0.1:{server.server_port}", put
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def follow_cure(mirror, action):
    with pytest.raises(InputError) as raised:
        action()
    words = shlex.split(re.search(r"`autumn-my (data fetch .*?)`", str(raised.value))[1])
    result = CliRunner().invoke(app, [*words, "--mirror", mirror.url], catch_exceptions=False)
    assert result.exit_code == 0, result.stderr
    return str(raised.value)


@pytest.fixture
def ministry(mirror):
    """Half are vaccinated, and have one case in six: an effectiveness of 80%."""
    doses = {"cumul_partial": 500, "cumul_full": 500, "cumul_booster": 0}
    for scope, place in {"malaysia": {}, "state": {"state": "Johor"}}.items():
        mirror.put(f"moh/vaccination/vax_{scope}.csv", date=DATES, **place, **doses)
        for kind in ("cases", "deaths"):
            counts = {f"{kind}_{s}": n for s, n in {"unvax": 5, "pvax": 0, "fvax": 1}.items()}
            counts[f"{kind}_boost"] = 0
            mirror.put(f"moh/epidemic/{kind}_{scope}.csv", date=DATES[40:], **place, **counts)
    mirror.put("moh/static/population.csv", state=["Malaysia", "Johor"], pop=1000)
    mirror.put("moh/epidemic/linelist/linelist_cases.parquet", date=DATES, age=40)
    mirror.put("moh/epidemic/linelist/linelist_deaths.csv", date=DATES, age=80)
    return mirror


@pytest.mark.parametrize("region", [None, "Johor"])
def test_screening_runs_after_its_cure(ministry, tmp_path, region):
    screen = partial(autumn_my.ve, "screening", data=tmp_path / "my data", region=region)
    follow_cure(ministry, screen)
    (tmp_path / "my data/moh/static/population.csv").unlink()
    assert "population.csv" in follow_cure(ministry, screen)
    assert screen().set_index("status").loc["full", "ve"] == pytest.approx(80)


def test_the_line_lists_arrive_where_the_cohorts_error_says(ministry):
    message = follow_cure(ministry, partial(autumn_my.ve, "cohort"))
    cases, deaths = map(Path, message.split()[-2:])
    assert {*pd.read_parquet(cases)["age"], *pd.read_csv(deaths)["age"]} == {40, 80}


def test_the_ministrys_doses_bring_the_population_that_screening_needs(ministry):
    doses = {"data": "null", "targets": "null", "data.doses": "{preset: moh, by_age: null}"}
    table = autumn_my.data("fetch", "paper", set=doses, mirror=ministry.url)
    assert table["file"].tolist()[1:] == ["moh/static/population.csv"]


def test_a_studys_cure_repeats_its_settings_and_folder(mirror, tmp_path):
    mirror.put("owid/owid-covid-data.csv", iso_code="KEN", date=DATES, new_cases=12)
    dates = {"start": "2021-06-01", "cutoff": DATES[-1].date(), "end": "2021-09-30"}
    changes = dates | {"data": {"mobility": None}, "calibration.chains": 3}
    study = load_study("covid", overrides=changes, region="Kenya")
    reader = StudyReader(study, tmp_path / "my data")
    assert "chains" not in follow_cure(mirror, partial(reader.series, "cases"))
    assert {*reader.series("cases")} == {12}


def fetch_owid(**options):
    table = autumn_my.data("fetch", "ireland", set={"data.mobility": "null"}, **options)
    cases = StudyReader(load_study("ireland")).series("cases")
    return *table.loc[0, ["file", "status"]], cases.iloc[0]


def test_owids_maintained_file_is_fetched_and_the_frozen_one_stands_in(mirror, caplog):
    mirror.put("owid/owid-covid-data.csv", iso_code="IRL", date=DATES, new_cases=1)
    assert fetch_owid(mirror=mirror.url) == ("owid/owid-covid-data.csv", "downloaded", 1)
    mirror.put("owid/compact.csv", code="IRL", date=DATES, new_cases=2)
    assert fetch_owid(mirror=mirror.url) == ("owid/owid-covid-data.csv", "present", 1)
    assert "--force downloads owid/compact.csv" in caplog.text
    assert fetch_owid(mirror=mirror.url, force=True) == ("owid/compact.csv", "downloaded", 2)


def test_if_both_editions_fail_the_error_begins_with_the_maintained_one(mirror):
    mirror.put("owid/compact.csv", code=[], date=[], new_cases=[])
    with pytest.raises(InputError, match=r"compact.csv: has no rows.*\n.*owid-covid-data.csv.*404"):
        fetch_owid(mirror=mirror.url)


@pytest.mark.parametrize(
    ("old", "file"),
    [
        ("https://catalog.ourworldindata.org/garden/covid/latest/compact", "compact.csv"),
        (
            "https://raw.githubusercontent.com/owid/covid-19-data/master/public/data",
            "owid-covid-data.csv",
        ),
    ],
)
def test_an_address_of_either_edition_can_be_replaced(mirror, old, file):
    mirror.put(file, code="IRL", date=DATES, new_cases=3)
    assert fetch_owid(address={old: mirror.url}) == (f"owid/{file}", "downloaded", 3)
