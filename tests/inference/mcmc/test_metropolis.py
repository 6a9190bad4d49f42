import jax
import jax.numpy as jnp
import numpy as np

from autumn_my.inference.mcmc.kernel import Point
from autumn_my.inference.mcmc.metropolis import Metropolis


def run(log_density, start, steps):
    kernel = Metropolis(jumps=False)
    first = kernel.init(Point(start, log_density(start), np.zeros_like(start)), 0.0)

    def step(state, key):
        state, _ = kernel.step(log_density, key, state, jnp.array(True))
        return state, state.point.position

    return first, *jax.lax.scan(step, first, jax.random.split(jax.random.key(0), steps))


def direct_covariance(first, positions):
    """Of the positions mixed with the standard normal that adaptation starts from."""
    total = first.moments.weight + len(positions)
    mean = positions.sum(axis=0) / total
    second_moment = first.moments.weight * np.eye(mean.size) + positions.T @ positions
    return second_moment / total - np.outer(mean, mean)


def test_after_500_rejections_the_covariance_factorises_and_equals_a_direct_calculation():
    start = np.array([3.0, -2.0, 0.5])
    first, last, positions = run(lambda z: jnp.where((z == start).all(), 0.0, -jnp.inf), start, 500)
    assert (positions == start).all()
    expected = direct_covariance(first, np.asarray(positions))
    np.testing.assert_allclose(last.moments.covariance, expected, atol=1e-12)
    np.testing.assert_allclose(last.factor @ last.factor.T, expected, atol=1e-9)


def test_the_proposal_learns_the_covariance_of_the_chain_so_far():
    scales = np.array([5.0, 1.0, 0.2])
    first, last, positions = run(lambda z: -jnp.sum((z / scales) ** 2) / 2, np.zeros(3), 20_000)
    covariance = last.moments.covariance
    np.testing.assert_allclose(covariance, direct_covariance(first, np.asarray(positions)))
    np.testing.assert_allclose(np.sqrt(np.diagonal(covariance)), scales, rtol=0.1)
