import json
from http.server import SimpleHTTPRequestHandler

import numpy as np
import pandas as pd
import pytest

import autumn_my
from autumn_my.config.loading import load_study
from autumn_my.errors import InputError
from autumn_my.inputs.fit_data import read_observations
from autumn_my.inputs.study_reader import StudyReader
from tests.loopback import only_loopback, serving  # noqa: F401

TABLE = "date,cases\n2021-01-01,4\n2021-01-02,6\n"


@pytest.fixture
def publisher(tmp_path):
    (site := tmp_path / "site").mkdir()

    class Handler(SimpleHTTPRequestHandler):
        def __init__(self, *arguments):
            super().__init__(*arguments, directory=site)

        def log_message(self, *_):
            pass

    with serving(Handler) as server:
        server.folder = site
        yield server


def study_with(tmp_path, address, files, **source):
    study = {
        "region": "Ireland",
        "start": "2020-12-31",
        "cutoff": "2021-01-02",
        "end": "2021-01-02",
        "data": {"cases": {"file": "hub/cases.csv", **source}},
        "downloads": {
            "hub": {"publisher": "A hub", "terms": "CC0", "address": address, "files": files}
        },
    }
    (path := tmp_path / "study.yml").write_text(json.dumps(study))
    return path


def test_a_missing_file_is_cured_by_fetching_it_with_its_terms(publisher, tmp_path):
    (publisher.folder / "latest.csv").write_text(TABLE)
    (publisher.folder / "tasks.json").write_text("{}")
    files = {"hub/cases.csv": "latest.csv", "hub/tasks.json": f"{publisher.url}/tasks.json"}
    study, folder = study_with(tmp_path, publisher.url, files), tmp_path / "data"
    with pytest.raises(InputError, match="Download it with `autumn-my data fetch"):
        autumn_my.data("check", study, data=folder)
    fetched = autumn_my.data("fetch", study, data=folder)
    assert fetched[["file", "terms"]].to_numpy().tolist() == [[each, "CC0"] for each in files]
    assert (folder / "hub/cases.csv").read_text() == TABLE
    assert autumn_my.data("check", study, data=folder)["source"].tolist() == ["A hub"]


def test_only_an_optional_sources_file_may_be_lacking(publisher, tmp_path):
    files, folder = {"hub/cases.csv": "gone.csv"}, tmp_path / "data"
    optional = study_with(tmp_path, publisher.url, files, optional=True)
    assert autumn_my.data("fetch", optional, data=folder).empty
    with pytest.raises(InputError, match="404"):
        autumn_my.data("fetch", study_with(tmp_path, publisher.url, files), data=folder)


@pytest.mark.parametrize(
    "path",
    ["../x.csv", "a/../../x.csv", "/x.csv", "~/x.csv", "C:/x.csv", "a\\x.csv", "Manifest.json"],
)
def test_a_study_writes_only_inside_the_data_folder(tmp_path, path):
    with pytest.raises(InputError, match="inside the data folder"):
        load_study(study_with(tmp_path, "https://example.org", {path: "x.csv"}))


def test_a_study_cannot_replace_a_presets_file(publisher, tmp_path):
    study = study_with(tmp_path, publisher.url, {"moh/epidemic/icu.csv": "x.csv"})
    with pytest.raises(InputError, match="in a preset's folder"):
        autumn_my.data("fetch", study, data=tmp_path / "data")


@pytest.mark.parametrize("address", ["", "http://example.org", "ftp://example.org", "file:///a"])
def test_an_address_must_be_https(tmp_path, address):
    with pytest.raises(InputError, match="starts with https://"):
        load_study(study_with(tmp_path, address, {"hub/cases.csv": "x.csv"}))


def test_influenza_is_fetched_and_later_weeks_do_not_reach_its_fit(publisher, data_dir, tmp_path):
    hub, coverage = "flu-scenario-modeling-hub/main", "flu-scenario-modeling-hub_resources/main"
    places = {"time-series": f"{hub}/target-data", "tasks": f"{hub}/hub-config"}
    rounds = {"2022_23": 1, "2023_24": 4, "2024_25": 5, "2025_26": 6}
    places |= {f"Age*{years}": f"{coverage}/Rd{n}_datasets" for years, n in rounds.items()}
    for name, place in places.items():
        (folder := publisher.folder / place).mkdir(parents=True)
        (file,) = (data_dir / "flu").glob(f"{name}*")
        (folder / file.name).write_bytes(file.read_bytes())
    ages = ["0-130", "0-4", "5-17", "18-49", "50-64", "65-130"]
    weeks = pd.date_range("2025-08-16", periods=40, freq="7D").date
    with (publisher.folder / places["time-series"] / "time-series.csv").open("a") as series:
        series.writelines(f"{week},US,999999,{age},inc hosp\n" for week in weeks for age in ages)
    moved = {"https://raw.githubusercontent.com/midas-network": publisher.url}
    fetched = autumn_my.data("fetch", "influenza", data=tmp_path / "data", address=moved)
    assert fetched["status"].tolist() == ["downloaded"] * 6
    study = load_study("influenza")
    longer, kept = (StudyReader(study, each) for each in (tmp_path / "data", data_dir))
    assert longer.reports("admissions")["value"].iloc[-1] == 999_999
    kinds = dict.fromkeys(study.targets, "flow")
    found = read_observations(longer, kinds)
    for key, expected in read_observations(kept, kinds).items():
        for part in ("values", "days", "weights", "totals", "prior_counts"):
            np.testing.assert_array_equal(getattr(found[key], part), getattr(expected, part))
