import pickle

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax.tree_util import Partial
from scipy import stats

from autumn_my.config.blocks.priors import Prior
from autumn_my.errors import InputError
from autumn_my.inference.density.likelihoods import Observed
from autumn_my.inference.density.problem import Problem, make_problem

TIMES = np.arange(4.0)
COUNTS = np.array([3, 0, 9, 20])
PRIORS = {"rate": Prior(normal=(0.5, 0.2)), "scatter": Prior(log_normal=(0.1, 1))}
log_density = jax.jit(Problem.log_density)


def growth(times, values):
    cases = values["first"] * jnp.exp(values["rate"] * times)
    return {"cases": jnp.where(values["rate"] > 2, jnp.nan, cases)}


def build(observed=None, first=2.0, priors=PRIORS):
    observed = observed or Observed(COUNTS, "negative_binomial", "scatter")
    return make_problem(priors, {"first": first}, Partial(growth, TIMES), {"cases": observed})


def test_the_log_density_is_the_prior_plus_the_likelihood_and_survives_pickling():
    z = np.array([1.0, -0.5])
    size, mean = 1 / (0.1 * np.exp(-0.5)), 2 * np.exp(0.7 * TIMES)
    wanted = (
        stats.norm.logpdf(z).sum() + stats.nbinom.logpmf(COUNTS, size, size / (size + mean)).sum()
    )
    assert log_density(pickle.loads(pickle.dumps(build())), z) == pytest.approx(wanted)


def test_a_failed_prediction_has_no_density():
    assert log_density(build(), np.array([10.0, 0.0])) == -np.inf


def test_problems_that_differ_only_in_numbers_are_traced_once():
    traces = []

    @jax.jit
    def counted(problem):
        traces.append(1)
        return problem.log_density(np.zeros(2))

    other = build(
        Observed(COUNTS + 1, "negative_binomial", "scatter"),
        3.0,
        PRIORS | {"rate": Prior(normal=(0.1, 1))},
    )
    assert counted(build()) != counted(other)
    assert len(traces) == 1


def test_prior_draws_follow_the_priors():
    problem = build(priors=PRIORS | {"scatter": Prior(gamma=(2, 10))})
    rate, scatter = np.asarray(problem.constrain(problem.draw_prior(jax.random.key(0), (500,)))).T
    assert stats.kstest(rate, stats.norm(0.5, 0.2).cdf).pvalue > 0.01
    assert stats.kstest(scatter, stats.gamma(2, scale=0.1).cdf).pvalue > 0.01


@pytest.mark.parametrize(
    ("observed", "complaint"),
    [
        (Observed(COUNTS, "poison"), "Did you mean 'poisson'"),
        (Observed([1, np.nan], "poisson"), "not numbers"),
        (Observed(COUNTS, "log_normal", 0.1), "zero or less"),
        (Observed(-COUNTS, "poisson"), "negative counts"),
        (Observed(COUNTS, "binomial", None, np.full(4, 10)), "trials"),
        (Observed(COUNTS, "normal"), "needs a dispersion"),
        (Observed(COUNTS, "normal", 0.0), "above zero"),
        (Observed(COUNTS, "normal", "rate"), "min: 0"),
        (Observed(COUNTS, "normal", "scater"), "Did you mean 'scatter'"),
    ],
)
def test_a_target_that_its_likelihood_cannot_explain_is_refused(observed, complaint):
    with pytest.raises(InputError, match=complaint):
        build(observed)
