import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import optimize, stats

from autumn_my.errors import InputError
from autumn_my.inference.approximate.laplace import sample_laplace
from autumn_my.inference.mode.search import Mode, find_mode
from autumn_my.workers import open_workers


def test_a_dispersion_is_put_at_its_marginal_peak_and_not_at_the_joint_one(regression, linear_data):
    design, response = linear_data

    def minus_log_marginal(z):
        covariance = design @ design.T + np.exp(4 * z) * np.eye(16)
        return z**2 / 2 - stats.multivariate_normal(cov=covariance).logpdf(response)

    wanted = optimize.minimize_scalar(minus_log_marginal, bounds=(-2, 2), method="bounded").x
    assert find_mode(regression("sd"), 0, 1).position[-1] == pytest.approx(wanted, abs=0.01)


@pytest.mark.parametrize("guess", [0.2, 8.0], ids=["dies", "explodes"])
def test_the_mode_is_found_from_a_start_whose_epidemic(outbreak, guess):
    problem, truth = outbreak(guess)
    mode = find_mode(problem, 0, 1)
    fitted = jax.jit(lambda z: problem.predict(problem.values(z)))(mode.position)["cases"]
    assert mode.converged
    assert mode.rounds < 30
    np.testing.assert_allclose(fitted, truth, rtol=0.25)


def test_scipy_cannot_improve_on_the_mode(fitted_outbreak):
    problem, mode = fitted_outbreak
    slope = jax.jit(
        jax.value_and_grad(lambda z: -problem.log_density(jnp.append(z, mode.position[-1])))
    )
    polished = optimize.minimize(slope, mode.position[:-1], jac=True)
    assert -polished.fun == pytest.approx(mode.log_density, abs=0.02)


def test_a_warm_start_at_the_mode_takes_one_jacobian(fitted_outbreak):
    problem, mode = fitted_outbreak
    assert find_mode(problem, 0, 1, initial=mode.position).rounds == 1


def test_a_resumed_search_on_other_workers_ends_exactly_where_an_unbroken_one_does(fitted_outbreak):
    problem, mode = fitted_outbreak
    states = []
    find_mode(problem, 0, 2, save=states.append)
    with open_workers(2) as workers:
        resumed = find_mode(problem, 0, 2, workers, saved=states[1])
        drawn = sample_laplace(problem, Mode.from_arrays(resumed.arrays()), 45, 1, workers)
    np.testing.assert_equal(resumed.arrays(), mode.arrays())
    np.testing.assert_array_equal(
        drawn.positions[:30], sample_laplace(problem, mode, 30, 1).positions
    )


def test_a_model_that_always_fails_is_bad_input(curved):
    with pytest.raises(InputError, match="not finite at any starting point"):
        find_mode(curved(limit=-99.0), 0, 2)
