"""Cohorts confounded by age and calendar time, with a known effect."""

import os

import pandas as pd
import pytest
from scipy import stats

RUNS = int(os.environ.get("COVERAGE_RUNS", 60))


@pytest.mark.parametrize(
    ("method", "simulator", "truth", "options"),
    [
        ("cohort", "simulated_cases", 70, {}),
        ("rates", "simulated_people", 60, {"by": "none"}),
        ("matched", "simulated_people", 60, {}),
    ],
)
def test_adjusted_intervals_cover_the_truth_and_crude_ones_do_not(
    estimate, request, method, simulator, truth, options
):
    simulate = request.getfixturevalue(simulator)
    rows = pd.DataFrame(
        estimate(method, simulate(seed), **options).loc["full"] for seed in range(RUNS)
    )
    covered = ((rows["lower"] < truth) & (truth < rows["upper"])).sum()
    crude = ((rows["crude_lower"] < truth) & (truth < rows["crude_upper"])).sum()
    print(f"\n{method}: {covered} and crude {crude} of {RUNS} cover {truth}. Medians:")
    print(rows[["ve", "crude_ve"]].median().round(1).to_dict())
    assert stats.binomtest(covered, RUNS, 0.95).pvalue > 0.01
    assert rows["ve"].median() == pytest.approx(truth, abs=2.5)
    # Coverage alone would pass intervals that are far too wide.
    assert (rows["upper"] - rows["lower"]).mean() / 3.92 == pytest.approx(rows["ve"].std(), rel=0.3)
    assert crude < 0.1 * RUNS
