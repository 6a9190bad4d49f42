import numpy as np

from autumn_my.inference.adaptation.sparse_regression import SparseRegression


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
