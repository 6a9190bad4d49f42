import numpy as np
import pandas as pd
import pytest

from autumn_my import InputError

POPULATION = "state,idxs,pop\nMalaysia,0,1000000\nPulau Pinang,7,1000000"


def roll_out(daily_doses=8000):
    """A growing wave during a roll-out, with effects of exactly 30% and 80%."""
    day = np.arange(100)
    dates = pd.date_range("2021-06-01", periods=100)

    def dosed(ago):
        return daily_doses * np.maximum(day - ago, 0)

    doses = {"cumul_partial": dosed(0), "cumul_full": dosed(21), "cumul_booster": 0}
    risk = 1e-3 * np.exp(day / 30)
    cases = {
        "cases_unvax": risk * np.maximum(1e6 - dosed(1), 1e3),
        "cases_pvax": risk * 0.7 * (dosed(1) - dosed(35)),
        "cases_fvax": risk * 0.2 * dosed(35),
        "cases_boost": 0,
    }
    return [
        pd.DataFrame(columns).round().astype(int).assign(date=dates, state="Pulau Pinang")
        for columns in (cases, doses)
    ]


def test_each_days_coverage_recovers_the_effect_that_pooling_misses(estimate):
    table = estimate("screening", *roll_out(), POPULATION, region="Penang")
    assert table.loc[["partial", "full"], "ve"].tolist() == pytest.approx([30, 80], abs=0.05)
    assert table.loc["full", "crude_ve"] < 60
    assert table.loc["boosted", "note"].startswith("not estimable")


def test_more_doses_than_residents_is_not_estimable(estimate):
    table = estimate("screening", *roll_out(12_000), POPULATION)
    assert table["ve"].isna().all()
    assert "by 2021-08-25, more people had a dose" in table.loc["full", "note"]
    nearly = estimate("screening", *roll_out(10_000), POPULATION).loc["full"]
    assert nearly["ve"] == pytest.approx(80, abs=0.05) and "under 5%" in nearly["note"]


def test_a_window_beyond_the_file_is_refused(estimate):
    with pytest.raises(InputError, match="runs from 2021-06-01 to 2021-09-08"):
        estimate("screening", *roll_out(), POPULATION, to="2022-01-01")


def test_one_real_day_equals_a_direct_calculation(estimate, data_dir):
    def johor(name):
        table = pd.read_csv(data_dir / "moh" / name, index_col="date")
        return table[table["state"] == "Johor"]

    cases = johor("epidemic/cases_state.csv").loc["2021-08-15"]
    doses = johor("vaccination/vax_state.csv")
    risk = cases["cases_fvax"] / doses.loc["2021-08-01", "cumul_full"]
    other = cases["cases_unvax"] / (3_794_200 - doses.loc["2021-08-14", "cumul_partial"])
    day = {"from_": "2021-08-15", "to": "2021-08-15"}
    table = estimate("screening", data=data_dir, region="MY-01", **day)
    assert table.loc["full", "ve"] == pytest.approx(100 * (1 - risk / other))


def test_the_death_list_is_screened_within_age_bands(estimate, line_lists):
    window = {"from_": "2021-07-01", "to": "2021-08-31"}
    table = estimate("screening", line_lists[-1], by="age", **window)
    pooled = estimate("screening", line_lists[-1], adjust="date", **window)
    assert table.loc["full", "ve"] == pytest.approx(table.loc["full, age 18+", "ve"], abs=0.5)
    # Children were unvaccinated and hardly ever died, which hides the effect when pooled.
    assert table.loc["full", "ve"] > pooled.loc["full", "ve"] + 10
