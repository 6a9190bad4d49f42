"""Forecasts of studies with data alone: faults of reporting, vintages, and other targets."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml

from autumn_my import backtest, calibrate, data, forecast
from autumn_my.errors import InputError

ORIGIN = "2021-10-16"
DATES = pd.date_range("2021-06-06", "2021-11-27", name="date")
WEEKDAYS = np.array([0.6, 1.3, 1.2, 1.15, 1.1, 1.0, 0.65])


def counts(level=800, growth=0.01):
    mean = (
        level * np.exp(growth * (DATES - pd.Timestamp(ORIGIN)).days) * WEEKDAYS[DATES.day_of_week]
    )
    return pd.Series(np.random.default_rng(0).poisson(mean), DATES, float)


def study_of(folder, table, sources=None, **keys):
    table.to_csv(folder / "series.csv")
    sources = sources or dict.fromkeys(table, "series.csv")
    study = {"region": "Poland", "start": "2021-06-05", "cutoff": ORIGIN, "end": "2021-12-31"}
    study |= {"data": {"population": "un_wpp", **sources}, **keys}
    (folder / "study.yml").write_text(yaml.safe_dump(study), encoding="utf-8")
    return folder / "study.yml"


def levels(study, origin=ORIGIN):
    result = forecast(study, origin=origin, workers=1)
    return result["quantiles"].sel(model="ensemble", quantile=[0.05, 0.5, 0.95])[0], result


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return levels(study_of(tmp_path_factory.mktemp("clean"), counts().to_frame("cases")))[0]


def moved(series, first, last, to):
    total = series[first:last].sum()
    series[first:last] = 0
    series[to] += total


def spike_undone(series, day):
    series[day] += 30_000
    series[pd.Timestamp(day) + pd.Timedelta(days=1)] -= 30_000


def weekly_among_zeros(series):
    series[:] = series.rolling(7, min_periods=1).sum().where(DATES.day_of_week == 5, 0)


FAULTS = {
    "a week of zeros": lambda s: s.__setitem__(slice("2021-10-03", "2021-10-09"), 0),
    "a week that comes late": lambda s: moved(s, "2021-10-06", "2021-10-12", "2021-10-13"),
    "a day that comes late": lambda s: moved(s, "2021-10-15", "2021-10-15", ORIGIN),
    "a backlog": lambda s: s.__setitem__("2021-10-13", 20_000),
    "a backlog on the last day": lambda s: s.__setitem__(ORIGIN, 20_000),
    "a small backlog on the last day": lambda s: s.__setitem__(ORIGIN, 2_500),
    "a spike undone": lambda s: spike_undone(s, "2021-10-13"),
    "a spike undone on the last day": lambda s: spike_undone(s, "2021-10-15"),
    "a last day nearly empty": lambda s: s.__setitem__(ORIGIN, 12),
    "an unlisted long weekend": lambda s: s.update(s["2021-10-14":ORIGIN] // 2),
    "weekly totals": weekly_among_zeros,
}


@pytest.mark.parametrize("fault", FAULTS)
def test_no_fault_of_reporting_ruins_a_forecast(clean, tmp_path, fault):
    FAULTS[fault](series := counts())
    found, _ = levels(study_of(tmp_path, series.to_frame("cases")))
    assert found.sel(quantile=0.5).values == pytest.approx(clean.sel(quantile=0.5), rel=0.15)
    assert (found.sel(quantile=0.95) < 2 * clean.sel(quantile=0.95)).all()


@pytest.mark.parametrize("lacking", [0, np.nan])
def test_without_its_last_week_a_forecast_is_that_of_the_week_before(tmp_path, lacking):
    series = counts()
    series["2021-10-10":ORIGIN] = lacking
    study = study_of(tmp_path, series.to_frame("cases"))
    (found, result), (earlier, _) = levels(study), levels(study, "2021-10-09")
    assert found.values[0, :3, 1] == pytest.approx(earlier.values[0, 1:, 1], rel=0.1)
    assert "nothing was reported in the week" in result.notices


def test_a_holiday_is_not_taken_for_a_turn_and_is_foreseen(tmp_path):
    def medians(origin, holidays):
        series = counts(growth=0)
        series[["2021-10-15", ORIGIN]] *= 0.75
        study = study_of(tmp_path, series.to_frame("cases"), forecast={"holidays": holidays})
        return levels(study, origin)[0].sel(quantile=0.5).values[0]

    known, unknown = medians(ORIGIN, ["2021-10-15"]), medians(ORIGIN, [])
    assert abs(known[1] - 5600) < min(abs(unknown[1] - 5600), 450)
    assert medians("2021-10-09", ["2021-10-15"])[0] < 0.96 * medians("2021-10-09", [])[0]


@pytest.mark.parametrize("level", [3, 1000, 30_000])
def test_a_steady_weekly_total_among_zeros_is_forecast_as_steady(tmp_path, level):
    series = pd.Series(7.0 * level * (DATES.day_of_week == 6), DATES)
    found, _ = levels(study_of(tmp_path, series.to_frame("cases")))
    assert found.sel(quantile=0.5).values == pytest.approx(7 * level, rel=0.08)


@pytest.mark.parametrize(
    ("name", "target", "days"),
    [
        ("admissions", "admissions", 7),
        ("hospital", "hospital_occupancy", 1),
        ("deaths", "deaths", 7),
    ],
)
def test_a_single_series_is_forecast_and_scored(tmp_path, name, target, days):
    study = study_of(tmp_path, counts(growth=0).to_frame(name))
    result = backtest(study, from_=ORIGIN, to=ORIGIN, out=tmp_path / "out", workers=1)
    assert result["target"].values.tolist() == [target]
    median = result["quantiles"].sel(model="ensemble", quantile=0.5).values.ravel()
    assert median[:2] == pytest.approx(800 * days, rel=0.1)
    scores = pd.read_csv(tmp_path / "out/scores.csv").query("horizon == 'all'")
    assert scores.set_index("model")["forecasts"]["ensemble"] == 4


def test_a_study_with_data_alone_is_checked_but_not_fitted(tmp_path):
    study = study_of(tmp_path, counts().to_frame("admissions"))
    assert "admissions" in data("check", study)["input"].tolist()
    with pytest.raises(InputError, match="data but no model"):
        calibrate(study)


def test_a_rate_is_not_rounded_to_whole_numbers(tmp_path):
    found, _ = levels(study_of(tmp_path, counts(growth=0).to_frame("admissions") / 10_000))
    assert found.sel(quantile=0.5).values[0, 0] == pytest.approx(0.56, rel=0.05)


def test_deaths_are_foreseen_to_turn_when_cases_have(tmp_path):
    def wave(lag):
        days = (DATES - pd.Timestamp(ORIGIN)).days.to_numpy() - lag
        return np.exp(-(((days + 12) / 30) ** 2) / 2)

    table = pd.DataFrame({"cases": 9000 * wave(0), "deaths": 90 * wave(19)}, DATES).round()
    found, _ = levels(study_of(tmp_path, table))
    deaths = found.sel(target="deaths", quantile=0.5).values
    assert deaths == pytest.approx(
        table["deaths"]["2021-10-17":].resample("W-SAT").sum()[:4], rel=0.2
    )
    assert deaths[3] < deaths[0]


def test_shares_and_groups_are_forecast_on_request(tmp_path):
    days = (DATES - pd.Timestamp(ORIGIN)).days.to_numpy()
    share = 1 / (1 + np.exp(-0.07 * (days - 5)))
    table = pd.DataFrame({"young": counts(600, 0), "old": counts(200, 0), "total": 300})
    table = table.assign(cases=table.young + table.old, count=(300 * share).round())
    sources = dict.fromkeys(["deaths", "icu", "tests", "doses", "mobility"]) | {
        "cases": "series.csv",
        "cases_by_age": {"file": "series.csv", "columns": {"0-59": "young", "60+": "old"}},
        "tested": {"file": "series.csv", "columns": {"count": "count", "total": "total"}},
    }
    targets = {"deaths": None, "icu_occupancy": None, "cases_by_age": {"data": "cases_by_age"}}
    targets["new"] = {"data": "tested", "output": "delta_share", "likelihood": "binomial"}
    wanted = {"targets": ["notifications", "cases_by_age", "new"]}
    study = study_of(tmp_path, table, sources, extends="covid", targets=targets, forecast=wanted)
    result = forecast(study, origin=ORIGIN, out=tmp_path / "out", workers=1)
    median = result["quantiles"].sel(model="ensemble", quantile=0.5)[0].to_pandas()
    assert median[1][["cases_by_age 0-59", "cases_by_age 60+"]].tolist() == pytest.approx(
        [4200, 1400], rel=0.08
    )
    assert median.loc["delta_share"].tolist() == pytest.approx(share[days > 0][3:28:7], abs=0.06)
    with pytest.raises(InputError, match="no data for 'admissions'"):
        forecast(study, origin=ORIGIN, set={"forecast.targets": "admissions"})


def vintages(series, arrived=(1,), every="W-SAT"):
    """Each vintage's last days have only these shares of their counts, the newest first."""
    tables = {}
    for day in pd.date_range("2021-08-07", "2021-11-27", freq=every):
        known = series[:day].copy()
        known.iloc[-len(arrived) :] = (
            known.iloc[-len(arrived) :] * np.array(arrived[::-1])
        ).round()
        tables[day] = known.to_frame("cases")
    return pd.concat(tables, names=["as_of"])


AS_OF = {"cases": {"file": "series.csv", "vintage": "as_of"}}


def test_a_forecast_sees_no_later_vintage_and_is_marked_on_the_last(clean, tmp_path):
    table = vintages(counts())
    table.loc[table.index.get_level_values("as_of") > ORIGIN] *= 3
    study = study_of(tmp_path, table.sample(frac=1, random_state=0), AS_OF)
    result = backtest(study, from_=ORIGIN, to=ORIGIN, workers=1)
    xr.testing.assert_equal(
        result["quantiles"].sel(model="ensemble", quantile=[0.05, 0.5, 0.95])[0], clean
    )
    assert result["observed"].values[0, 0, 0] == 3 * counts()["2021-10-17":"2021-10-23"].sum()


@pytest.mark.parametrize("every", ["W-SAT", "D"])
@pytest.mark.parametrize("is_cumulative", [False, True])
def test_last_days_that_are_always_revised_upwards_are_raised(
    clean, tmp_path, every, is_cumulative
):
    table = vintages(counts(), [0.1, 0.4, 0.6, 0.7, 0.8, 0.85, 0.9, 0.93, 0.96], every)
    table = table.groupby("as_of").cumsum() if is_cumulative else table
    source = AS_OF["cases"] | {"cumulative": is_cumulative}
    found, result = levels(study_of(tmp_path, table, {"cases": source}))
    week = {"quantile": 0.5, "horizon": 1}
    assert found.sel(week).values == pytest.approx(clean.sel(week), rel=0.06)
    # The origin's own day has a tenth of its count, which is too little to scale up.
    whole = counts()["2021-10-10":"2021-10-15"].mean()
    assert result["recent"].values[0, 0, -1] == pytest.approx(7 * whole, rel=0.01)
    assert "always revised upwards" in result.attrs["notices"]


def test_one_revision_of_the_whole_record_is_no_habit(tmp_path):
    table = vintages(counts())
    table.loc[table.index.get_level_values("as_of") < "2021-10-01"] *= 0.5
    assert "revised upwards" not in levels(study_of(tmp_path, table.round(), AS_OF))[1].notices


def test_the_correction_stops_once_the_delay_has(tmp_path):
    late, prompt = (vintages(counts(), each) for each in ([0.3, 0.5, 0.7, 0.9], [1]))
    is_recent = late.index.get_level_values("as_of") >= "2021-10-09"
    late.loc[is_recent] = prompt.loc[is_recent]
    assert "revised upwards" not in levels(study_of(tmp_path, late, AS_OF))[1].notices


def test_a_vintage_that_follows_its_last_day_is_seen_by_following_the_notice(clean, tmp_path):
    table = vintages(counts()).rename(index=lambda day: day + pd.Timedelta(days=4), level="as_of")
    assert (
        "`forecast.vintage_after_days` to 4" in levels(study_of(tmp_path, table, AS_OF))[1].notices
    )
    found, _ = levels(study_of(tmp_path, table, AS_OF, forecast={"vintage_after_days": 4}))
    xr.testing.assert_equal(found, clean)


def test_a_large_part_that_is_late_is_not_a_collapse(tmp_path):
    parts = {"north": counts(500, 0)[:"2021-10-09"], "south": counts(300, 0)}
    table = pd.concat(parts, names=["part"]).to_frame("cases")
    found, result = levels(
        study_of(tmp_path, table, {"cases": {"file": "series.csv", "sum_over": "part"}})
    )
    assert found.sel(quantile=0.5).values[0, 0] == pytest.approx(5600, rel=0.1)
    assert "a large part is late" in result.notices


def test_an_outbreak_after_months_of_nothing_is_no_glitch(tmp_path):
    series = counts(0)
    series["2021-10-14":ORIGIN] = [5, 20, 40]
    assert levels(study_of(tmp_path, series.to_frame("cases")))[0].values[0, 0, 1] > series.sum()


def test_groups_and_shares_need_no_model(tmp_path):
    table = pd.DataFrame({"young": counts(600, 0), "old": counts(200, 0), "tested": 2000})
    sources = {
        "cases_by_age": {"file": "series.csv", "columns": {"0-59": "young", "60+": "old"}},
        "positive": {"file": "series.csv", "columns": {"count": "old", "total": "tested"}},
    }
    found, _ = levels(study_of(tmp_path, table, sources, forecast={"targets": list(sources)}))
    assert found["target"].values.tolist()[1:] == ["cases_by_age 60+", "positive_share"]
    assert found.values[:, 0, 1] == pytest.approx([4200, 1400, 0.1], rel=0.15)


def test_a_line_list_is_known_as_far_as_it_was_announced(tmp_path):
    dates = DATES.repeat(20)
    people = pd.DataFrame(
        {"announced": dates + pd.to_timedelta(np.arange(len(dates)) % 10, "D")}, dates
    )
    source = {"file": "series.csv", "line_list": True, "vintage": "announced"}
    found, result = levels(study_of(tmp_path, people, {"deaths": source}))
    assert found.sel(quantile=0.5).values[0, :2] == pytest.approx(140, rel=0.06)
    assert "always revised upwards" in result.notices


def test_outside_the_vintages_only_a_final_record_stands_in_and_a_notice_says_so(tmp_path):
    study = study_of(tmp_path, vintages(counts()), AS_OF)
    with pytest.raises(InputError, match="as it stood then"):
        forecast(study, origin="2021-07-31")
    counts().to_frame("cases").to_csv(tmp_path / "final.csv")
    both = {"data.cases.file": [tmp_path / "series.csv", tmp_path / "final.csv"]}
    assert "revised figures stand in" in forecast(study, origin="2021-07-31", set=both).notices
    assert "stand in" not in forecast(study, origin=ORIGIN, set=both).notices


def test_vintages_that_cannot_be_what_they_seem_are_refused(tmp_path):
    study = study_of(tmp_path, table := vintages(counts(), [0.7, 0.8, 0.9]), AS_OF)
    with pytest.raises(InputError, match=r"vintage: .* has no column 'asof_day'"):
        forecast(study, origin=ORIGIN, set={"data.cases.vintage": "asof_day"})
    added = table.groupby("date").diff().fillna(table)
    with pytest.raises(InputError, match="only what was added"):
        forecast(study_of(tmp_path, added, AS_OF), origin=ORIGIN)


def test_europe_sees_the_vintage_of_its_origin(data_dir):
    rows = pd.read_csv(data_dir / "eurohub/vintages.csv.gz").query("location == 'CZ'")
    then = rows.query("origin_date == '2022-01-22' and date > '2022-01-15'")["cases"].sum()
    later = pd.read_csv(data_dir / "eurohub/truth.csv").query(
        "location == 'CZ' and '2022-01-15' < date <= '2022-01-22'"
    )
    result = forecast("europe", region="Czechia", origin="2022-01-22", data=data_dir, workers=1)
    assert result["recent"].sel(target="notifications", week=0) == then != later["cases"].sum()
