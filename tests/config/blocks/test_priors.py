import datetime

import pytest
from pydantic import ValidationError

from autumn_my.config.blocks.priors import Prior

ORIGIN = datetime.date(2020, 6, 28)


def test_dates_become_days_since_the_origin():
    uniform = Prior(uniform=("2020-10-26", datetime.date(2021, 2, 3)))
    normal = Prior(normal=("2020-12-09", 10), min="2020-06-28")
    assert uniform.is_date
    assert uniform.in_days(ORIGIN).support == (120, 220)
    assert normal.in_days(ORIGIN) == Prior(normal=(164, 10), min=0)
    assert not normal.in_days(ORIGIN).is_date


def test_numbers_may_be_spelt_as_in_yaml():
    assert Prior(uniform=("1e-4", "80%")).support == (1e-4, 0.8)


def test_a_prior_survives_json_and_describes_itself():
    prior = Prior(normal=("2020-12-09", 10), min="2020-11-01")
    assert Prior.model_validate_json(prior.model_dump_json()) == prior
    assert str(prior) == "normal(2020-12-09, 10), ≥ 2020-11-01"


@pytest.mark.parametrize(
    ("written", "complaint"),
    [
        ({}, "exactly one"),
        ({"uniform": [0, 1], "normal": [0, 1]}, "uniform and normal"),
        ({"uniform": [1, 1]}, "below the second"),
        ({"uniform": ["2021-02-03", "2020-10-26"]}, "below the second"),
        ({"uniform": ["2021-02-30", "2021-10-26"]}, "real date"),
        ({"uniform": [0, "2021-02-03"]}, "mixes dates"),
        ({"gamma": [2, 1], "min": "2021-02-03"}, "mixes dates"),
        ({"normal": [0, 0]}, "greater than 0"),
        ({"normal": [0, 1], "min": 50}, "next to none"),
        ({"gamma": [2, 1], "min": 500}, "next to none"),
        ({"beta": [2, 2], "min": 1.5}, "next to none"),
        ({"efficacy": [0.6, 0.8, 0.9]}, "lower < estimate < upper"),
        ({"efficacy": [80, 60, 90]}, "less than 1"),
    ],
)
def test_an_improper_prior_is_refused(written, complaint):
    with pytest.raises(ValidationError, match=complaint):
        Prior(**written)


@pytest.mark.parametrize(
    ("written", "median"),
    [
        ({"uniform": (1, 5), "max": 3}, 2),
        ({"normal": (0, 2), "min": 0}, 2 * 0.674490),
        ({"log_normal": (3, 1)}, 3),
        ({"log_uniform": (1, 100)}, 10),
        ({"beta": (2, 1)}, 0.5**0.5),
        ({"gamma": (1, 2)}, 0.693147 / 2),
        ({"efficacy": (0.8, 0.5, 0.9)}, 0.8),
    ],
)
def test_a_prior_knows_its_median(written, median):
    assert Prior(**written).quantile(0.5) == pytest.approx(median, rel=1e-5)
