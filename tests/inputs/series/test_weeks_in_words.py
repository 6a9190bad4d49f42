"""Weeks that a header names, or that a cell gives by their days."""

import pandas as pd
import pytest

from autumn_my.errors import InputError

MONDAYS = pd.date_range("2021-03-01", periods=3, freq="7D")
SUNDAYS = MONDAYS + pd.Timedelta(days=6)
WANTED = pd.Series([1.0] * 7 + [2.0] * 7 + [3.0] * 7, pd.date_range("2021-03-01", periods=21))


@pytest.fixture
def read(inputs_of):
    def daily(name, cells, counts=(7, 14, 21), **keys):
        table = pd.DataFrame({name: cells, "cases": counts})
        return inputs_of({"cases": {"file": table} | keys}).series("cases").to_dict()

    return daily


@pytest.mark.parametrize(
    "name",
    ["Week commencing", "week_start", "ISO_WEEKSTARTDATE", "Start of week", "w/c", "Wochenbeginn"],
)
def test_a_header_says_that_a_date_begins_its_week(read, name):
    assert read(name, MONDAYS) == read(name, MONDAYS, date=name) == WANTED.to_dict()
    assert read(name, SUNDAYS, dated="end") == WANTED.to_dict()


@pytest.mark.parametrize("name", ["week ending", "Week Ending Date", "weekEndDate", "week_end"])
def test_a_header_says_that_a_date_ends_its_week(read, name):
    assert read(name, SUNDAYS[::2], [7, 21]).keys() == WANTED.to_dict().keys()
    assert read(name, SUNDAYS) == read(name, MONDAYS, dated="start") == WANTED.to_dict()


def test_a_first_and_a_last_day_stay_as_they_are(inputs_of):
    table = pd.DataFrame({"week_start": MONDAYS, "week_end": SUNDAYS, "cases": [7, 14, 21]})
    source = {"file": table, "first_date": "week_start", "date": "week_end"}
    assert inputs_of({"cases": source}).series("cases").to_dict() == WANTED.to_dict()


@pytest.mark.parametrize("mark", ["-", "/", " to ", " - "])
def test_a_week_by_its_first_and_last_day(read, mark):
    cells = MONDAYS.astype(str) + mark + SUNDAYS.astype(str)
    assert read("date", cells) == WANTED.to_dict()


def test_rolling_weeks_count_each_day_once(read):
    totals = WANTED.rolling(7).sum().dropna()
    cells = (totals.index - pd.Timedelta(days=6)).astype(str) + "-" + totals.index.astype(str)
    assert read("date", cells, totals.tolist()) == WANTED.to_dict()


def test_a_span_that_is_no_week_is_refused(read):
    with pytest.raises(InputError, match="is not the first and last day of a week"):
        read("date", ["2021-03-01-2021-03-07", "2021-03-08-2021-03-12"], [7, 5])


def test_iso_week_dates_are_weeks_or_days(read):
    assert read("date", ["2021-W09-1", "2021-W10-1", "2021-W11-1"]) == WANTED.to_dict()
    days = read("date", ["2021-W09-6", "2021-W09-7", "2021-W10-1"])
    assert days == dict(zip(pd.date_range("2021-03-06", periods=3), (7, 14, 21), strict=True))
