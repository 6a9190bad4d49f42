import numpy as np
import pytest
import statsmodels.formula.api as smf

from autumn_my.effectiveness.statistics import glm

INTERVAL = ["ve", "lower", "upper"]


@pytest.mark.parametrize("largest_dense", [10**9, 0])
def test_both_solvers_equal_a_logit_on_the_individual_rows(
    estimate, simulated_cases, monkeypatch, largest_dense
):
    monkeypatch.setattr(glm, "LARGEST_DENSE", largest_dense)
    cases = simulated_cases(0).assign(state=lambda rows: rows.index % 4)
    rows = cases.assign(day=cases["date"].dt.day_of_year, full=(cases["group"] == "full") * 1)
    other = smf.logit("death ~ full + age + I(age**2) + day + C(state)", rows).fit(disp=0)
    ends = [other.params["full"], *other.conf_int().loc["full"][::-1]]
    row = estimate("cohort", cases).loc["full"]
    assert row[INTERVAL].tolist() == pytest.approx(100 * (1 - np.exp(ends)), abs=1e-4)
    own = rows[rows["full"] == 1]
    ratio = other.predict(own).sum() / other.predict(own.assign(full=0)).sum()
    assert row["risk_ve"] == pytest.approx(100 * (1 - ratio), abs=1e-4)
