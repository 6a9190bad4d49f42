"""Numbered weeks, and dates of other calendars."""

import datetime

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autumn_my.errors import InputError
from autumn_my.inputs.tables import read_table


@pytest.fixture
def reports(inputs_of):
    """The last day and the length of each report, and the notices."""

    def read(columns, **keys):
        table = pd.DataFrame(columns).assign(cases=lambda rows: 70 + 7 * (rows.index % 3))
        inputs = inputs_of({"cases": {"file": table, "date": [*columns][-1]} | keys})
        found = inputs.reports("cases")["days"]
        return {str(day.date()): days for day, days in found.items()}, "\n".join(inputs.notices)

    return read


@pytest.mark.parametrize(
    "cell",
    [
        *("2021-W09", "2021W9", "2021 w09", "2021_W09", "2021-S09", "2021-KW09", "KW 9/2021"),
        *("Week 9 2021", "week 9, 2021", "W09-2021", "9. KW 2021", "Minggu 9/2021", "2564-W09"),
        *("202109", "2021-09", "2021/09", "2021-9", "2021.09", "09/2021", "202109.0", "202,109"),
    ],
)
def test_one_named_week_is_that_iso_week(reports, cell):
    found, notices = reports({"week": [cell]})
    assert found == {"2021-03-07": 7}
    assert "ISO weeks" in notices


@pytest.mark.parametrize("keys", [{}, {"dated": "start"}, {"period": "week", "dated": "start"}])
def test_dated_does_not_move_a_named_week_and_missing_weeks_are_gaps(reports, keys):
    found, _ = reports({"Datum": ["2021-W09", "2021-W11", "2021-W13"]}, **keys)
    assert found == {"2021-03-07": 7, "2021-03-21": 7, "2021-04-04": 7}


@pytest.mark.parametrize(
    ("columns", "keys"),
    [
        ({"week": ["2021-W09"]}, {"weeks": "epidemiological"}),
        ({"epiweek": ["202109"]}, {}),
        ({"MMWR Year": [2021], "MMWR Week": [9]}, {}),
        ({"Tahun": [2021], "Minggu Epid": [9]}, {}),
        ({"date": ["2021EW09"]}, {}),
    ],
)
def test_epidemiological_weeks_end_on_saturday(reports, columns, keys):
    assert reports(columns, **keys)[0] == {"2021-03-06": 7}


def test_the_study_outranks_the_header(reports):
    assert reports({"epiweek": ["202109"]}, weeks="iso") == ({"2021-03-07": 7}, "")


def test_the_year_may_have_a_column_of_its_own(reports):
    found, _ = reports({"Meldejahr": [2020, 2021], "Meldewoche": [53, 1]}, date=None)
    assert found == {"2021-01-03": 7, "2021-01-10": 7}
    with pytest.raises(InputError, match="'9' is a week without its year"):
        reports({"week": [9, 10]})


def test_week_53_must_exist(reports):
    with pytest.raises(InputError, match=r"row 3.*'2025-W53'.*set `weeks: epidemiological`"):
        reports({"week": ["2025-W52", "2025-W53"]})
    assert reports({"week": ["2025-W53"]}, weeks="epidemiological")[0] == {"2026-01-03": 7}
    with pytest.raises(InputError, match="Correct the week or its year"):
        reports({"week": ["2021-W53"]})


@pytest.mark.parametrize(
    ("header", "last", "keys", "first", "notice"),
    [
        ("year_week", 12, {"period": "week"}, "2021-01-10", "ISO weeks"),
        ("year_week", 12, {}, "2021-01-10", "ISO weeks"),
        ("date", 12, {"period": "week"}, "2021-01-10", "ISO weeks"),
        ("date", 20, {}, "2021-01-10", "ISO weeks"),
        ("date", 12, {}, "2021-01-31", "If they are weeks, set `period: week`"),
        ("month", 12, {}, "2021-01-31", "months were read as their last days.\n"),
    ],
)
def test_weeks_are_told_from_months(reports, header, last, keys, first, notice):
    found, notices = reports({header: [f"2021-{n:02}" for n in range(1, last + 1)]}, **keys)
    assert (min(found), len(found)) == (first, last)
    assert notice in notices


def test_six_digits_that_could_be_either_are_asked_about(reports):
    cells = {"date": ["202101", "202102"]}
    with pytest.raises(InputError, match="could be a week or a month"):
        reports(cells)
    assert reports(cells, period="month")[0] == {"2021-01-31": 31, "2021-02-28": 28}


def test_a_span_of_weeks_runs_from_monday(reports):
    assert reports({"from": ["2021-W09"], "to": ["2021-W10"]}, first_date="from")[0] == {
        "2021-03-14": 14
    }


def test_years_of_the_buddhist_era(reports):
    found, notices = reports({"date": ["29/2/2563", "1/3/2564"]}, period="day")
    assert found == {"2020-02-29": 1, "2021-03-01": 1}
    assert "Buddhist era" in notices


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.dates(datetime.date(1990, 1, 1), datetime.date(2060, 1, 1)), st.booleans())
def test_a_day_lies_in_its_own_week(tmp_path_factory, day, is_epi):
    first = day - datetime.timedelta((day.weekday() + is_epi) % 7)
    middle = (first + datetime.timedelta(3)).timetuple()
    name, path = "epiweek" if is_epi else "week", tmp_path_factory.mktemp("weeks") / "weeks.csv"
    path.write_text(f"{name},n\n{middle.tm_year}{(middle.tm_yday + 6) // 7:02},1\n")
    (end,) = read_table(path, {name: "date"}, note=lambda _: None)[name]
    assert end.date() == first + datetime.timedelta(6)
