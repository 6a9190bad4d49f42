import numpy as np
import pytest
from scipy import stats

from autumn_my.inference.approximate.importance import sample_importance, smoothed_weights
from autumn_my.inference.mode.search import find_mode


def test_importance_sampling_recovers_a_skewed_posterior(curved):
    problem = curved(curve=-0.5, seen=0.5, scatter=0.6)
    a, b = np.meshgrid(*[np.linspace(-6, 6, 400)] * 2)
    weights = np.exp(-(a**2 + b**2 + ((b - a**2 / 2 - 0.5) / 0.6) ** 2) / 2)
    found = sample_importance(problem, find_mode(problem, 0, 1), 3000, 0)
    assert not found.reasons
    wanted = [np.average(moment, weights=weights) for moment in (a**2, b, b**2)]
    a, b = found.positions.T
    np.testing.assert_allclose([np.mean(a**2), b.mean(), np.mean(b**2)], wanted, rtol=0.06)


@pytest.mark.parametrize("shape", [0.3, 0.9])
def test_the_pareto_shape_of_known_weights_is_recovered(shape):
    ratios = stats.pareto(1 / shape).rvs(40_000, random_state=0)
    weights, found = smoothed_weights(np.append(np.log(ratios), -np.inf))
    assert found == pytest.approx(shape, abs=0.12)
    assert weights[-1] == 0
    assert weights[ratios.argmax()] == weights.max()
