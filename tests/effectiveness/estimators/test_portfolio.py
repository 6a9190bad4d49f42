import numpy as np
import pytest

from autumn_my import InputError

PUBLISHED = """brand,doses1,doses2,efficacy1,efficacy2,waning
BNT162b2,52.50,49.80,80,92,0.000905
CoronaVac,39.44,38.81,35,74,0.006054
AZD1222,7.99,7.80,36,83,0.001300
"""


def test_the_published_tables_give_what_their_inputs_imply(estimate):
    row = estimate("portfolio", PUBLISHED).loc["portfolio"]
    assert (round(row["ve"], 1), round(row["waning"], 4)) == (71.1, 0.0030)


def test_waning_can_come_from_a_decline(estimate):
    table = "brand,doses1,doses2,efficacy1,efficacy2,ve_start,ve_later,days\nx,9,9,50,90,90,45,100"
    assert estimate("portfolio", table).loc["full", "waning"] == pytest.approx(np.log(2) / 100)


def test_the_interval_agrees_with_simulation(estimate):
    table = """brand,doses1,doses2,efficacy1,efficacy2,lower2,upper2
x,0,3000,,90,87.5,92
y,0,1000,,60,50,68
"""
    errors = np.random.default_rng(0).normal(0, np.log(1.25) / 1.96, (100_000, 2))
    simulated = 100 * (1 - np.exp(errors) @ [0.75 * 0.1, 0.25 * 0.4])
    row = estimate("portfolio", table).loc["full"]
    expected = np.quantile(simulated, [0.025, 0.975])
    assert row[["lower", "upper"]].tolist() == pytest.approx(expected, abs=0.15)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",92,", ",192,", "row 2: efficacy2 is above 100%"),
        ("0.006054", "", "row 3: waning is blank"),
        ("AZD1222", "Pfizer", "row 4: this brand is given twice"),
        ("7.99", "-7.99", "row 4: doses1 is negative"),
    ],
)
def test_impossible_tables_are_refused(estimate, old, new, message):
    with pytest.raises(InputError, match=message):
        estimate("portfolio", PUBLISHED.replace(old, new))
