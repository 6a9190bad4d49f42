import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st

from autumn_my import InputError
from autumn_my.effectiveness.estimators.screening import Strata, farrington

INTERVAL = ["ve", "lower", "upper"]
OMICRON = """group,population,cases,symptomatic
unvaccinated,5149857,235947,156333
full,9995128,532483,386286
boosted,15810594,649790,379765
"""


def test_the_omicron_counts_give_a_negative_and_a_small_effect(estimate):
    table = estimate("screening", OMICRON).query("outcome == 'infection'")
    assert table["ve"].round(1).to_dict() == {"full": -16.3, "boosted": 10.3}
    assert table.loc["full", "upper"] < 0
    assert "confounded" in table.loc["full", "bias"]


def test_adjusting_for_age_undoes_simpsons_paradox(estimate):
    counts = """group,age,population,cases
unvaccinated,young,90000,90
full,young,10000,5
unvaccinated,old,10000,200
full,old,90000,900
"""
    table = estimate("screening", counts, by="age")
    assert table["ve"].tolist() == pytest.approx([50, 50, 50])
    assert table.loc["full", "crude_ve"] == pytest.approx(100 * (1 - 905 / 290))
    assert estimate("screening", counts, adjust="none").loc["full", "ve"] < 0


def test_farringtons_model_equals_a_poisson_model_with_a_term_for_each_stratum():
    random = np.random.default_rng(1)
    size = random.integers(1000, 9000, (2, 6)).astype(float)
    events = random.poisson(size * [[0.004], [0.01]]).astype(float)
    design = np.c_[np.repeat([1, 0], 6), np.tile(np.eye(6), (2, 1))]
    other = sm.Poisson(events.ravel(), design, exposure=size.ravel()).fit(disp=0)
    found = farrington(Strata(events[0], size[0], events[1], size[1]))
    expected = 100 * (1 - np.exp([other.params[0], *other.conf_int()[0][::-1]]))
    assert found[:3] == pytest.approx(expected, abs=1e-3)


def test_strata_that_disagree_widen_the_interval():
    size = np.full(12, 1e5)
    strata = Strata(np.tile([100.0, 900.0], 6), size, np.full(12, 1000.0), size)
    plain, wide = farrington(strata), farrington(strata, widen=True)
    assert wide.ve == plain.ve
    assert wide.upper - wide.lower > 5 * (plain.upper - plain.lower)


@settings(derandomize=True, deadline=None, max_examples=40)
@given(*[st.integers(5, 10**6)] * 2, *[st.integers(10**6, 10**8)] * 2)
def test_one_stratum_follows_the_screening_formula(cases, other_cases, people, others):
    pcv, ppv = cases / (cases + other_cases), people / (people + others)
    found = farrington(Strata(*np.c_[[cases, people, other_cases, others]].astype(float)))
    assert 100 - found.ve == pytest.approx(100 - 100 * (ppv - pcv) / (ppv * (1 - pcv)), rel=1e-5)
    assert found.lower < found.ve < found.upper


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ("unvaccinated,1000,50\nfull,1000,0", "no events in this group"),
        ("unvaccinated,1000,0\nfull,1000,9", "among the unvaccinated"),
        ("unvaccinated,1000,50\nfull,0,0", "too few people"),
        ("unvaccinated,1000,50\nfull,30,1", "small group"),
    ],
)
def test_empty_cells_and_tiny_groups_are_not_estimable(estimate, rows, reason):
    row = estimate("screening", f"group,population,cases\n{rows}").loc["full"]
    assert pd.isna(row[[*INTERVAL, "crude_ve"]]).all()
    assert row["note"].startswith("not estimable") and reason in row["note"]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("unvaccinated,100,5\nfull,10,50", "row 3: cases is more than population"),
        ("unvaccinated,100,-5\nfull,100,5", "row 2: cases is negative"),
        ("control,100,5\nfull,100,5", "named 'unvaccinated'"),
        ("unvaccinated,100,5\nfull,100,5\nFull,100,5", "row 4: this group is given twice"),
    ],
)
def test_impossible_counts_are_refused(estimate, rows, message):
    with pytest.raises(InputError, match=message):
        estimate("screening", f"group,population,cases\n{rows}")
