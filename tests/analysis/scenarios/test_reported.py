"""What a batch reports of a model whose outputs are simple enough to work by hand."""

import datetime

import numpy as np
import pandas as pd
import pytest

from autumn_my.analysis.costs.figures import Figures
from autumn_my.analysis.costs.ledger import ledger_for
from autumn_my.analysis.scenarios import batch
from autumn_my.analysis.scenarios.age_groups import BY_BAND, age_groups_for, band_shares
from autumn_my.analysis.scenarios.summary import summarise
from autumn_my.analysis.scenarios.window import Window, comparison_window
from autumn_my.config.loading import load_study
from autumn_my.config.scenario import Scenario
from autumn_my.engines.interface import Output
from autumn_my.results.files.age_groups import weekly_table
from autumn_my.workers import SERIAL

START = datetime.date(2021, 1, 1)
DAYS, COMPARED = 20, slice(3, 20)
SIZES = np.random.default_rng(0).permutation(np.arange(1.0, 42))
CHOSEN = [
    Scenario(),
    Scenario(name="variant", parameters={"times": 3}),
    Scenario(name="booster", parameters={"times": 2}, compare_with="variant", extra_cost=500),
]


class Ramp:
    """On day d each of the 16 bands has size × times × d of everything."""

    dates = pd.date_range("2021-01-02", periods=DAYS)
    outputs = dict.fromkeys(
        (*BY_BAND, "icu_occupancy", "icu_admissions", "infected_share", "measures_active"),
        Output("flow", "people", "People"),
    )
    outputs_by_age: dict = {}  # noqa: RUF012

    def for_batch(self, chosen):
        return self

    def project(self, values, chosen, outputs):
        days = np.arange(1, DAYS + 1)
        for scenario in chosen:
            each = scenario.parameters.get("times", 1) * values["size"][:, None] * days
            found = dict.fromkeys(self.outputs, 16 * each)
            found |= {"infected_share": each / 1e4, "measures_active": 1.0 * (each > 210)}
            found |= dict.fromkeys(BY_BAND.values(), np.repeat(each[..., None], 16, -1))
            yield {name: found[name] for name in outputs}


def project(window=None, **options):
    window = window or Window(COMPARED, None)
    return batch.project_scenarios(Ramp(), {"size": SIZES}, CHOSEN, SERIAL, window, **options)


def summary_of(dataset):
    return summarise(dataset, START).set_index(["scenario", "measure"])


def test_what_is_averted_is_counted_from_the_comparator_draw_by_draw():
    dataset = project()
    by_draw = 16 * SIZES * sum(range(4, 21))
    np.testing.assert_allclose(dataset["admissions_averted"], np.outer([0, -2, 1], by_draw))
    table = summary_of(dataset)
    assert table.columns[-1] == "compared_with"
    row = table.loc["booster", "icu_admissions_averted"]
    assert list(row[["median", "lower", "compared_with"]]) == [21 * 3264, 2 * 3264, "variant"]
    assert table.loc["variant", "deaths_averted"]["compared_with"] == "baseline"
    assert table.loc["booster", "total_deaths"]["compared_with"] == ""


def test_the_share_infected_and_days_under_measures_stop_with_the_comparison():
    medians = summary_of(project(Window(slice(3, 15), None))).loc["baseline", "median"]
    assert medians["share_ever_infected"] == pytest.approx(21 * 15 / 1e4)
    assert medians["days_under_measures"] == len(range(11, 16))


def test_each_scenario_is_held_against_its_own_beds_on_each_day():
    opening = np.where(np.arange(DAYS) < 10, 16 * 2 * 21 * 8, 1e9)
    beds = {"baseline": np.full(DAYS, np.nan), "variant": np.zeros(DAYS), "booster": opening}
    dataset = project(Window(COMPARED, None, beds))
    medians = summary_of(dataset)["median"].unstack().astype(object)
    days, chance = (medians[f"icu_capacity_exceeded_{each}"] for each in ("days", "chance"))
    assert (days["variant"], chance["variant"]) == (17, 1)
    # Day 10 is the last with few beds, and passes them if size × 10 is over 21 × 8.
    assert (days["booster"], chance["booster"]) == (2, pytest.approx(25 / 41))
    assert np.isnan([days["baseline"], chance["baseline"]]).all()
    np.testing.assert_array_equal(dataset["icu_capacity"].sel(scenario="booster"), opening)


def test_capacity_is_one_number_until_a_date_or_a_scenario_changes_it():
    study = load_study("overview", overrides={"icu_capacity": 0})
    assert comparison_window(study, None, CHOSEN)[1:] == (0, None)
    more = Scenario(name="more", icu_capacity={"add": 600, "from": "2021-08-31"})
    window = comparison_window(study, None, [Scenario(), more])
    assert window.icu_capacity is None
    assert not window.beds(Scenario()).any()
    assert window.beds(more).sum() == 600 * (study.end - datetime.date(2021, 8, 31)).days


def test_a_split_band_is_divided_by_its_years():
    shares = band_shares([0, 18, 19, 80])
    np.testing.assert_allclose(shares[3], [0.6, 0.2, 0.2, 0])
    np.testing.assert_allclose(shares[15], [0, 0, 1 / 3, 2 / 3])


def test_age_groups_add_up_and_their_weeks_are_whole():
    dataset = project(age_groups=(0, 18, 60))
    for name in BY_BAND:
        by_group = dataset[f"{name}_by_age_group"]
        assert by_group.dims == ("scenario", "draw", "date", "age_group")
        np.testing.assert_allclose(by_group.sum("age_group"), dataset[name])
    rows = weekly_table(dataset).query("scenario == 'variant' and measure == 'admissions'")
    assert list(rows["age_group"].unique()) == ["0 to 17", "18 to 59", "60+"]
    children = rows[rows["age_group"] == "0 to 17"]
    assert list(children["from"].dt.day) == [5, 12]
    assert list(children["to"].dt.day) == [11, 18]
    expected = 3 * 3.6 * np.outer([sum(range(4, 11)), sum(range(11, 18))], [21, 2, 40])
    np.testing.assert_allclose(children[["median", "lower", "upper"]], expected)


@pytest.mark.parametrize(("outputs", "is_whole"), [(5, False), (6, True)])
def test_a_large_batch_keeps_quantiles_by_age_and_the_same_weeks(monkeypatch, outputs, is_whole):
    whole = project(age_groups=(0, 60))
    # Five of the eight outputs count towards the limit.
    monkeypatch.setattr(batch, "WHOLE_BYTES", 8 * 3 * len(SIZES) * DAYS * outputs - 1)
    reduced = project(age_groups=(0, 60))
    assert ("deaths" in reduced, "deaths_by_age_group" in reduced) == (is_whole, False)
    medians = reduced["deaths_by_age_group_quantiles"].sel(quantile=0.5)
    np.testing.assert_array_equal(medians, whole["deaths_by_age_group"].median("draw"))
    pd.testing.assert_frame_equal(weekly_table(reduced), weekly_table(whole))
    pd.testing.assert_frame_equal(summary_of(reduced), summary_of(whole))


def test_a_scenarios_age_groups_hold_for_the_batch():
    study = load_study("overview", overrides={"age_groups": [0, 50]})
    one = Scenario(name="one", age_groups=[0, 18])
    assert age_groups_for(study, CHOSEN) == (0, 50)
    assert age_groups_for(study, [*CHOSEN, one]) == (0, 18)


def test_the_cost_is_the_sum_of_its_parts_and_of_the_scenarios_extra():
    figures = Figures("MYR", {"case": 2, "death": 5, "life_expectancy": {0: 10, 40: 1}}, {})
    available = (*Ramp.outputs, *BY_BAND.values())
    ledger = ledger_for(figures, COMPARED, DAYS, 1, available)
    ledger = ledger._replace(dalys=ledger.life_years)
    booster, in_a_band = project(ledger=ledger).sel(scenario="booster"), SIZES * 204
    np.testing.assert_allclose(booster["total_cost_of_cases"], 2 * 16 * 2 * in_a_band)
    np.testing.assert_allclose(booster["total_cost"], 7 * 16 * 2 * in_a_band + 500)
    np.testing.assert_allclose(booster["cost_averted"], 7 * 16 * in_a_band - 500)
    np.testing.assert_allclose(booster["life_years_lost_averted"], (8 * 10 + 8) * in_a_band)
    assert (booster["total_cost"].units, booster["dalys_averted"].units) == ("MYR", "years")
