"""Small files in the shapes of real publishers', each with its right value."""

import pandas as pd
import pytest

from autumn_my import data, forecast


@pytest.fixture
def cases(shared, monkeypatch):
    monkeypatch.setattr("autumn_my.results.figures.style.save_figure", lambda *_: None)
    return shared / "cases/files"


@pytest.mark.parametrize(
    ("study", "name", "date", "value"),
    [
        ("total-row-age-band/study", "deaths", "2021-03-07", 700),
        ("total-row-sex-code/study", "icu", "2021-03-01", 600),
        ("moh-preset-nation-and-states/study", "cases", "2021-03-01", 1000),
        ("moh-preset-nation-and-states/sum", "cases", "2021-03-01", 1000),
        ("iso-week-dated-start/study", "deaths", "2021-03-07", 100),
        ("year-week-without-w/study", "cases", "2021-01-10", 100),
        ("year-week-without-w/to_week_20", "cases", "2021-01-10", 100),
        ("line-list/study", "cases", None, 98),
        ("line-list/ones", "cases", None, 98),
        ("dates-across/study", "cases", "2021-03-02", 137),
        ("ages-across/study", "cases", "2021-03-01", 100),
        ("owid-compact/study", "cases", "2021-03-01", 100),
        ("owid-compact/where_null", "cases", "2021-03-01", 100),
        ("moh-august-2021/study", "cases", "2021-03-01", 100),
        ("moh-august-2021/doses", "doses", "2021-03-01", 1100),
        ("region-spelling/study", "cases", "2021-03-01", 100),
        ("age-unk/study", "cases_by_age", "2021-03-01", 300),
        ("matrix-18-bands/study", "cases", "2021-03-01", 100),
        ("buddhist-era-dates/study", "cases", "2021-03-01", 100),
        ("blank-part-notice/study", "icu", "2021-03-02", 274),
    ],
)
def test_data_check_gives_the_right_value(cases, tmp_path, study, name, date, value):
    found = data("check", cases / f"{study}.yml", out=tmp_path)
    rows = pd.read_csv(tmp_path / "data_check_series.csv", index_col="date")
    own = rows["value"][rows["input"] == name]
    assert (own[date] if date else own.sum()) == pytest.approx(value)
    assert not found["oddities"].str.contains("lacks :").any()


def test_a_steady_weekly_total_among_zeros_is_forecast_as_steady(cases):
    result = forecast(cases / "weekly-among-zeros/study.yml", origin="2021-05-15", workers=1)
    median = result["quantiles"].sel(model="ensemble", target="notifications", quantile=0.5)
    assert median.values == pytest.approx(7000, rel=0.05)
