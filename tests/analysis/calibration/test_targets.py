"""How observations meet the model's daily outputs."""

import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from autumn_my import InputError
from autumn_my.analysis.calibration.density import build_problem, target_kinds
from autumn_my.config.loading import load_study
from autumn_my.engines.selection import engine_for
from autumn_my.inputs.fit_data import read_observations
from autumn_my.inputs.model_data import read_model_data
from autumn_my.inputs.study_reader import StudyReader

STUDY = Path(__file__).parents[2] / "small-study.yml"
DAYS = pd.date_range("2021-01-04", "2021-01-31")
ROWS = [f"{day:%Y-%m-%d},{30 + number}" for number, day in enumerate(DAYS)]


@pytest.fixture
def build(tmp_path):
    def build(rows=ROWS, start=datetime.date(2021, 1, 3), **target):
        (tmp_path / "cases.csv").write_text("\n".join(["date,cases", *rows]))
        keys = {
            "extends": str(STUDY),
            "start": start,
            "data": {"counts": {"file": "cases.csv", "column": "cases", "cumulative": False}},
            "targets": {"notifications": {"data": "counts", "period": "day"} | target},
        }
        (tmp_path / "study.yml").write_text(yaml.safe_dump(keys))
        study = load_study(tmp_path / "study.yml")
        reader = StudyReader(study, tmp_path)
        engine = engine_for(study, read_model_data(reader))
        observations = read_observations(reader, target_kinds(study, engine))
        problem = build_problem(study, engine, observations)
        values = problem.values(np.zeros(len(problem.names)))
        daily = engine.history(("notifications", "infectious"), len(engine.dates))(values)
        dates = pd.DatetimeIndex(observations["notifications"].dates)
        return problem, values, dates, pd.DataFrame(daily, engine.dates)

    return build


def test_a_blank_and_an_absent_row_are_gaps_but_a_zero_is_an_observation(build):
    def log_density(*row):
        problem = build([*ROWS[:9], *row, *ROWS[10:]])[0]
        return float(problem.log_density(np.zeros(2)))

    assert log_density("2021-01-13,") == log_density()
    assert log_density("2021-01-13,0") < log_density() - 5


@pytest.mark.parametrize(("output", "how"), [("notifications", "sum"), ("infectious", "mean")])
def test_a_week_sums_a_flow_and_averages_a_stock(build, output, how):
    problem, values, dates, daily = build(period="week", output=output)
    weekly = daily[output].resample("W").agg(how)[dates]
    np.testing.assert_allclose(problem.predict(values)["notifications"], weekly, rtol=1e-12)
    observed = pd.Series(30.0 + np.arange(len(DAYS)), DAYS).resample("W").agg(how)
    np.testing.assert_allclose(problem.terms[0].values, observed)


@pytest.mark.parametrize("start", [datetime.date(2021, 1, 3), datetime.date(2020, 12, 31)])
def test_a_sunday_dip_stays_on_sundays_when_the_start_moves(build, start):
    problem, values, dates, daily = build(start=start, weekday_effect=True)
    expected = problem.predict(values | {"notifications_sunday_ratio": 0.5})["notifications"]
    ratios = np.asarray(expected) / daily["notifications"][dates]
    np.testing.assert_allclose(ratios, np.where(dates.day_name() == "Sunday", 0.5, 1) * 7 / 6.5)


def test_a_window_outside_the_data_is_refused(build):
    with pytest.raises(InputError, match=r"targets\.notifications.*2021-01-31"):
        build(**{"from": datetime.date(2021, 2, 10)})
