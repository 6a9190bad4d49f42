"""What holds for both samplers that are built around the mode."""

from dataclasses import replace

import numpy as np
import pytest

from autumn_my.inference.approximate.importance import sample_importance
from autumn_my.inference.approximate.laplace import sample_laplace
from autumn_my.inference.mode.search import find_mode


@pytest.mark.parametrize("sampler", [sample_laplace, sample_importance])
def test_a_linear_gaussian_posterior_is_recovered(regression, linear_data, sampler):
    design, response = linear_data
    problem = regression(0.5)
    precision = design.T @ design / 0.25 + np.eye(10)
    mean = np.linalg.solve(precision, design.T @ response / 0.25)
    mode = find_mode(problem, 0, 2)
    np.testing.assert_allclose(mode.precision, precision, atol=1e-4)
    found = sampler(problem, mode, 1500, 0)
    whitened = (found.positions - mean) @ np.linalg.cholesky(precision)
    np.testing.assert_allclose(whitened.mean(0), 0, atol=0.12)
    np.testing.assert_allclose(np.cov(whitened.T), np.eye(10), atol=0.15)
    assert not found.reasons


def test_both_samplers_own_up_to_a_ridge_that_they_cannot_follow(curved):
    problem = curved(curve=-3.0, seen=0.0, scatter=0.002)
    mode = find_mode(problem, 0, 1)
    assert "fit worse" in " ".join(sample_laplace(problem, mode, 200, 0).reasons)
    assert sample_importance(problem, replace(mode, precision=np.eye(2)), 200, 0).reasons
