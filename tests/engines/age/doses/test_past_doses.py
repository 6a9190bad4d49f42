import numpy as np
import pytest

from autumn_my.engines.age.doses.past_doses import completion, respaced


def test_a_longer_interval_gives_first_doses_sooner_from_the_same_supply():
    """Adults get 100 first doses a day per band for 50 days; 90% return after 21 days."""
    record = np.zeros((2, 300, 16))
    record[0, 40:90, 4:], record[1, 61:111, 4:] = 100, 90
    doses = np.array(respaced(*record, completion(*record), 84))
    assert doses.sum(1) == pytest.approx(record.sum(1))
    assert (doses.sum((0, 2)).cumsum() <= record.sum((0, 2)).cumsum() + 1e-6).all()
    assert doses[0, :80].sum() == pytest.approx(record[0].sum())
    assert doses[1, 84:] == pytest.approx(0.9 * doses[0, :-84], abs=1e-6)


@pytest.mark.parametrize("returning", [1, 0.8])
def test_the_recorded_interval_gives_the_record_although_the_cut_off_breaks_it_off(returning):
    first = np.random.default_rng(0).uniform(50, 150, (120, 16))
    second = returning * np.pad(first, ((21, 0), (0, 0)))[:120]
    assert completion(first, second) == pytest.approx(returning)
    again = respaced(first, second, completion(first, second), 21)
    assert np.array(again) == pytest.approx(np.array([first, second]), abs=1e-6)
