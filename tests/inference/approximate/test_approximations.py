"""The search for the mode, and the two samplers that are built around it."""

from dataclasses import replace
from functools import cache

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax.tree_util import Partial
from scipy import optimize, stats

from autumn_my.config.blocks.priors import Prior
from autumn_my.errors import InputError
from autumn_my.inference.approximate.importance import sample_importance, smoothed_weights
from autumn_my.inference.approximate.laplace import sample_laplace
from autumn_my.inference.density.likelihoods import Observed
from autumn_my.inference.density.problem import Problem, make_problem
from autumn_my.inference.mode.search import Mode, find_mode
from autumn_my.workers import open_workers

RANDOM = np.random.default_rng(0)
DESIGN = RANDOM.normal(size=(16, 10)) + 1
RESPONSE = DESIGN @ RANDOM.normal(size=10) + 0.5 * RANDOM.normal(size=16)
WEEKS = 40


def linear(design, values):
    return {"y": design @ jnp.stack([values[f"b{i}"] for i in range(10)])}


def regression(scatter):
    priors = {f"b{i}": Prior(normal=(0, 1)) for i in range(10)}
    priors |= {"sd": Prior(log_normal=(1, 2))} if scatter == "sd" else {}
    observed = {"y": Observed(RESPONSE, "normal", scatter)}
    return make_problem(priors, {}, Partial(linear, DESIGN), observed)


def quadratic(values):
    a, b = values["a"], values["b"]
    y = values["slope"] * b + values["curve"] * a**2
    return {"y": jnp.where(a > values["limit"], jnp.nan, y)[None]}


def curved(slope=1.0, curve=-1.0, limit=99.0, seen=-1.0, scatter=0.02):
    priors = {"a": Prior(normal=(0, 1)), "b": Prior(normal=(0, 1))}
    fixed = {"slope": slope, "curve": curve, "limit": limit}
    return make_problem(
        priors, fixed, Partial(quadratic), {"y": Observed([seen], "normal", scatter)}
    )


def epidemic(values):
    steps = jnp.stack([values[f"step{week}"] for week in range(0, WEEKS, 4)])
    reproduction = values["reproduction"] * jnp.exp(0.15 * jnp.cumsum(steps)).repeat(4)

    def week(state, number):
        susceptible, cases = state
        cases = -susceptible * jnp.expm1(-number * cases / 1e7)
        return (susceptible - cases, cases), cases

    return {"cases": jax.lax.scan(week, (1e7, values["seed"]), reproduction)[1]}


def outbreak(guess):
    truth = {f"step{week}": np.cos(week / 5) - 0.2 for week in range(0, WEEKS, 4)}
    priors = dict.fromkeys(truth, Prior(normal=(0, 1))) | {
        "reproduction": Prior(log_normal=(guess, 1)),
        "seed": Prior(log_uniform=(1, 1e4)),
        "scatter": Prior(log_normal=(0.05, 1.5)),
    }
    mean = np.asarray(jax.jit(epidemic)(truth | {"reproduction": 1.15, "seed": 200.0})["cases"])
    cases = np.random.default_rng(3).negative_binomial(50, 50 / (50 + mean))
    observed = Observed(cases, "negative_binomial", "scatter", times=np.arange(WEEKS))
    return make_problem(priors, {}, Partial(epidemic), {"cases": observed}), mean


@cache
def fitted_outbreak():
    problem = outbreak(1.0)[0]
    return problem, find_mode(problem, 0, 2)


@pytest.mark.parametrize("sampler", [sample_laplace, sample_importance])
def test_a_linear_gaussian_posterior_is_recovered(sampler):
    problem = regression(0.5)
    precision = DESIGN.T @ DESIGN / 0.25 + np.eye(10)
    mean = np.linalg.solve(precision, DESIGN.T @ RESPONSE / 0.25)
    mode = find_mode(problem, 0, 2)
    np.testing.assert_allclose(mode.precision, precision, atol=1e-4)
    found = sampler(problem, mode, 1500, 0)
    whitened = (found.positions - mean) @ np.linalg.cholesky(precision)
    np.testing.assert_allclose(whitened.mean(0), 0, atol=0.12)
    np.testing.assert_allclose(np.cov(whitened.T), np.eye(10), atol=0.15)
    assert not found.reasons


def test_a_dispersion_is_put_at_its_marginal_peak_and_not_at_the_joint_one():
    def minus_log_marginal(z):
        covariance = DESIGN @ DESIGN.T + np.exp(4 * z) * np.eye(16)
        return z**2 / 2 - stats.multivariate_normal(cov=covariance).logpdf(RESPONSE)

    wanted = optimize.minimize_scalar(minus_log_marginal, bounds=(-2, 2), method="bounded").x
    assert find_mode(regression("sd"), 0, 1).position[-1] == pytest.approx(wanted, abs=0.01)


@pytest.mark.parametrize("guess", [0.2, 8.0], ids=["dies", "explodes"])
def test_the_mode_is_found_from_a_start_whose_epidemic(guess):
    problem, truth = outbreak(guess)
    mode = find_mode(problem, 0, 1)
    fitted = jax.jit(lambda z: problem.predict(problem.values(z)))(mode.position)["cases"]
    assert mode.converged
    assert mode.rounds < 30
    np.testing.assert_allclose(fitted, truth, rtol=0.25)


def test_scipy_cannot_improve_on_the_mode():
    problem, mode = fitted_outbreak()
    slope = jax.jit(
        jax.value_and_grad(lambda z: -problem.log_density(jnp.append(z, mode.position[-1])))
    )
    polished = optimize.minimize(slope, mode.position[:-1], jac=True)
    assert -polished.fun == pytest.approx(mode.log_density, abs=0.02)


def test_a_warm_start_at_the_mode_takes_one_jacobian():
    problem, mode = fitted_outbreak()
    assert find_mode(problem, 0, 1, initial=mode.position).rounds == 1


def test_a_resumed_search_on_other_workers_ends_exactly_where_an_unbroken_one_does():
    problem, mode = fitted_outbreak()
    states = []
    find_mode(problem, 0, 2, save=states.append)
    with open_workers(2) as workers:
        resumed = find_mode(problem, 0, 2, workers, saved=states[1])
        drawn = sample_laplace(problem, Mode.from_arrays(resumed.arrays()), 45, 1, workers)
    np.testing.assert_equal(resumed.arrays(), mode.arrays())
    np.testing.assert_array_equal(
        drawn.positions[:30], sample_laplace(problem, mode, 30, 1).positions
    )


def test_laplace_draws_follow_a_thin_curved_ridge():
    problem = curved(curve=-0.2, seen=0.0)
    found = sample_laplace(problem, find_mode(problem, 0, 1), 400, 0)
    a, b = found.positions.T
    assert np.std(b - 0.2 * a**2) == pytest.approx(0.02, rel=0.15)
    assert a.std() > 0.8
    wanted = jax.jit(jax.vmap(Problem.log_density, (None, 0)))(problem, found.positions)
    np.testing.assert_allclose(found.log_densities, wanted)


def test_importance_sampling_recovers_a_skewed_posterior():
    problem = curved(curve=-0.5, seen=0.5, scatter=0.6)
    a, b = np.meshgrid(*[np.linspace(-6, 6, 400)] * 2)
    weights = np.exp(-(a**2 + b**2 + ((b - a**2 / 2 - 0.5) / 0.6) ** 2) / 2)
    found = sample_importance(problem, find_mode(problem, 0, 1), 3000, 0)
    assert not found.reasons
    wanted = [np.average(moment, weights=weights) for moment in (a**2, b, b**2)]
    a, b = found.positions.T
    np.testing.assert_allclose([np.mean(a**2), b.mean(), np.mean(b**2)], wanted, rtol=0.06)


def test_both_samplers_own_up_to_a_ridge_that_they_cannot_follow():
    problem = curved(curve=-3.0, seen=0.0, scatter=0.002)
    mode = find_mode(problem, 0, 1)
    assert "fit worse" in " ".join(sample_laplace(problem, mode, 200, 0).reasons)
    assert sample_importance(problem, replace(mode, precision=np.eye(2)), 200, 0).reasons


def test_a_second_peak_is_reported():
    problem = curved(slope=0.0, curve=1.0, seen=1.0)
    mode = find_mode(problem, 0, 8)
    assert mode.rival_share == pytest.approx(0.5, abs=0.02)
    assert "other peaks" in " ".join(sample_laplace(problem, mode, 20, 0).reasons)


def test_failed_solves_are_replaced_and_counted():
    problem = curved(curve=0.0, limit=1.0, seen=0.0)
    found = sample_laplace(problem, find_mode(problem, 0, 1), 400, 0)
    assert found.positions[:, 0].max() <= 1
    assert found.diagnostics["failed_share"] == pytest.approx(stats.norm.sf(1), abs=0.05)
    assert found.reasons


def test_a_model_that_always_fails_is_bad_input():
    with pytest.raises(InputError, match="not finite at any starting point"):
        find_mode(curved(limit=-99.0), 0, 2)


@pytest.mark.parametrize("shape", [0.3, 0.9])
def test_the_pareto_shape_of_known_weights_is_recovered(shape):
    ratios = stats.pareto(1 / shape).rvs(40_000, random_state=0)
    weights, found = smoothed_weights(np.append(np.log(ratios), -np.inf))
    assert found == pytest.approx(shape, abs=0.12)
    assert weights[-1] == 0
    assert weights[ratios.argmax()] == weights.max()
