"""The published model's solves and gradients, on the real data."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest

from autumn_my.config.loading import load_study
from autumn_my.config.scenario import Scenario
from autumn_my.engines.age.projection import Projection
from autumn_my.engines.selection import engine_for
from autumn_my.inference.density.priors import quantile
from autumn_my.inputs.model_data import read_model_data
from autumn_my.inputs.study_reader import StudyReader


@pytest.fixture(scope="module")
def engine(data_dir):
    study = load_study("paper")
    return engine_for(study, read_model_data(StudyReader(study, data_dir)))


@pytest.fixture(scope="module")
def score_and_gradient(engine):
    history = engine.history(("notifications", "icu_occupancy", "deaths", "voc_share"), 336)

    def score(values):
        daily = history(values | engine.study.fixed)
        return sum(jnp.log1p(output).mean() for output in daily.values())

    return jax.jit(jax.value_and_grad(score))


def prior_draw(study, rng):
    return {name: float(quantile(prior, rng.random())) for name, prior in study.priors.items()}


def test_the_gradient_equals_finite_differences_in_every_parameter(engine, score_and_gradient):
    values = {name: float(quantile(prior, 0.563)) for name, prior in engine.study.priors.items()}
    _, gradient = score_and_gradient(values)
    for name, value in values.items():
        step = 1e-6 * value
        up, down = (score_and_gradient(values | {name: value + d})[0] for d in (step, -step))
        assert gradient[name] != 0
        assert float(gradient[name]) == pytest.approx(float(up - down) / (2 * step), rel=1e-4), name


def test_prior_draws_and_empty_compartments_have_finite_gradients(engine, score_and_gradient):
    rng = np.random.default_rng(0)
    draws = [prior_draw(engine.study, rng) for _ in range(200)]
    empty = [{"voc_start": 1000.0}, {"ifr_adjuster": 0.0}, {"icu_share": 0.0}]
    extinct = [{"contact_rate": 0.0}, {"infectious_seed": 0.0}]
    for values in draws + [draws[0] | change for change in empty + extinct]:
        score, gradient = score_and_gradient(values)
        assert np.isfinite([score, *gradient.values()]).all(), values


@pytest.mark.parametrize("extreme", [{"incubation_days": 0.3}, {"contact_rate": 50.0}])
def test_a_solve_that_the_step_cannot_resolve_fails_openly(engine, score_and_gradient, extreme):
    values = prior_draw(engine.study, np.random.default_rng(0))
    assert np.isnan(score_and_gradient(values | extreme)[0])


def test_the_living_and_the_dead_less_the_seeded_are_constant(engine):
    rng = np.random.default_rng(1)
    draws = [prior_draw(engine.study, rng) | engine.study.fixed for _ in range(200)]
    values = {name: np.array([draw[name] for draw in draws]) for name in draws[0]}
    reached = Projection(engine.batch(), values, ("deaths",), 674).reach(Scenario(), 674)
    for deaths, position in zip(reached.outputs["deaths"], reached.positions, strict=True):
        state = jax.device_get(position.carry.state)
        compartments = jax.tree.leaves(state._replace(living=None, doomed=None))
        living = sum(people.sum() for people in compartments)
        assert min(people.min() for people in compartments) >= 0
        assert living == pytest.approx(state.living.sum(), rel=1e-12)
        expected = engine.setup.population.sum() + 160 - deaths.sum()
        assert living == pytest.approx(expected, rel=1e-12)
