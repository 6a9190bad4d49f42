"""Parts that report in different rhythms."""

import numpy as np
import pandas as pd
import pytest

DAYS = pd.date_range("2021-02-01", periods=45)
DAILY = np.array([100 + 37 * day % 50 for day in range(45)])
IS_SUNDAY = np.arange(45) % 7 == 6


def source(weekly, daily=DAILY, **keys):
    table = pd.DataFrame({"x": daily, "y": weekly}, DAYS.rename("date"))
    table = table.cumsum() if keys.get("cumulative") else table
    rows = table.melt(var_name="part", value_name="cases", ignore_index=False).reset_index()
    return {"file": rows.dropna(), "sum_over": "part"} | keys


@pytest.mark.parametrize("between", [0, np.nan])
@pytest.mark.parametrize("is_cumulative", [False, True])
def test_a_weekly_part_is_shared_among_its_days(inputs_of, between, is_cumulative):
    if is_cumulative:
        weekly = np.where(np.roll(IS_SUNDAY, 1) | (np.arange(45) == 0), 7000, between)
    else:
        weekly = np.where(IS_SUNDAY, 7000, between)
    inputs = inputs_of({"cases": source(weekly, cumulative=is_cumulative)})
    wanted = pd.Series(DAILY + 1000, DAYS)[int(is_cumulative) : 42 + is_cumulative]
    assert inputs.series("cases").to_dict() == wanted.to_dict()
    notices = "\n".join(inputs.notices)
    assert "a count of y holds several days" in notices
    assert "unknown, for want of a report from y" in notices
    assert "lacks" not in notices


def test_shares_are_whole_and_keep_the_total(inputs_of):
    found = inputs_of({"cases": source(IS_SUNDAY * 703)}).series("cases")
    assert {*(found - DAILY[:42])} == {100, 101}
    assert found.sum() == DAILY[:42].sum() + 6 * 703


def test_a_small_part_leaves_the_last_days_known(inputs_of):
    found = inputs_of({"cases": source(IS_SUNDAY * 21)}).series("cases")
    assert found.tolist() == [*(DAILY[:42] + 3), *DAILY[42:]]


def test_a_rhythm_that_all_parts_keep_gives_weekly_reports(inputs_of):
    reports = inputs_of({"cases": source(IS_SUNDAY * 700, IS_SUNDAY * 70)}).reports("cases")
    assert reports.to_dict("list") == {"value": [770] * 6, "days": [7] * 6}


def test_zeros_can_be_said_to_be_real(inputs_of):
    found = inputs_of({"cases": source(IS_SUNDAY * 700, period="day")}).series("cases")
    assert found.tolist() == list(DAILY + IS_SUNDAY * 700)


def test_counts_by_age_follow_their_parts_rhythm(inputs_of):
    given = source(IS_SUNDAY * 700)
    rows = given["file"]
    rows = pd.concat([rows.assign(age="0-59"), rows.assign(age="60+", cases=2 * rows["cases"])])
    found = inputs_of({"cases_by_age": given | {"file": rows}}).breakdown("cases_by_age")
    wanted = DAILY[:42] + 100
    assert found.to_dict("list") == {"0-59": list(wanted), "60+": list(2 * wanted)}


def test_a_later_report_tells_nothing_of_the_days_before_it(inputs_of):
    dated = inputs_of({"cases": source(IS_SUNDAY * 700)}).content("cases").content
    known = dated.known_by(DAYS[37]).values["cases"].dropna()
    assert known.tolist() == list(DAILY[:35] + 100)


def test_the_sum_is_unknown_once_a_large_parts_running_total_falls_to_zero(inputs_of):
    stopping = np.append(np.full(30, 500), [-15_000] + [0] * 14)
    found = inputs_of({"cases": source(stopping, cumulative=True)}).series("cases")
    assert found.tolist() == list(DAILY[1:30] + 500)


def test_a_few_days_of_zeros_are_no_rhythm(inputs_of):
    lapsing = np.where((np.arange(45) - 20) // 2 == 0, 0, 40)
    assert inputs_of({"cases": source(lapsing)}).series("cases").tolist() == list(DAILY + lapsing)
