"""The samplers on one posterior with three independent parts, each of which is known exactly."""

from functools import cache, partial

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

from autumn_my.config.blocks.calibration import Calibration
from autumn_my.config.blocks.priors import Prior
from autumn_my.errors import InputError
from autumn_my.inference import sampling
from autumn_my.inference.checkpoint import Checkpoint
from autumn_my.inference.density.likelihoods import Observed
from autumn_my.inference.density.problem import make_problem
from autumn_my.inference.mcmc import chains
from autumn_my.inference.sampling import sample
from autumn_my.workers import open_workers

SAMPLERS = ["metropolis", "nuts"]
DESIGN = np.array([[1.0, 0.9], [1.0, 1.1]])
SUMS = np.array([1.0, 1.5])
NOISE = 0.3
PRODUCT, PRODUCT_NOISE = 0.3, 0.02


def predict(fails_above, values):
    return {
        "sums": DESIGN @ jnp.stack([values["a"], values["b"]]),
        "successes": jnp.where(values["share"] > fails_above, jnp.nan, values["share"])[None],
        "product": (values["x"] * values["y"])[None],
    }


def known_problem(fails_above=1.0):
    normal, unit = Prior(normal=(0, 2)), Prior(uniform=(0, 1))
    return make_problem(
        {"a": normal, "b": normal, "share": unit, "x": unit, "y": unit},
        {},
        jax.tree_util.Partial(predict, np.array(fails_above)),
        {
            "sums": Observed(SUMS, "normal", NOISE),
            "successes": Observed(np.array([0.0]), "binomial", trials=np.array([9.0])),
            "product": Observed(np.array([PRODUCT]), "normal", PRODUCT_NOISE),
        },
    )


def draw(sampler, *, seed=1, fails_above=1.0, **others):
    keys = [key for key in others if key in Calibration.model_fields]
    settings = Calibration(sampler=sampler, starts=1, **{key: others.pop(key) for key in keys})
    return sample(known_problem(fails_above), settings, seed, **others)


@cache
def long_run(sampler):
    return draw(sampler, draws={"metropolis": 8000, "nuts": 1500}[sampler])


def largest_gap(draws, cdf):
    return stats.kstest(draws.ravel(), cdf).statistic


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_a_correlated_gaussian_is_recovered(sampler):
    covariance = np.linalg.inv(DESIGN.T @ DESIGN / NOISE**2 + np.eye(2) / 4)
    mean = covariance @ DESIGN.T @ SUMS / NOISE**2
    draws = long_run(sampler).values[..., :2].reshape(-1, 2)
    whitened = np.linalg.solve(np.linalg.cholesky(covariance), (draws - mean).T)
    assert covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1]) < -0.95
    np.testing.assert_allclose(whitened.mean(axis=1), 0, atol=0.06)
    np.testing.assert_allclose(np.cov(whitened), np.eye(2), atol=0.08)


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_a_bounded_skewed_target_is_recovered(sampler):
    assert largest_gap(long_run(sampler).values[..., 2], stats.beta(1, 10).cdf) < 0.03


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_a_curved_ridge_that_meets_its_bounds_is_recovered(sampler):
    grid = np.linspace(1e-6, 1, 20001)
    noise = stats.norm(PRODUCT, PRODUCT_NOISE)
    mass = np.cumsum((noise.cdf(grid) - noise.cdf(0)) / grid)
    for index in (3, 4):
        draws = long_run(sampler).values[..., index]
        assert largest_gap(draws, lambda x: np.interp(x, grid, mass / mass[-1])) < 0.03


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_the_recorded_log_density_is_the_problems_own(sampler):
    run, problem = long_run(sampler), known_problem()
    position = problem.unconstrain(run.values[2, -1])
    assert run.statistics["lp"][2, -1] == pytest.approx(jax.jit(problem.log_density)(position))


def test_the_transport_map_beats_plain_haario_on_the_ridge_and_both_agree():
    plain, mapped = draw("metropolis", draws=8000, straighten=False), long_run("metropolis")
    assert mapped.by_parameter["ess_bulk"].min() > 4 * plain.by_parameter["ess_bulk"].min()
    assert largest_gap(plain.values[..., 2], stats.beta(1, 10).cdf) < 0.06
    assert 0.15 < plain.diagnostics["acceptance_rate"] < 0.35


def test_sampling_stops_once_converged_and_says_so_if_the_cap_comes_first():
    converged = draw("metropolis", warmup=1000)
    assert not converged.shortfalls
    assert converged.values.shape[1] < 10_000
    assert converged.by_parameter["r_hat"].max() <= 1.01
    assert converged.by_parameter["ess_bulk"].min() >= 400
    assert draw("metropolis", warmup=1000, min_draws=10_000).values.shape[1] == 10_000
    capped = draw("metropolis", warmup=0, max_draws=50)
    assert capped.values.shape == (4, 50, 5)
    assert "needs 400 or more" in capped.shortfalls[-1]


@pytest.mark.parametrize(("sampler", "draws"), [("metropolis", 4000), ("nuts", 1000)])
def test_failed_solves_are_rejected_and_counted(sampler, draws):
    run = draw(sampler, fails_above=0.25, warmup=draws // 5, draws=draws)
    beta = stats.beta(1, 10)
    assert run.diagnostics["failed_solves"] == run.statistics["failed_solve"].sum() > 0
    assert run.values[..., 2].max() <= 0.25
    assert largest_gap(run.values[..., 2], lambda x: beta.cdf(x) / beta.cdf(0.25)) < 0.05
    assert ("diverged" in " ".join(run.cautions)) == (sampler == "nuts")


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_draws_depend_on_the_seed_but_not_on_workers_or_segment_lengths(sampler, monkeypatch):
    alone = draw(sampler, warmup=100, draws=30).values
    assert not np.array_equal(alone[0], alone[1])
    assert not np.array_equal(alone, draw(sampler, warmup=100, draws=30, seed=2).values)
    monkeypatch.setattr(chains, "LONGEST_SEGMENT", 7)
    with open_workers(3) as workers:
        shared = draw(sampler, warmup=100, draws=30, workers=workers).values
    np.testing.assert_array_equal(shared, alone)


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_resuming_changes_the_total_but_not_the_draws(sampler, tmp_path):
    checkpoint = Checkpoint(tmp_path / "checkpoint.npz", {})
    whole = draw(sampler, warmup=40, draws=30).values
    draw(sampler, warmup=40, draws=10, checkpoint=checkpoint)
    for total in (30, 20):
        resumed = draw(sampler, warmup=40, draws=total, checkpoint=checkpoint, resume=True)
        np.testing.assert_array_equal(resumed.values, whole[:, :total])


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_a_run_interrupted_after_every_segment_gives_the_same_draws(sampler, tmp_path, monkeypatch):
    whole = draw(sampler, warmup=120, draws=30)
    checkpoint, interruptions = Checkpoint(tmp_path / "checkpoint.npz", {}), []

    def interrupt(runner):
        interruptions.append(runner.chain_states.iteration)
        raise KeyboardInterrupt

    monkeypatch.setattr(chains.Runner, "_save_if_due", interrupt)
    monkeypatch.setattr(sampling, "Runner", partial(chains.Runner, segment_length=25))
    resumed = None
    while resumed is None:
        try:
            resume = bool(interruptions)
            resumed = draw(sampler, warmup=120, draws=30, checkpoint=checkpoint, resume=resume)
        except KeyboardInterrupt:
            continue
    assert interruptions == sorted(set(interruptions))
    assert {60, 85, 120, 145} <= set(interruptions)
    np.testing.assert_array_equal(resumed.values, whole.values)
    np.testing.assert_array_equal(resumed.statistics["lp"], whole.statistics["lp"])


def test_a_run_too_long_for_memory_is_refused_before_it_starts():
    with pytest.raises(InputError, match=r"calibration\.draws.*memory"):
        draw("metropolis", chains=200, draws=1_000_000)
