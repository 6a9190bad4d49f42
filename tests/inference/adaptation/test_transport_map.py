import jax
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr

from autumn_my.inference.adaptation.transport_map import (
    Coupling,
    TransportMap,
    identity_coupling,
    pull_back,
    push_forward,
    soften,
    stack_couplings,
)

SIZE = 4
pushed_forward = jax.jit(push_forward)
jacobian = jax.jit(jax.jacobian(lambda transport, point: push_forward(transport, point)[0], 1))


def random_coupling(random, coordinate, sharpness):
    others = np.arange(-1, SIZE) != coordinate
    return Coupling(
        np.array(coordinate),
        np.array(sharpness),
        random.normal(size=SIZE),
        random.uniform(1, 2, SIZE),
        random.normal(size=(SIZE + 1, SIZE + 1)) * np.outer(others, others) / 3,
        random.normal(size=SIZE) * others[1:],
        random.normal(size=SIZE + 1) * others / 4,
        random.uniform(0.01, 0.3),
        random.normal(),
    )


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.integers(0, 10**6), st.sampled_from([0.0, 0.5, 3.0, 30.0]))
def test_the_map_is_invertible_and_its_jacobian_exact(seed, sharpness):
    random = np.random.default_rng(seed)
    couplings = [
        random_coupling(random, 2, sharpness),
        random_coupling(random, 0, 3.0),
        identity_coupling(SIZE),
    ]
    factor = np.tril(random.normal(size=(SIZE, SIZE)), -1) + np.diag(random.uniform(0.3, 2, SIZE))
    transport = TransportMap(random.normal(size=SIZE), factor, stack_couplings(couplings))
    point = random.normal(size=SIZE)

    position, log_determinant = map(np.asarray, pushed_forward(transport, point))

    np.testing.assert_allclose(pull_back(transport, position[None])[0], point, atol=1e-8)
    assert log_determinant == pytest.approx(np.linalg.slogdet(jacobian(transport, point))[1])


def test_softening_is_linear_in_the_quantile_away_from_the_bounds():
    scores = np.linspace(-1, 1, 9)
    np.testing.assert_allclose(soften(scores, 30.0)[0], 30 * (2 * ndtr(scores) - 1), atol=1e-3)


@pytest.mark.parametrize("sharpness", [0.0, 3.0, 30.0])
def test_the_slope_of_softening_equals_finite_differences_far_into_the_tails(sharpness):
    scores, nudge = np.linspace(-12, 12, 25), 1e-6
    rise = soften(scores + nudge, sharpness)[0] - soften(scores - nudge, sharpness)[0]
    np.testing.assert_allclose(np.exp(soften(scores, sharpness)[1]), rise / (2 * nudge), rtol=1e-6)
