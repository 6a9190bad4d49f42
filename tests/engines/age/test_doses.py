import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autumn_my.config.changes.vaccination import PastDoses
from autumn_my.engines.age.dose_allocation import allocate, by_band, by_year
from autumn_my.engines.age.past_doses import rewrite

PRIORITIES = st.sampled_from(["pro_rata", "oldest_first", "youngest_first", (60, 18), (20, 60, 0)])


def record():
    """Adults get 100 first doses a day per band for 50 days; 90% return after 21 days."""
    doses = np.zeros((300, 3, 16))
    doses[40:90, 0, 4:] = 100
    doses[61:111, 1, 4:] = 90
    doses[200:220, 2, 4:] = 50
    return doses


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.integers(0, 1000), PRIORITIES)
def test_allocation_uses_the_supply_until_nobody_is_left(seed, priority):
    rng = np.random.default_rng(seed)
    supply, willing = rng.uniform(0, 400, 30), rng.uniform(0, 800, 16)
    doses = allocate(supply, np.tile(by_year(willing), (30, 1)), priority)
    assert (doses >= 0).all()
    assert (doses.sum(0) <= willing + 1e-9).all()
    assert doses.sum(1).cumsum() == pytest.approx(np.minimum(supply.cumsum(), willing.sum()))


def test_a_list_of_ages_opens_to_each_in_turn():
    doses = allocate(np.array([30.0, 42, 18]), np.ones((3, 90)), (60, 18))
    for day, (youngest, beyond) in enumerate([(60, 90), (18, 60), (0, 18)]):
        assert doses[day] == pytest.approx(
            by_band(np.isin(range(90), range(youngest, beyond)) * 1.0)
        )


def test_a_new_priority_keeps_daily_totals_and_who_is_reached():
    doses = rewrite(record(), PastDoses(priority="oldest_first"))
    assert doses.sum(2) == pytest.approx(record().sum(2))
    assert doses.sum(0) == pytest.approx(record().sum(0))
    assert doses[40, 0, -1] == doses[40, 0].sum()
    assert (doses[:, 1].cumsum(0) <= doses[:, 0].cumsum(0) + 1e-6).all()


def test_a_longer_interval_gives_first_doses_sooner_from_the_same_supply():
    doses = rewrite(record(), PastDoses(second_dose_after=84))
    assert doses.sum(0) == pytest.approx(record().sum(0))
    assert (doses.sum((1, 2)).cumsum() <= record().sum((1, 2)).cumsum() + 1e-6).all()
    assert doses[:80, 0].sum() == pytest.approx(record()[:, 0].sum())
    assert doses[84:, 1] == pytest.approx(0.9 * doses[:-84, 0], abs=1e-6)


def test_doses_can_be_dropped_and_moved():
    doses = rewrite(record(), PastDoses(keep=(1, 2), shift_days=-30))
    assert doses[:-30, :2] == pytest.approx(record()[30:, :2])
    assert not doses[:, 2].any()
