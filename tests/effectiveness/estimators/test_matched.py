import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.duration.hazard_regression import PHReg

from autumn_my.effectiveness.estimators.matched import Pairs, hazard_ratio, match, risk_sets
from autumn_my.effectiveness.estimators.screening import Strata, farrington

SPELLS = st.lists(st.tuples(st.integers(0, 2), st.integers(0, 9), st.integers(1, 9)), min_size=1)


def test_the_hazard_ratio_equals_a_general_cox_regression():
    random = np.random.default_rng(0)
    pairs = Pairs(random.integers(1, 30, (2, 300)), random.random((2, 300)) < [[0.2], [0.5]])
    cox = PHReg(pairs.days.ravel(), np.repeat([1, 0], 300), pairs.events.ravel(), ties="breslow")
    expected = np.exp(cox.fit().params[0])
    sets = risk_sets(pairs, np.ones(300))
    assert hazard_ratio(sets) == pytest.approx(expected)
    assert farrington(Strata(*sets)).ve == pytest.approx(100 * (1 - expected))


@settings(derandomize=True, deadline=None, max_examples=50)
@given(SPELLS, SPELLS)
def test_a_control_is_alike_unvaccinated_that_day_and_used_once(first, second):
    vaccinated, controls = (
        pd.DataFrame(
            [(stratum, start, start + days) for stratum, start, days in rows],
            columns=["own _stratum", "start", "stop"],
        )
        for rows in (first, second)
    )
    partners = match(vaccinated, controls, np.random.default_rng(0))
    used = partners[partners >= 0].tolist()
    assert len(set(used)) == len(used)
    for (stratum, day, _), partner in zip(first, partners, strict=True):
        eligible = {
            position
            for position, (own, start, days) in enumerate(second)
            if own == stratum and start <= day < start + days
        }
        assert partner in eligible if partner >= 0 else eligible <= set(used)


@pytest.mark.parametrize(("event", "counts"), [("", (0, 10, 0, 10)), ("2022-01-12", (0, 10, 1, 2))])
def test_the_controls_first_dose_censors_both(estimate, event, counts):
    people = f"""start,end,date_dose1,date_event
2022-01-01,2022-01-31,2022-01-10,2022-01-25
2022-01-01,2022-01-31,2022-01-20,{event}
"""
    row = estimate("matched", people).loc["partial"]
    assert tuple(row[["events", "size", "reference_events", "reference_size"]]) == counts
    assert row["pairs"] == 1 and row["note"].startswith("not estimable")


def test_the_seed_fixes_the_result(estimate, simulated_people):
    people = simulated_people(0)
    first, again, other = (
        estimate("matched", people, seed=seed, bootstrap=50).loc["full", "lower"]
        for seed in (1, 1, 2)
    )
    assert first == again != other


def test_brands_and_subgroups_are_matched_on_their_own(estimate, simulated_people):
    people = simulated_people(1, people=9000)
    people["brand"] = np.where(people.index % 2, "Pfizer", "Sinovac")
    table = estimate("matched", people, by="brand,age_group", bootstrap=100)
    for group in ("full, BNT162b2", "full, CoronaVac", "full, age 60+"):
        assert table.loc[group, "ve"] == pytest.approx(60, abs=12)
        assert table.loc[group, "pairs"] < table.loc["full", "pairs"]
