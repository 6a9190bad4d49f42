"""Small problems that the search for the mode and the approximations are both tried on."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax.tree_util import Partial

from autumn_my.config.blocks.priors import Prior
from autumn_my.inference.density.likelihoods import Observed
from autumn_my.inference.density.problem import make_problem
from autumn_my.inference.mode.search import find_mode

RANDOM = np.random.default_rng(0)
DESIGN = RANDOM.normal(size=(16, 10)) + 1
RESPONSE = DESIGN @ RANDOM.normal(size=10) + 0.5 * RANDOM.normal(size=16)
WEEKS = 40


@pytest.fixture(scope="session")
def linear_data():
    return DESIGN, RESPONSE


def linear(design, values):
    return {"y": design @ jnp.stack([values[f"b{i}"] for i in range(10)])}


@pytest.fixture(scope="session")
def regression():
    """Ten coefficients for `linear_data`. The scatter is a number, or 'sd' to fit it."""

    def problem_with(scatter):
        priors = {f"b{i}": Prior(normal=(0, 1)) for i in range(10)}
        priors |= {"sd": Prior(log_normal=(1, 2))} if scatter == "sd" else {}
        observed = {"y": Observed(RESPONSE, "normal", scatter)}
        return make_problem(priors, {}, Partial(linear, DESIGN), observed)

    return problem_with


def quadratic(values):
    a, b = values["a"], values["b"]
    y = values["slope"] * b + values["curve"] * a**2
    return {"y": jnp.where(a > values["limit"], jnp.nan, y)[None]}


@pytest.fixture(scope="session")
def curved():
    """One observation of slope × b + curve × a², which fails where a is above the limit."""

    def problem_with(slope=1.0, curve=-1.0, limit=99.0, seen=-1.0, scatter=0.02):
        priors = {"a": Prior(normal=(0, 1)), "b": Prior(normal=(0, 1))}
        fixed = {"slope": slope, "curve": curve, "limit": limit}
        return make_problem(
            priors, fixed, Partial(quadratic), {"y": Observed([seen], "normal", scatter)}
        )

    return problem_with


def epidemic(values):
    steps = jnp.stack([values[f"step{week}"] for week in range(0, WEEKS, 4)])
    reproduction = values["reproduction"] * jnp.exp(0.15 * jnp.cumsum(steps)).repeat(4)

    def week(state, number):
        susceptible, cases = state
        cases = -susceptible * jnp.expm1(-number * cases / 1e7)
        return (susceptible - cases, cases), cases

    return {"cases": jax.lax.scan(week, (1e7, values["seed"]), reproduction)[1]}


@pytest.fixture(scope="session")
def outbreak():
    """Weekly cases and their true means, given a prior guess at the reproduction number."""

    def problem_with(guess):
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

    return problem_with


@pytest.fixture(scope="session")
def fitted_outbreak(outbreak):
    problem = outbreak(1.0)[0]
    return problem, find_mode(problem, 0, 2)
