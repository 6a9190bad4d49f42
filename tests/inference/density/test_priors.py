import jax
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from autumn_my.config.blocks.priors import Prior
from autumn_my.inference.density.priors import joint_prior, median, quantile


class Efficacy:
    """One minus a log-normal risk ratio whose 95% interval is 0.1 to 0.4."""

    ratio = stats.lognorm(np.log(4) / 2 / stats.norm.ppf(0.975), scale=0.2)

    def cdf(self, x):
        return self.ratio.sf(1 - x)

    def pdf(self, x):
        return self.ratio.pdf(1 - x)


CASES = [
    (Prior(uniform=(2, 5)), stats.uniform(2, 3)),
    (Prior(normal=(5.5, 0.97), min=5), stats.norm(5.5, 0.97)),
    (Prior(gamma=(3, 2)), stats.gamma(3, scale=0.5)),
    (Prior(normal=(-1, 3)), stats.norm(-1, 3)),
    (Prior(normal=(0, 1), min=3, max=4), stats.norm()),
    (Prior(log_normal=(20, 0.5)), stats.lognorm(0.5, scale=20)),
    (Prior(log_normal=(20, 0.5), max=25), stats.lognorm(0.5, scale=20)),
    (Prior(half_normal=2), stats.halfnorm(scale=2)),
    (Prior(log_uniform=(1e-3, 10)), stats.loguniform(1e-3, 10)),
    (Prior(beta=(13.58, 5.82)), stats.beta(13.58, 5.82)),
    (Prior(beta=(0.5, 2), min=0.1), stats.beta(0.5, 2)),
    (Prior(gamma=(3, 2), min=0.5, max=2), stats.gamma(3, scale=0.5)),
    (Prior(uniform=(0, 1), max=0.5), stats.uniform()),
    (Prior(efficacy=(0.8, 0.6, 0.9)), Efficacy()),
    (Prior(efficacy=(0.8, 0.6, 0.9), min=0.7), Efficacy()),
]
JOINT = joint_prior([prior for prior, _ in CASES])


def cut(prior, reference):
    below, upto = reference.cdf(np.array(prior.support))
    return (
        lambda x: (reference.cdf(x) - below) / (upto - below),
        lambda x: reference.pdf(x) / (upto - below),
    )


@pytest.mark.parametrize(("prior", "reference"), CASES, ids=[str(prior) for prior, _ in CASES])
def test_quantiles_equal_scipys(prior, reference):
    cdf, _ = cut(prior, reference)
    levels = np.array([0.01, 0.3, 0.5, 0.975])
    values = quantile(prior, levels)
    np.testing.assert_allclose(cdf(values), levels, rtol=1e-8)
    assert median(prior) == pytest.approx(values[2])


def test_the_density_of_the_coordinates_is_the_prior_times_the_jacobian():
    z = np.linspace(-3, 3, 7)[:, None] * np.ones(len(CASES))

    @jax.jit
    def evaluate(z):
        return *jax.jvp(JOINT.constrain, (z,), (np.ones(z.shape),)), JOINT.log_density(z)

    values, slopes, found = map(np.asarray, evaluate(z))
    for place, case in enumerate(CASES):
        expected = np.log(cut(*case)[1](values[:, place]) * slopes[:, place])
        np.testing.assert_allclose(found[:, place], expected, atol=1e-7, err_msg=str(case[0]))


def test_standard_normal_values_become_the_same_quantiles_and_stay_of_order_one():
    normal = np.linspace(-2.5, 2.5, 7)[:, None] * np.ones(len(CASES))
    z = np.asarray(JOINT.from_standard_normal(normal))
    values = np.asarray(JOINT.constrain(z))
    for place, case in enumerate(CASES):
        levels = cut(*case)[0](values[:, place])
        np.testing.assert_allclose(levels, stats.norm.cdf(normal[:, place]), rtol=1e-6)
    assert np.abs(z - normal).max() < 1


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.lists(st.floats(-5, 5), min_size=len(CASES), max_size=len(CASES)))
def test_any_position_lies_within_the_support_and_comes_back(position):
    values = np.asarray(JOINT.constrain(np.array(position)))
    low, high = np.array([prior.support for prior, _ in CASES]).T
    assert ((low < values) & (values < high)).all()
    np.testing.assert_allclose(JOINT.unconstrain(values), position, atol=1e-5)


def test_a_truncated_normal_reaches_far_into_its_open_tail():
    joint = joint_prior([Prior(normal=(5.5, 1), min=1)])
    assert joint.constrain(np.array([20.0]))[0] == pytest.approx(25.5)
