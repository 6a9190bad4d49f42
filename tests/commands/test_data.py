import re
from pathlib import Path

import pandas as pd
import pytest
from PIL import Image
from typer.testing import CliRunner

import autumn_my
from autumn_my.cli import app
from autumn_my.errors import InputError

SMALL = Path(__file__).parents[1] / "small-study.yml"


def invoke(*arguments):
    return CliRunner().invoke(app, ["data", *map(str, arguments)], catch_exceptions=False)


@pytest.fixture
def study(tmp_path):
    """North lacks three days and has a correction; South is whole."""
    dates = pd.date_range("2021-01-01", "2021-03-05")
    south = pd.DataFrame({"date": dates, "town": "South", "cases": 20 + dates.day % 5})
    north = south.assign(town="North", cases=south["cases"].mask(dates == "2021-02-01", -2))
    pd.concat([north.drop([9, 10, 11]), south]).to_csv(tmp_path / "=towns.csv", index=False)
    path = tmp_path / "towns.yml"
    path.write_text(
        f"extends: {SMALL}\ndata:\n  cases: {{file: =towns.csv, region_column: town}}\n"
    )
    return path


def test_check_gives_each_regions_source_dates_gaps_and_oddities(study, tmp_path):
    found = autumn_my.data("check", study, region=["North", "South"]).set_index("region")
    north = found.loc["North"]
    assert (north["files"], north["period"]) == ("=towns.csv", "day")
    assert (north["first"], north["last"]) == (
        pd.Timestamp("2021-01-01"),
        pd.Timestamp("2021-03-05"),
    )
    assert (north["missing_days"], north["gaps"]) == (4, "2021-01-10 to 2021-01-12; 2021-02-01")
    assert "a negative correction is left as a gap: 2021-02-01." in north["oddities"].splitlines()
    assert found.loc["South", ["missing_days", "gaps", "oddities"]].tolist() == [0, "", ""]
    assert len(list(tmp_path.iterdir())) == 2


def test_the_command_prints_each_oddity_once_and_writes_a_table_and_a_figure(study, tmp_path):
    out = tmp_path / "out"
    result = invoke("check", study, "--out", out)
    assert result.exit_code == 0
    assert "2021-01-01 to 2021-03-05, by day" in result.stdout
    assert result.stdout.count("negative correction") == 1
    assert "negative correction" not in result.stderr
    assert "Notice: Waning" in result.stderr
    assert pd.read_csv(out / "data_check.csv")["files"].tolist() == ["'=towns.csv"]
    with Image.open(out / "data_check.png") as figure:
        assert figure.width > 800
    assert "--force" in invoke("check", study, "--out", out).stderr
    quiet = invoke("check", study, "--out", out, "--force", "--quiet")
    assert quiet.stdout == ""
    assert "Notice: cases: a negative correction" in quiet.stderr


def test_check_writes_each_regions_series_as_they_will_be_fitted(study, tmp_path):
    sources = {
        "data.deaths": "{values: {2021-01-10: 5, 2021-01-17: 19, 2021-01-24: 40}}",
        "data.deaths.cumulative": True,
        "data.icu": "{values: {2021-01-04: 7, 2021-01-11: 9}, period: week, dated: start}",
        "data.cases_by_age": "{values: {2021-01-04: {0-39: 3, 40+: 8}}}",
        "data.population": "{values: {0+: 1000000}}",
    }
    autumn_my.data("check", study, region=["North", "South"], set=sources, out=tmp_path)
    north, south = (
        pd.read_csv(tmp_path / town / "data_check_series.csv") for town in ("north", "south")
    )
    assert list(north) == ["region", "input", "date", "value"]
    assert {*south["region"]} == {"South"}
    found = {name: dict(own[["date", "value"]].values) for name, own in north.groupby("input")}
    assert found["deaths"] == {"2021-01-17": 14, "2021-01-24": 21}
    assert found["icu"] == {"2021-01-10": 7, "2021-01-17": 9}
    assert found["cases_by_age"] == {"2021-01-04": 11}
    assert (len(found["cases"]), found["cases"]["2021-01-03"]) == (64 - 4, 23)


def test_check_refuses_the_window_that_a_fit_would(study):
    with pytest.raises(InputError, match="outside the observations"):
        autumn_my.data("check", study, set={"targets.notifications.from": "2020-06-01"})


def test_check_without_the_data_names_fetch(tmp_path):
    result = invoke("check", "paper", "--data", tmp_path, "--out", tmp_path / "out")
    assert result.exit_code == 2
    assert re.fullmatch(
        r"Error: .*`autumn-my data fetch paper --data \S+`.*--data\.\n", result.stderr
    )


def test_check_draws_every_kind_of_input(data_dir, tmp_path):
    found = autumn_my.data("check", "malaysia", data=data_dir, region="Putrajaya", out=tmp_path)
    found = found.set_index("input")
    assert found.loc["variants", "period"] == "fortnight"
    assert found.loc["doses", "first"] == pd.Timestamp("2021-02-24")
    assert found.loc["icu", "gaps"].startswith("2020-09-02 to 2021-01-05")
    assert "blanks are filled" in found.loc["mobility", "oddities"]
    assert (tmp_path / "data_check.png").is_file()


def test_fetch_is_reached_from_the_command_line(tmp_path):
    assert "needs no downloads" in invoke("fetch", "overview", "--data", tmp_path).stdout


@pytest.mark.parametrize(
    ("action", "options", "message"),
    [
        ("chek", {}, "Did you mean 'check'"),
        ("fetch", {"out": "results"}, "takes no `out`"),
        ("check", {"address": {"old": "new"}}, "downloads nothing"),
    ],
)
def test_an_action_or_option_that_does_not_exist_is_refused(action, options, message):
    with pytest.raises(InputError, match=message):
        autumn_my.data(action, SMALL, **options)
