import numpy as np

from autumn_my.inference.adaptation.sparse_regression import SparseRegression
from autumn_my.inference.adaptation.transport_map import straighten
from autumn_my.inference.adaptation.warmup import laplace_straightening, learn


def standard(size):
    return laplace_straightening(np.zeros(size), np.eye(size), bendable=True)


def test_warm_up_starts_from_the_laplace_covariance():
    root = np.random.default_rng(0).normal(size=(5, 5))
    factor = laplace_straightening(np.zeros(5), root @ root.T, bendable=True).factor
    np.testing.assert_allclose(factor @ factor.T, np.linalg.inv(root @ root.T))
    np.testing.assert_array_equal(factor, np.tril(factor))


def test_a_thin_banana_is_straightened():
    def banana(seed):
        draws = np.random.default_rng(seed).normal(size=(2000, 4)) * [0.2, 0.002, 1, 1]
        draws[:, 1] += draws[:, 0] ** 2
        return draws

    straight = straighten(learn(standard(4), banana(1), None), banana(2))
    assert np.corrcoef(banana(2)[:, 0] ** 2, banana(2)[:, 1])[0, 1] > 0.99
    assert abs(np.corrcoef(straight[:, 0] ** 2, straight[:, 1])[0, 1]) < 0.2
    np.testing.assert_allclose(np.cov(straight.T), np.eye(4), atol=0.2)


def test_chains_that_never_moved_teach_nothing():
    previous = standard(3)
    assert learn(previous, np.repeat(np.eye(3), 500, axis=0), None) is previous


def test_a_right_mass_matrix_is_kept_with_fewer_draws_than_parameters():
    draws = np.random.default_rng(3).normal(size=(60, 110))
    np.testing.assert_allclose(learn(standard(110), draws, -draws).factor, np.eye(110), atol=1e-8)


def test_gradients_mend_a_wrong_mass_matrix():
    scales = np.r_[0.1, 6.0, np.ones(108)]
    draws = np.random.default_rng(4).normal(size=(400, 110)) * scales
    factor = learn(standard(110), draws, -draws / scales**2).factor
    stretches = np.linalg.svd(factor / scales[:, None], compute_uv=False)
    assert stretches.min() > 0.7 and stretches.max() < 1.5


def test_sparse_regression_finds_the_true_terms_and_leaves_forbidden_ones_out():
    random = np.random.default_rng(5)
    terms = np.column_stack([np.ones(800), random.normal(size=(800, 80))])
    truth = np.zeros(81)
    truth[[0, 7, 30]] = 1, 2, -3
    response = terms @ truth + random.normal(0, 0.1, 800)
    terms[:, 80] = response
    fit = SparseRegression(terms).fit(response, np.arange(81) != 80)
    np.testing.assert_allclose(fit.coefficients, truth, atol=0.02)
    assert 0.09 < fit.errors.std() < 0.11
