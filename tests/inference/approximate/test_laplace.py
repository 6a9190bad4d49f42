import jax
import numpy as np
import pytest
from scipy import stats

from autumn_my.inference.approximate.laplace import sample_laplace
from autumn_my.inference.density.problem import Problem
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
