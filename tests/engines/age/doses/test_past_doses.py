import numpy as np
import pytest

from autumn_my.engines.age.doses.past_doses import respaced


def test_a_longer_interval_gives_first_doses_sooner_from_the_same_supply():
    """Adults get 100 first doses a day per band for 50 days; 90% return after 21 days."""
    record = np.zeros((2, 300, 16))
    record[0, 40:90, 4:], record[1, 61:111, 4:] = 100, 90
    doses = np.array(respaced(*record, 84))
    assert doses.sum(1) == pytest.approx(record.sum(1))
    assert (doses.sum((0, 2)).cumsum() <= record.sum((0, 2)).cumsum() + 1e-6).all()
    assert doses[0, :80].sum() == pytest.approx(record[0].sum())
    assert doses[1, 84:] == pytest.approx(0.9 * doses[0, :-84], abs=1e-6)
