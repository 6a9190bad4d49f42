from types import SimpleNamespace

import jax
import numpy as np
import pytest

from autumn_my.model.dynamics import force_of_infection
from autumn_my.model.mixing import Contacts, exposure
from autumn_my.model.reproduction import _dominant_eigenvalue


def test_rows_of_the_contact_matrix_belong_to_those_who_catch_the_infection():
    nobody, infectious = np.zeros((1, 1, 1, 2)), np.array([[[[0.0, 30.0]]]])
    state = SimpleNamespace(e2=nobody, i1=infectious, i2=nobody, living=np.array([[1000, 3000]]))
    rates = SimpleNamespace(early_infectiousness=1, late_infectiousness=1, per_contact=0.1)
    force = force_of_infection(state, rates, Contacts(np.array([[[2.0, 6], [2, 4]]]), np.ones(1)))
    assert force[0] == pytest.approx([0.006, 0.004])


def test_the_dominant_eigenvalue_equals_lapacks_when_ages_mix_mostly_among_themselves():
    rng = np.random.default_rng(1)
    contacts = rng.random((16, 16)) * 0.3 + np.diag(rng.uniform(2, 8, 16))
    onward = rng.uniform(0.1, 0.4, (3, 16))
    expected = [np.abs(np.linalg.eigvals(contacts * row)).max() for row in onward]
    found = _dominant_eigenvalue(contacts, onward, np.ones((3, 16)))
    assert np.asarray(found) == pytest.approx(expected, rel=1e-3)


def test_the_written_slope_of_exposure_is_that_of_the_plain_product():
    rng = np.random.default_rng(2)
    surveyed, scale, prevalence = rng.random((4, 3, 3)), rng.random(4), rng.random((2, 3))
    ours = jax.jacrev(lambda s, p: exposure(Contacts(surveyed, s), p), (0, 1))(scale, prevalence)
    plain = jax.jacrev(lambda s, p: p @ Contacts(surveyed, s).matrix.T, (0, 1))(scale, prevalence)
    for found, expected in zip(ours, plain, strict=True):
        np.testing.assert_allclose(found, expected, rtol=1e-12)
