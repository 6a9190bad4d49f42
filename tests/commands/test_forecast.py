import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from autumn_my.analysis.forecast import origins
from autumn_my.analysis.forecast.scoring import weighted_interval_score
from autumn_my.commands.backtest import backtest
from autumn_my.commands.forecast import forecast
from autumn_my.errors import InputError
from autumn_my.results.files.store import read_netcdf

ORIGIN = "2021-05-01"
STUDY = """
region: Erewhon
start: 2021-01-01
cutoff: 2021-02-01
end: 2021-03-01
data:
  cases: daily.csv
  icu: daily.csv
  deaths: daily.csv
  icu_capacity: daily.csv
  tests: daily.csv
  population: {values: %s}
  contacts: {files: {home: c.csv, work: c.csv, school: c.csv, other_locations: c.csv}}
parameters: {contact_rate: 0.03, incubation_days: 5, active_days: 6, infectious_seed: 10,
  asymptomatic_infectiousness: 0.4, symptomatic_adjuster: 1, ifr_adjuster: 1, icu_share: 0.1,
  detection_at_reference: 0.01}
"""


def epidemic():
    """Steady growth of 2% a day, with ICU and deaths ten days behind."""
    dates = pd.date_range("2021-01-01", "2021-06-30", name="date")
    random, days = np.random.default_rng(0), np.arange(len(dates))
    cases, later = (200 * np.exp(0.02 * (days - lag)) for lag in (0, 10))
    series = {"cases": cases, "icu": later / 10, "deaths": later / 20, "tests": 20 * cases}
    table = pd.DataFrame({name: random.poisson(mean) for name, mean in series.items()}, dates)
    return table.assign(icu_capacity=230).astype(float)


def write_study(folder, table):
    folder.mkdir(exist_ok=True)
    table.to_csv(folder / "daily.csv")
    np.savetxt(folder / "c.csv", 0.15 + np.eye(16), delimiter=",")
    (folder / "study.yml").write_text(STUDY % dict.fromkeys(range(0, 85, 5), 1_000_000))
    return folder / "study.yml"


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return write_study(tmp_path_factory.mktemp("study"), epidemic())


@pytest.fixture(scope="module")
def written(study):
    forecast(study, origin=ORIGIN, out=study.parent / "out", workers=1)
    return study.parent / "out"


def test_a_forecast_past_the_studys_end_is_written_as_hubverse_quantiles(written):
    rows = pd.read_csv(written / "forecasts.csv")
    assert " ".join(rows) == (
        "origin_date location target horizon target_end_date output_type output_type_id value"
    )
    assert len(rows) == 3 * 4 * 23
    assert rows.iloc[-1, :-1].tolist() == [
        *(ORIGIN, "Erewhon", "deaths", 4, "2021-05-29", "quantile", 0.99)
    ]
    assert (rows.groupby(["target", "horizon"])["value"].diff().dropna() >= 0).all()
    assert (written / "forecast.png").read_bytes().startswith(b"\x89PNG")


def test_the_model_follows_steady_growth_and_grows_less_sure_with_the_horizon(written):
    model = read_netcdf(written / "forecast.nc")["quantiles"].sel(model="mechanistic")[0]
    weeks = epidemic().loc["2021-05-02":"2021-05-29", ["cases", "icu", "deaths"]]
    truth = weeks.to_numpy().T.reshape(3, 4, 7).sum(-1) / [[1], [7], [1]]
    lower, median, upper = (model.sel(quantile=level).values for level in (0.05, 0.5, 0.95))
    assert median[:, 0] == pytest.approx(truth[:, 0], rel=0.15)
    assert ((lower < truth) & (truth < upper)).all()
    assert (np.diff(upper / lower) > 0).all()


def test_the_chance_of_exceeding_capacity_agrees_with_the_quantiles_written(written):
    summary = pd.read_csv(written / "forecast_summary.csv").query("target == 'icu_occupancy'")
    rows = pd.read_csv(written / "forecasts.csv").query("target == 'icu_occupancy'")
    below = rows[rows["value"] <= 230].groupby("horizon")["output_type_id"].max()
    assert (summary["icu_capacity"] == 230).all()
    chances = summary["icu_capacity_exceeded_chance"].to_numpy()
    assert chances == pytest.approx(1 - below.to_numpy(), abs=0.05)
    assert chances[-1] > chances[0]


@pytest.mark.parametrize("later", ["changed", "absent"])
def test_nothing_after_the_origin_reaches_the_forecast(written, tmp_path, later):
    table = epidemic()
    table.loc[table.index > ORIGIN] = 7 * table.loc[table.index > ORIGIN].to_numpy()[::-1] + 1
    study = write_study(tmp_path, table if later == "changed" else table.loc[:ORIGIN])
    result = forecast(study, origin=ORIGIN, workers=1)
    xr.testing.assert_equal(result, read_netcdf(written / "forecast.nc"))


def test_the_origins_own_day_does_reach_the_forecast(written, tmp_path):
    table = epidemic()
    table.loc[ORIGIN, "cases"] *= 2
    result = forecast(write_study(tmp_path, table), origin=ORIGIN, workers=1)
    before = read_netcdf(written / "forecast.nc")
    chosen = {"model": "mechanistic", "target": "notifications", "quantile": 0.5}
    assert (result["quantiles"].sel(chosen) > before["quantiles"].sel(chosen)).all()


def test_the_studys_own_parameters_do_not_inform_the_forecast_and_a_notice_says_so(study, written):
    result = forecast(study, origin=ORIGIN, set={"incubation_days": 2}, workers=1)
    xr.testing.assert_equal(result, read_netcdf(written / "forecast.nc"))
    assert "--set incubation_days" in result.attrs["notices"]


def test_zeros_are_forecast_but_absent_rows_are_not(tmp_path):
    table = epidemic().assign(cases=0.0, deaths=0.0)
    table.loc["2021-01-20":, "icu"] = np.nan
    result = forecast(write_study(tmp_path, table), origin=ORIGIN, out=tmp_path, workers=1)
    rows = pd.read_csv(tmp_path / "forecasts.csv")
    assert set(rows["target"]) == {"notifications", "deaths"}
    assert (rows.query("output_type_id == 0.5")["value"] == 0).all()
    assert "icu_occupancy: not forecast" in result.attrs["notices"]


def test_missing_days_are_not_read_as_zeros(written, tmp_path):
    table = epidemic()
    table.loc["2021-04-27":"2021-04-29"] = np.nan
    result = forecast(write_study(tmp_path, table), origin=ORIGIN, workers=1)
    chosen = {"model": "ensemble", "quantile": 0.5, "horizon": 1}
    whole = read_netcdf(written / "forecast.nc")["quantiles"].sel(chosen).values
    assert result["quantiles"].sel(chosen).values == pytest.approx(whole, rel=0.15)


@pytest.mark.parametrize(
    ("command", "flags", "message"),
    [
        (forecast, {"origin": "2021-07-01"}, "--origin: 2021-07-01 is outside .* to 2021-06-30"),
        (forecast, {"origin": "2020-12-31"}, "outside the observations"),
        (forecast, {"origin": "soon"}, "--origin: expected a real date"),
        (forecast, {"origin": ORIGIN, "set": {"forecast.data.deaths": "death"}}, "'deaths'"),
        (backtest, {"every": 0}, "--every is 0"),
        (backtest, {"from_": ORIGIN, "to": "2021-04-01"}, "before the first origin"),
        (backtest, {"to": "2022-01-01"}, "--to: .* is outside the observations"),
        (backtest, {"resume": True}, "--resume: give"),
    ],
)
def test_bad_flags_are_refused_with_the_cure(study, command, flags, message):
    with pytest.raises(InputError, match=message):
        command(study, **flags)


def test_monthly_figures_are_refused(tmp_path):
    study = write_study(tmp_path, epidemic().resample("ME").sum())
    with pytest.raises(InputError, match="too many for a weekly forecast"):
        forecast(study, origin="2021-05-31")


SPAN = {"from_": ORIGIN, "to": "2021-06-26", "every": 14}


@pytest.fixture(scope="module")
def marked(study):
    return backtest(study, **SPAN, out=study.parent / "marked", workers=1)


def test_a_backtests_scores_can_be_recomputed_from_its_forecasts_and_the_data(study, marked):
    rows = pd.read_csv(study.parent / "marked/forecasts.csv", parse_dates=["target_end_date"])
    weeks = epidemic()["deaths"].rolling(7).sum()
    scores = [
        weighted_interval_score(week["value"].to_numpy(), weeks[end])
        for (_, end), week in rows.query("target == 'deaths'").groupby(
            ["origin_date", "target_end_date"]
        )
        if end in weeks
    ]
    table = pd.read_csv(study.parent / "marked/scores.csv", index_col=[0, 1, 2])
    assert table.loc[("ensemble", "deaths", "all"), "forecasts"] == len(scores) == 14
    assert table.loc[("ensemble", "deaths", "all"), "wis_natural"] == pytest.approx(np.mean(scores))
    stored = marked["scores"].sel(model="ensemble", target="deaths", weeks="all")
    assert stored.sel(score="wis_natural") == pytest.approx(np.mean(scores))


def test_each_origin_of_a_backtest_is_the_forecast_from_that_day(study, marked):
    alone = forecast(study, origin="2021-05-29", workers=1)
    xr.testing.assert_equal(marked["quantiles"].isel(origin=[2]), alone["quantiles"])


def test_an_earlier_forecasters_checkpoint_resumes_without_mixing_the_two(study, marked, tmp_path):
    with np.load(study.parent / "marked/backtest-checkpoint.npz") as saved:
        header = json.loads(saved["header"].item())
        header["identity"]["forecast"] = {"data": {}}
        old = {"origins.origin": saved["origins.origin"], "origins.fit": np.zeros((5, 3))}
        old["origins.quantiles"] = np.zeros((5, 4, 3, 4, 23))
    np.savez(tmp_path / "backtest-checkpoint.npz", header=json.dumps(header), **old)
    resumed = backtest(study, **SPAN, out=tmp_path, resume=True, workers=1)
    xr.testing.assert_equal(resumed, marked)
    assert "earlier forecaster" in resumed.attrs["notices"]


def test_neither_interruption_nor_workers_change_a_backtest(study, marked, tmp_path, monkeypatch):
    predict, calls = origins.forecast_from, []

    def interrupted(known):
        calls.append(known.origin.day)
        if len(calls) == 4:
            raise KeyboardInterrupt
        return predict(known)

    monkeypatch.setattr(origins, "forecast_from", interrupted)
    with pytest.raises(KeyboardInterrupt):
        backtest(study, **SPAN, out=tmp_path, workers=1)
    with pytest.raises(InputError, match="unfinished backtest"):
        backtest(study, **SPAN, out=tmp_path)
    with pytest.raises(InputError, match=r"cannot resume.*seed"):
        backtest(study, **SPAN, out=tmp_path, resume=True, seed=1)
    xr.testing.assert_equal(backtest(study, **SPAN, out=tmp_path, resume=True, workers=2), marked)
    assert calls[:4] == [1, 15, 29, 12]
    assert sorted(calls[4:]) == [12, 26]


def test_malaysia_is_forecast_from_announced_deaths_and_nothing_later(data_dir, tmp_path):
    origin = "2021-08-14"
    for path in data_dir.glob("moh/epidemic/*.csv"):
        table = pd.read_csv(path)
        later, counts = table["date"] > origin, table.select_dtypes("number").columns
        table.loc[later, counts] = 3 * table.loc[later, counts] + 1
        if "deaths_new_dod" in table:
            table["deaths_new_dod"] = 0
        copy = tmp_path / path.relative_to(data_dir)
        copy.parent.mkdir(parents=True, exist_ok=True)
        table.to_csv(copy, index=False)
    # The copy has no mobility, doses or variants at all.
    (tmp_path / "dosm").mkdir()
    people = pd.read_csv(data_dir / "dosm/population_state.csv")
    people.loc[people["date"] > origin, "population"] *= 2
    people.to_csv(tmp_path / "dosm/population_state.csv", index=False)
    real, changed = (
        forecast("malaysia", origin=origin, data=folder, workers=1)
        for folder in (data_dir, tmp_path)
    )
    xr.testing.assert_equal(real, changed)
    assert real["quantiles"].notnull().all()
