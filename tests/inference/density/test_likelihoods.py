import jax
import numpy as np
import pytest
from scipy import stats

from autumn_my.inference.density.likelihoods import (
    information,
    link,
    log_likelihood,
    simulate,
    unlink,
)

OBSERVED = np.array([1.0, 7.0, 30.0])
MEANS = np.array([2.5, 4.0, 41.0])
SHARES = np.array([0.05, 0.3, 0.6])
TRIALS = np.array([10.0, 20.0, 40.0])
CASES = {
    "negative_binomial": (MEANS, 0.2, stats.nbinom(5, 5 / (5 + MEANS))),
    "poisson": (MEANS, None, stats.poisson(MEANS)),
    "normal": (MEANS, 3.0, stats.norm(MEANS, 3)),
    "log_normal": (MEANS, 0.4, stats.lognorm(0.4, scale=MEANS)),
    "binomial": (SHARES, None, stats.binom(TRIALS.astype(int), SHARES)),
    "binomial, dispersed": (
        SHARES,
        0.1,
        stats.betabinom(TRIALS.astype(int), 10 * SHARES, 10 * (1 - SHARES)),
    ),
}
evaluate = jax.jit(log_likelihood, static_argnums=0)


@pytest.mark.parametrize("case", CASES)
def test_each_likelihood_equals_scipys(case):
    expected, dispersion, reference = CASES[case]
    wanted = (reference.logpdf if "normal" in case else reference.logpmf)(OBSERVED)
    found = evaluate(case.split(",")[0], OBSERVED, expected, dispersion, TRIALS)
    np.testing.assert_allclose(found, wanted, rtol=1e-10)


def test_a_whole_series_weighs_as_one_observation_in_the_pseudo_likelihood():
    found = evaluate("pseudo", OBSERVED, MEANS, 2.0).sum()
    assert found == pytest.approx(-0.5 * (1.5**2 + 3**2 + 11**2) / 3 / 4)


def test_a_negative_binomial_with_a_tiny_dispersion_is_poisson():
    found = evaluate("negative_binomial", OBSERVED, MEANS, 1e-10)
    np.testing.assert_allclose(found, stats.poisson(MEANS).logpmf(OBSERVED), atol=1e-4)


@pytest.mark.parametrize("case", CASES)
def test_simulated_observations_have_scipys_mean_and_variance(case):
    expected, dispersion, reference = CASES[case]
    many = np.tile(expected, (100_000, 1))
    many[0] = np.nan
    drawn = simulate(case.split(",")[0], many, dispersion, TRIALS, np.random.default_rng(1))
    assert np.isnan(drawn[0]).all()
    np.testing.assert_allclose(drawn[1:].mean(0), reference.mean(), rtol=0.02)
    np.testing.assert_allclose(drawn[1:].var(0), reference.var(), rtol=0.04)


@pytest.mark.parametrize("case", CASES)
def test_gradients_are_finite_where_nothing_is_expected(case):
    likelihood, dispersion = case.split(",")[0], CASES[case][1]
    observed = np.array([1.0 if likelihood == "log_normal" else 0.0, 3.0, 3.0])

    def total(expected, dispersion):
        return log_likelihood(likelihood, observed, expected, dispersion, TRIALS).sum()

    found = jax.jit(jax.value_and_grad(total, (0, 1)))(np.array([0.0, 0.0, 1.0]), dispersion)
    assert all(np.isfinite(part).all() for part in jax.tree.leaves(found))


@pytest.mark.parametrize("case", [case for case in CASES if "dispersed" not in case])
def test_the_information_is_the_variance_of_the_score(case):
    expected, dispersion, reference = CASES[case]
    drawn = reference.rvs((20_000, 3), random_state=2).astype(float)

    @jax.jit
    def both(drawn):
        def at(linked):
            return log_likelihood(case, drawn, unlink(case, linked), dispersion, TRIALS)

        score = jax.jvp(at, (link(case, expected),), (np.ones(3),))[1]
        return score.var(0), information(case, expected, dispersion, TRIALS)

    np.testing.assert_allclose(*both(drawn), rtol=0.05)
