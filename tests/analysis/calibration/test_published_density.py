"""The posterior density of `paper`, worked out afresh from the ministry's files and SciPy."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from autumn_my.analysis.calibration.density import build_problem, target_kinds
from autumn_my.config.loading import load_study
from autumn_my.engines.selection import engine_for
from autumn_my.inputs.fit_data import read_observations
from autumn_my.inputs.model_data import read_model_data
from autumn_my.inputs.study_reader import StudyReader


def published_targets(folder):
    def daily(name, column):
        table = pd.read_csv(folder / "moh" / "epidemic" / f"{name}.csv", parse_dates=["date"])
        return table.groupby("date")[column].sum()

    window = slice("2020-07-28", "2021-05-30")
    return {
        "notifications": daily("cases_malaysia", "cases_new")[window],
        "icu_occupancy": daily("icu", "icu_covid").rolling(7).mean()[window][::7],
        "deaths": daily("deaths_malaysia", "deaths_new").rolling(7).mean()[window][::7],
    }


def test_the_likelihood_and_its_sigmas_are_the_published_ones(data_dir):
    study = load_study("paper")
    reader = StudyReader(study, data_dir)
    engine = engine_for(study, read_model_data(reader))
    observations = read_observations(reader, target_kinds(study, engine))
    problem = build_problem(study, engine, observations)
    position = np.random.default_rng(0).normal(size=len(problem.names))
    values = problem.values(position)
    for term in problem.terms:
        observed = published_targets(data_dir)[term.name]
        seen = observations[term.name]
        assert (engine.dates[np.asarray(seen.days)[:, -1]] == observed.index).all()
        np.testing.assert_array_equal(seen.weights, np.ones((len(observed), 1)))

        level = stats.norm.cdf(position[problem.names.index(term.dispersion_name)])
        sigma = observed.max() * (1 / 32 + level * (1 / 8 - 1 / 32))
        modelled = np.linspace(1, observed.max(), len(observed))
        expected = -0.5 * np.mean((observed - modelled) ** 2) / sigma**2
        assert float(term.log_likelihood(modelled, values).sum()) == pytest.approx(expected)
