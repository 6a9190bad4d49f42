import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autumn_my.config.blocks.sources import Source
from autumn_my.inputs.series.reporting_periods import as_reports, spread

NAN = np.nan
DAILY, WORKING, TWICE, WEEKLY = [1] * 7, [3, 1, 1, 1, 1], [3, 4], [7]


def read(values, **keys):
    """The daily series, and what was said."""
    said = []
    series = pd.Series(values, pd.date_range("2021-01-04", periods=len(values)), float)
    source = Source.model_validate({"file": "cases.csv", **keys})
    reports = as_reports(series, source, "flow", lambda what, on: said.extend([what][: len(on)]))
    return spread(reports, "flow").reindex(series.index).to_numpy(), " ".join(said)


def published(spans, between, rate=100):
    return [each for span in spans for each in [between] * (span - 1) + [rate * span]]


@pytest.mark.parametrize("between", [0, NAN])
@pytest.mark.parametrize(
    "spans",
    [
        WEEKLY * 6,
        TWICE * 6,
        DAILY * 3 + WORKING * 4 + TWICE * 4 + WEEKLY * 4,
        DAILY * 3 + [4] + WEEKLY * 4 + DAILY * 2,
        DAILY * 3 + WEEKLY * 4 + [14] + WEEKLY * 4,
        DAILY * 3 + WEEKLY * 4 + [8, 6] + WEEKLY * 4,
        DAILY * 3 + WEEKLY * 4 + [14] * 4,
        DAILY * 3 + [30, 31, 30, 31],
        DAILY * 3 + [4] + DAILY * 3,
        DAILY * 3 + WEEKLY,
    ],
)
def test_a_steady_epidemic_is_steady_in_any_rhythm(spans, between):
    daily, said = read(published(spans, between))
    assert daily == pytest.approx(100)
    assert "total" in said


@pytest.mark.parametrize("waited", [1, 6, 300])
@pytest.mark.parametrize(("spans", "rate"), [(WEEKLY * 5, 1000), (WEEKLY * 5, 1), (DAILY * 3, 50)])
def test_zeros_after_the_last_report_are_unknown(spans, rate, waited):
    daily, said = read(published(spans, 0, rate) + [0] * waited)
    assert daily[:-waited] == pytest.approx(rate)
    assert np.isnan(daily[-waited:]).all()
    assert "unknown" in said


@pytest.mark.parametrize("between", [0, NAN])
def test_a_lost_week_that_nothing_makes_up_for_is_a_gap(between):
    daily, _ = read([100] * 21 + [between] * 7 + [100] * 21)
    assert np.isnan(daily[21:28]).all()
    assert np.nanmin(daily) == np.nanmax(daily) == 100


def test_a_silent_week_is_noticed_among_small_steady_counts():
    assert np.isnan(read([4] * 28 + [0] * 7)[0][28:]).all()
    assert read([4] * 28 + [0] * 6)[0][28:].tolist() == [0] * 6
    assert read([4] * 28 + [0] * 13 + [56])[0] == pytest.approx(4)


def test_a_switch_to_weekly_totals_is_noticed_at_once_in_small_counts():
    daily, _ = read(published(DAILY * 4 + [6, 7], 0, 10) + [0] * 3)
    assert daily[:-3] == pytest.approx(10)
    assert np.isnan(daily[-3:]).all()


def test_a_stray_count_among_weekly_totals_joins_its_week():
    values = published(WEEKLY * 8, 0, 1000)
    values[30] = 3
    assert read(values)[0].tolist() == [1000] * 28 + [7003 / 7] * 7 + [1000] * 21


@pytest.mark.parametrize(("last", "days"), [(1400, 14), (700, 7), (900, 7)])
def test_a_weekly_row_after_an_absent_one_holds_both_if_it_is_twice_the_size(last, days):
    daily, _ = read(published(WEEKLY * 5, NAN) + [NAN] * 13 + [last])
    assert daily[-1] == last / days


def test_zeros_between_weekly_levels_are_unknown_but_an_emptied_ward_is_empty():
    def levels(values):
        series = pd.Series(values, pd.date_range("2021-01-04", periods=len(values)), float)
        return as_reports(series, Source(preset="owid"), "stock", lambda *_: None)["value"].tolist()

    assert levels([40] * 9 + ([0] * 6 + [44]) * 4 + [0] * 3) == [40] * 9 + [44] * 4
    assert levels([40] * 30 + [0] * 30) == [40] * 30 + [0] * 30


def test_a_lost_weekly_row_does_not_turn_the_next_into_one_day():
    daily, _ = read(published(DAILY * 9 + WEEKLY * 4, NAN) + [NAN] * 7 + published(WEEKLY * 4, NAN))
    assert np.isnan(daily).sum() == 7
    assert np.nanmin(daily) == np.nanmax(daily) == 100


def test_absent_weekends_that_monday_does_not_hold_stay_gaps():
    daily, said = read([100, 100, 100, 100, 100, NAN, NAN] * 8)
    assert np.nanmin(daily) == np.nanmax(daily) == 100
    assert "in_next_report" in said


def test_zeros_before_the_first_weekly_total_are_real():
    daily, _ = read([0] * 20 + published(WEEKLY * 4, 0))
    assert daily.tolist() == [0] * 20 + [100] * 28


def test_the_cure_in_the_notice_keeps_the_zeros():
    values = [100] * 21 + [0, 0, 300] + [100] * 7 + [0, 0]
    assert "`period: day`" in read(values)[1]
    assert read(values, period="day")[0].tolist() == values


@pytest.mark.parametrize("rate", [0.05, 0.3, 1, 3, 6])
def test_zeros_by_chance_stay_zeros(rate):
    random = np.random.default_rng(0)
    series = [random.negative_binomial(3, 3 / (3 + rate), 400) for _ in range(20)]
    changed = [(read(each)[0] != each).mean() for each in series]
    assert np.mean(changed) < 0.005


def test_an_outbreak_that_dies_out_keeps_its_zeros():
    values = [*np.round(80 * 0.8 ** np.arange(24)), *[0] * 60, 12, 30, 25]
    assert read(values)[0].tolist() == values


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from([0, 0, 0, NAN, 1, 20, 700]), min_size=1, max_size=60))
def test_no_count_is_lost_and_no_day_is_counted_twice(values):
    series = pd.Series(values, pd.date_range("2021-01-04", periods=len(values)), float)
    reports = as_reports(series, Source(preset="owid"), "flow", lambda *_: None)
    assert reports["value"].sum() == series.sum()
    assert (
        np.diff(reports.index).astype("timedelta64[D]").astype(int) >= reports["days"][1:]
    ).all()
