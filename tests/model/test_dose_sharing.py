import jax
import pytest

from autumn_my.model.vaccination.dose_sharing import left_over


@pytest.mark.parametrize("rounding", [-4e-16, 0.0, 4e-16])
def test_a_queue_emptied_but_for_rounding_has_nobody_and_no_slope(rounding):
    left, slopes = jax.value_and_grad(left_over, (0, 1))(3e6, 3e6 * (1 + rounding))
    assert (left, *slopes) == (0, 0, 0)


def test_one_person_in_a_large_queue_is_left():
    assert left_over(1e9, 1e9 - 1) == 1
