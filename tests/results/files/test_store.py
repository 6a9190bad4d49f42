import csv
import datetime
import json
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from autumn_my.errors import InputError
from autumn_my.results.files import store


@pytest.fixture
def dataset():
    return xr.Dataset(
        {"deaths": (("scenario", "date"), [[1.5, 2.5], [0.1, np.nan]], {"units": "people"})},
        coords={"scenario": ["baseline", "=1+1 é"], "date": pd.date_range("2021-06-03", periods=2)},
    )


@pytest.mark.parametrize("in_memory", [0, 10**8])
def test_a_dataset_comes_back_as_written(dataset, tmp_path, monkeypatch, in_memory):
    monkeypatch.setattr(store, "_LARGEST_IN_MEMORY", in_memory)
    dataset.attrs = {"fit": True, "day": datetime.date(2021, 6, 3), "notes": ["a"], "none": None}
    store.write_netcdf(dataset, tmp_path / "a.nc")
    back = store.read_netcdf(tmp_path / "a.nc")
    xr.testing.assert_equal(back, dataset)
    assert back.attrs == {"format_version": 1, "fit": 1, "day": "2021-06-03", "notes": '["a"]'}
    assert "format_version" not in dataset.attrs


def test_a_posterior_keeps_its_groups_and_another_file_is_refused_as_one(dataset, tmp_path):
    store.write_netcdf(xr.DataTree.from_dict({"posterior": dataset}), tmp_path / "posterior.nc")
    back = store.read_posterior(tmp_path / "posterior.nc")
    xr.testing.assert_equal(back["posterior"].to_dataset(), dataset)
    store.write_netcdf(dataset, tmp_path / "scenarios.nc")
    with pytest.raises(InputError, match="holds no posterior"):
        store.read_posterior(tmp_path / "scenarios.nc")


def test_files_from_a_later_release_are_refused(dataset, tmp_path):
    store.write_netcdf(dataset.assign_attrs(format_version=2), tmp_path / "a.nc")
    store.write_json({"format_version": 2}, tmp_path / "a.json")
    with pytest.raises(InputError, match=r"a\.nc: has format version 2.*Upgrade"):
        store.read_netcdf(tmp_path / "a.nc")
    with pytest.raises(InputError, match=r"a\.json: has format version 2.*Upgrade"):
        store.read_json(tmp_path / "a.json")


@pytest.mark.parametrize("kept", [0, 5, 700, -200])
def test_a_cut_file_is_refused_by_name(dataset, tmp_path, kept):
    path = tmp_path / "a.nc"
    store.write_netcdf(dataset, path)
    path.write_bytes(path.read_bytes()[:kept])
    with pytest.raises(InputError, match=r"a\.nc: cannot be read"):
        store.read_netcdf(path)


def test_formulas_become_text_and_negative_numbers_stay_numbers(tmp_path):
    names = ["=1+1", "+SUM(A1)", "-2+3", "@x", " =1", "S1"]
    table = pd.DataFrame({"=name": names, "mixed": [-1.5, "-2", "2021-06-03", 0, 1, 2], "n": -3})
    store.write_csv(table, tmp_path / "a.csv")
    with (tmp_path / "a.csv").open(newline="") as stream:
        columns = list(zip(*csv.reader(stream), strict=True))
    assert columns[0] == ("'=name", "'=1+1", "'+SUM(A1)", "'-2+3", "'@x", "' =1", "S1")
    assert columns[1][1:4] == ("-1.5", "-2", "2021-06-03")
    assert set(columns[2][1:]) == {"-3"}


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.text("=+-@' \t\n\",1eNAé", min_size=1) | st.just("NA"), min_size=1, max_size=4))
def test_any_name_survives_a_round_trip_through_csv(tmp_path_factory, names):
    path = tmp_path_factory.getbasetemp() / "names.csv"
    store.write_csv(pd.DataFrame({"name": names, "value": -0.25}), path)
    back = store.read_csv(path, text=["name"])
    assert back["name"].tolist() == names
    assert (back["value"] == -0.25).all()


def test_json_is_strict_and_takes_numpy_values(tmp_path):
    store.write_json({"a": np.array([1.0, np.nan]), "b": np.int64(2)}, tmp_path / "a.json")
    written = json.loads((tmp_path / "a.json").read_text())
    assert written == {"format_version": 1, "a": [1.0, None], "b": 2}


REWRITE_UNDER_A_SIZE_LIMIT = """
import resource, signal, sys
from pathlib import Path
import numpy as np, xarray as xr
from autumn_my.errors import InputError
from autumn_my.results.files import store

big = xr.Dataset({"x": ("i", np.arange(50_000.0))})
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))
store._LARGEST_IN_MEMORY = 0 if sys.argv[1] == "fail large" else 10**9
if sys.argv[1] == "die":
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
for write, content, name in [
    (store.write_netcdf, big, "a.nc"),
    (store.write_csv, big.to_dataframe(), "a.csv"),
    (store.write_text, "x" * 200_000, "a.html"),
]:
    try:
        write(content, Path(name))
    except InputError as error:
        print(error)
"""


@pytest.fixture
def rewrite(dataset, tmp_path):
    """Overwrite three files in a process whose writes fail, or kill it, part of the way through."""
    pytest.importorskip("resource")
    store.write_netcdf(dataset, tmp_path / "a.nc")
    store.write_csv(pd.DataFrame({"x": [1]}), tmp_path / "a.csv")
    store.write_text("earlier", tmp_path / "a.html")
    earlier = {path: path.read_bytes() for path in tmp_path.iterdir()}

    def run(how):
        command = [sys.executable, "-B", "-c", REWRITE_UNDER_A_SIZE_LIMIT, how]
        process = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        return process, all(path.read_bytes() == content for path, content in earlier.items())

    return run


@pytest.mark.parametrize("how", ["fail small", "fail large"])
def test_running_out_of_room_is_an_error_that_leaves_earlier_files_whole(rewrite, tmp_path, how):
    process, unchanged = rewrite(how)
    assert process.stdout.count("cannot be written") == 3, process.stderr
    assert unchanged
    assert len(list(tmp_path.iterdir())) == 3


def test_a_kill_in_the_middle_of_writing_leaves_earlier_files_whole(rewrite):
    process, unchanged = rewrite("die")
    assert process.returncode == -signal.SIGXFSZ
    assert unchanged
