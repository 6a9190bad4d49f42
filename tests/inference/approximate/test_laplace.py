import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax.tree_util import Partial
from scipy import stats

from autumn_my.config.blocks.priors import Prior
from autumn_my.inference.approximate.laplace import sample_laplace
from autumn_my.inference.density.likelihoods import Observed
from autumn_my.inference.density.problem import Problem, make_problem
from autumn_my.inference.mode.search import find_mode


def test_laplace_draws_follow_a_thin_curved_ridge(curved):
    problem = curved(curve=-0.2, seen=0.0)
    found = sample_laplace(problem, find_mode(problem, 0, 1), 400, 0)
    a, b = found.positions.T
    assert np.std(b - 0.2 * a**2) == pytest.approx(0.02, rel=0.15)
    assert a.std() > 0.8
    wanted = jax.jit(jax.vmap(Problem.log_density, (None, 0)))(problem, found.positions)
    np.testing.assert_allclose(found.log_densities, wanted)


def test_a_second_peak_is_reported(curved):
    problem = curved(slope=0.0, curve=1.0, seen=1.0)
    mode = find_mode(problem, 0, 8)
    assert mode.rival_share == pytest.approx(0.5, abs=0.02)
    assert "other peaks" in " ".join(sample_laplace(problem, mode, 20, 0).reasons)


def test_failed_solves_are_replaced_and_counted(curved):
    problem = curved(curve=0.0, limit=1.0, seen=0.0)
    found = sample_laplace(problem, find_mode(problem, 0, 1), 400, 0)
    assert found.positions[:, 0].max() <= 1
    assert found.diagnostics["failed_share"] == pytest.approx(stats.norm.sf(1), abs=0.05)
    assert found.reasons


STEPS = 10


def scaled_steps(values):
    steps = jnp.stack([values[f"b{index}"] for index in range(STEPS)])
    return {"y": jnp.exp(values["reach"] * values["a"]) * steps}


def funnel(reach, noise):
    """Draws of a, which scales steps that are all seen to be 0, and its median by quadrature."""
    priors = dict.fromkeys(["a", *(f"b{index}" for index in range(STEPS))], Prior(normal=(0, 1)))
    observed = {"y": Observed(np.zeros(STEPS), "normal", noise)}
    problem = make_problem(priors, {"reach": reach}, Partial(scaled_steps), observed)
    grid = np.linspace(-12, 6, 4001)
    mass = np.cumsum(stats.norm.pdf(grid) * (np.exp(2 * reach * grid) + noise**2) ** (-STEPS / 2))
    found = sample_laplace(problem, find_mode(problem, 0, 1), 400, 0)
    return found, np.interp(0.5, mass / mass[-1], grid)


def test_draws_are_centred_on_the_mass_and_not_on_the_peak():
    found, median = funnel(reach=0.15, noise=0.01)
    assert median == pytest.approx(-1.5, abs=0.01)
    assert np.median(found.positions[:, 0]) == pytest.approx(median, abs=0.15)
    assert found.diagnostics["centre_error"] < 0.15
    assert not found.reasons


def test_a_centre_that_is_off_is_reported():
    found, median = funnel(reach=0.5, noise=0.4)
    assert abs(np.median(found.positions[:, 0]) - median) > 0.5
    assert "mass lies far from its peak" in " ".join(found.reasons)
