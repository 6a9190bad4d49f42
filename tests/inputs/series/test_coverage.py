import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autumn_my.config.loading import load_study
from autumn_my.errors import InputError
from autumn_my.inputs.model_data import read_model_data
from autumn_my.inputs.series.campaigns import daily_doses
from autumn_my.inputs.study_reader import StudyReader

START = pd.Timestamp("2020-12-31")
PEOPLE = {f"{age}-{age + 4}": 1000 for age in range(0, 80, 5)} | {"80+": 1000}
EVERYONE = 17_000


def day(number):
    return str((START + pd.Timedelta(days=number)).date())


@pytest.fixture
def reader(inputs_of):
    """Three seasons of 100 days, with the cut-off at the end of the second."""

    def make(coverage, data=None, **keys):
        if all(isinstance(key, int) for key in coverage):
            coverage = {"values": {day(number): share for number, share in coverage.items()}}
        sources = {"population": {"values": PEOPLE}, "contacts": "prem2021", "coverage": coverage}
        study = {
            "cutoff": day(200),
            "end": day(300),
            "seasons": {"every": 100},
            "vaccination": {"strata": {"vaccinated": {"dose": 1, "efficacy": 0.5}}},
        }
        kept = {key: value for key, value in (study | keys).items() if value is not None}
        return inputs_of(sources | (data or {}), **kept)

    return make


def shares(reader):
    """Each day's rise in coverage, by its number."""
    doses = reader.campaign().sum(axis=1)
    return (doses / EVERYONE).set_axis((doses.index - START).days)


def said(reader, text):
    return any(text in notice for notice in reader.notices)


def test_each_season_starts_from_nothing_and_an_unrecorded_one_repeats_the_last(reader):
    inputs = reader({10: 0.07, 20: 0.27, 103: 0.06, 123: 0.46})
    expected = np.zeros(300)
    expected[3:10], expected[10:20] = 0.01, 0.02
    expected[100:123] = expected[200:223] = 0.02
    np.testing.assert_allclose(shares(inputs), expected, atol=1e-12)
    assert said(inputs, f"from {day(201)} has no record, so it repeats the season from {day(101)}")


def test_doses_ahead_of_a_season_are_given_from_its_first_day(reader):
    inputs = reader({-3: 0.02, 4: 0.04, 50: 0.5, 93: 0.01, 100: 0.02, 107: 0.07, 150: 0.4})
    rises = shares(inputs)
    np.testing.assert_allclose(rises.loc[1:4], 0.01)
    assert rises.loc[51:100].sum() == 0
    np.testing.assert_allclose(rises.loc[101:107], 0.01)
    assert said(inputs, f"2.0% were vaccinated by {day(100)}")


def test_a_seasons_only_value_stays_in_it_however_late(reader):
    rises = shares(reader({95: 0.5, 195: 0.6}))
    assert (rises.loc[89:95].sum(), rises.loc[189:195].sum()) == pytest.approx((0.5, 0.6))


def test_a_small_fall_is_noise(reader):
    inputs = reader({10: 0.3, 20: 0.28, 30: 0.4})
    assert (shares(inputs).loc[11:20].sum(), shares(inputs)[25]) == pytest.approx((0, 0.01))
    assert said(inputs, "by up to 2 percentage points")


def test_a_record_that_stops_early_goes_on_as_the_season_before(reader):
    inputs = reader({10: 0.1, 50: 0.5, 110: 0.2, 150: 0.9}).cut(pd.Timestamp(day(120)).date())
    assert shares(inputs).loc[101:200].sum() == pytest.approx(0.2 + 0.4)
    assert said(inputs, f"the record ends on {day(110)}")


def test_without_seasons_doses_keep_their_dates(reader):
    inputs = reader({-200: 0.6, -10: 0.07, 10: 0.27}, seasons=None)
    data = read_model_data(inputs)
    assert data.campaign.index.equals(pd.date_range(day(1), day(300)))
    assert data.campaign.sum(axis=None) == pytest.approx(0.1 * EVERYONE)
    assert float(data.doses["doses"].sum()) == pytest.approx(0.27 * EVERYONE)
    assert said(inputs, "are left out")
    with pytest.raises(InputError, match="give the study `seasons`"):
        reader({10: 0.5, 110: 0.1}, seasons=None).campaign()


def test_files_with_their_own_columns_and_ages_are_stacked(reader, tmp_path):
    ages = ["6 Months - 4 Years", "5-17 Years", "6 Months - 17 Years", "18+ Years"]
    first = {"date": day(7), "age": ages, "high": [60, 50, 99, 30], "low": [40, 30, 99, 10]}
    pd.DataFrame(first).to_csv(tmp_path / "first.csv", index=False)
    second = {"date": day(107), "age": ["0-64", "65+"], "usual": [10, 70]}
    pd.DataFrame(second).to_csv(tmp_path / "second.csv", index=False)
    source = {"file": ["first.csv", "second.csv"], "scale": 0.01}
    data = read_model_data(reader(source | {"column": ["high", "low", "usual"]}))
    one = [500, 400, 400, 3 * 80 + 2 * 40, *[200] * 11, 400]
    two = [*[100] * 13, 700, 700, 1400]
    by_season = data.campaign.to_numpy().reshape(3, 100, 16).sum(axis=1)
    np.testing.assert_allclose(by_season, [one, two, two])
    np.testing.assert_allclose(data.doses["doses"].sel(dose=1), data.campaign.iloc[:200])
    by_year = data.doses["doses_by_year"].sum(["date", "dose"])
    np.testing.assert_allclose(by_year[15:20], (320 + 100) / 5)
    with pytest.raises(
        InputError, match=r"second\.csv has no values of high, low.* It has .*usual"
    ):
        reader(source | {"column": ["high", "low"]}).campaign()


@pytest.mark.parametrize(
    ("values", "scale", "problem"),
    [
        ([20, 45], 1, r"4,500.0% .* set `scale: 0.01`"),
        ([20, 104], 0.01, r"104.0% .* No share is over 100%"),
        ([-1, 20], 0.01, "no share is below 0"),
        ([50, 30], 0.01, "falls from 50% to 30%"),
    ],
)
def test_impossible_shares_are_refused(reader, values, scale, problem):
    table = pd.DataFrame({"date": [day(10), day(20)], "coverage": values})
    with pytest.raises(InputError, match=problem):
        reader({"file": table, "scale": scale}).campaign()


def test_doses_and_coverage_exclude_each_other(reader):
    with pytest.raises(InputError, match=r"has `data\.doses` too"):
        reader({10: 0.5}, {"doses": {"values": {day(1): 5}}})


@pytest.fixture(scope="module")
def influenza():
    return load_study("influenza")


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    days=st.lists(st.integers(1, 300), min_size=1, max_size=8, unique=True),
    levels=st.lists(st.floats(0, 1), min_size=8, max_size=8),
)
def test_a_seasons_doses_add_up_to_its_last_coverage(influenza, days, levels):
    dates = pd.Timestamp(influenza.start) + pd.to_timedelta(sorted(days), "D")
    record = pd.DataFrame({"0+": sorted(levels)[: len(days)]}, dates)
    people = pd.Series(1000.0, range(0, 81, 5))
    doses = daily_doses(record, influenza, people, lambda _: None)
    assert doses.min(axis=None) >= -1e-9
    total = record["0+"].iloc[-1] * EVERYONE
    assert doses.iloc[:364].sum(axis=None) == pytest.approx(total, abs=1e-6)


@pytest.mark.parametrize(("region", "code"), [("Georgia", "13"), ("Wyoming", "56")])
def test_the_hubs_files_are_read_as_published(influenza, data_dir, region, code):
    inputs = StudyReader(influenza.for_region(code), data_dir)
    rows = pd.read_csv(data_dir / "flu/time-series.csv", dtype={"location": str})
    rows = rows[(rows["location"] == code) & (rows["age_group"] == "0-130")].sort_values("date")
    reports = inputs.reports("admissions")
    assert reports["value"].tolist() == rows["observation"].tolist()
    assert {*reports["days"]} == {7}
    table = pd.read_csv(data_dir / "flu/Age_Specific_Coverage_Flu_RD1_2022_23_Sc_A_B_C_D.csv")
    old = table[(table["Geography"] == region) & (table["Age"] == "65+ Years")]
    people, covered = old["Population"].iloc[0], old.iloc[:, -2:].mean(axis=1).max() / 100
    assert inputs.population().loc[65:].sum() == pytest.approx(people)
    assert inputs.campaign().iloc[:364].loc[:, 65:].sum(axis=None) == pytest.approx(
        people * covered
    )


def test_a_lone_age_beside_a_stated_band_is_asked_about(reader):
    with pytest.raises(InputError, match="as 0-0 or 0-74"):
        reader({"values": {day(50): {"0": 0.5, "75+": 0.5}}}).campaign()
    infants = reader({"values": {day(50): {"0-0": 0.5, "75+": 0.5}}}).campaign()
    assert infants.iloc[:100].sum(axis=None) == pytest.approx(0.5 * (200 + 2000), rel=0.02)
