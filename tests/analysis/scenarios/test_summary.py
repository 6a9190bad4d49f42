import datetime

import numpy as np
import pandas as pd
import pytest

from autumn_my.analysis.scenarios import batch
from autumn_my.analysis.scenarios.summary import summarise
from autumn_my.analysis.scenarios.window import Window, comparison_window
from autumn_my.config.loading import load_study
from autumn_my.config.scenario import Scenario
from autumn_my.engines.interface import Output
from autumn_my.inputs.model_data import read_icu_capacity
from autumn_my.inputs.study_reader import StudyReader
from autumn_my.workers import SERIAL, open_workers

START = datetime.date(2021, 1, 1)
CHOSEN = [Scenario(), *(Scenario(name=f"less {k}", parameters={"less": k}) for k in (1, 2, 3))]


class Tent:
    """A curve that peaks on 6 January at the draw's height, lowered by each scenario."""

    dates = pd.date_range("2021-01-02", periods=9)
    outputs = dict.fromkeys(("deaths", "icu_occupancy"), Output("flow", "people", "People"))
    outputs_by_age: dict = {}  # noqa: RUF012

    def for_batch(self, chosen):
        return self

    def project(self, values, chosen, outputs):
        curve = values["height"][:, None] - np.abs(np.arange(9) - 4)
        for scenario in chosen:
            yield dict.fromkeys(outputs, curve - scenario.parameters.get("less", 0))


def project(workers=SERIAL):
    values = {"height": np.random.default_rng(0).permutation(np.arange(100.0, 201))}
    return batch.project_scenarios(Tent(), values, CHOSEN, workers, Window(slice(2, 9), 180))


def test_the_summary_has_peaks_dates_totals_and_paired_differences():
    table = summarise(project(), START).set_index(["scenario", "measure"])
    row = table.loc["less 2"]
    assert list(row.loc["peak_deaths", ["median", "lower", "upper"]]) == [148, 100.5, 195.5]
    assert row.loc["peak_deaths_date", "median"] == "2021-01-06"
    assert row.loc["total_icu_days", "median"] == 7 * 148 - 13
    assert list(row.loc["deaths_averted", ["lower", "upper"]]) == [14, 14]
    assert row.loc["icu_capacity_exceeded_chance", "median"] == pytest.approx(18 / 101)
    assert row.loc["icu_capacity_exceeded_days", "upper"] == 7


def test_a_large_batch_keeps_quantiles_and_the_same_summary(monkeypatch):
    whole = project()
    monkeypatch.setattr(batch, "WHOLE_BYTES", 1000)
    monkeypatch.setattr(batch, "_GROUP_BYTES", 45_000)
    with open_workers(2) as workers:
        reduced = project(workers)
    assert "deaths" not in reduced
    assert np.array_equal(
        reduced["deaths_quantiles"].sel(quantile=0.5), whole["deaths"].median("draw")
    )
    pd.testing.assert_frame_equal(summarise(reduced, START), summarise(whole, START))


@pytest.mark.parametrize(
    ("comparison", "beds"),
    [
        (None, 700),
        ({"from": "2021-01-01"}, 1500),
        ({"from": "2021-01-01", "to": "2021-01-03"}, 400),
    ],
)
def test_capacity_is_the_cut_offs_or_the_most_in_a_past_period(comparison, beds):
    recorded = {"2021-01-01": 300, "2021-01-02": 400, "2021-03-01": 1500, "2021-06-30": 700}
    changes = {"icu_capacity": None, "data.icu_capacity": {"values": recorded, "period": "day"}}
    study = load_study(
        "overview", overrides=changes | ({"comparison": comparison} if comparison else {})
    )
    assert comparison_window(study, read_icu_capacity(StudyReader(study))).icu_capacity == beds
