import numpy as np
import pytest
from scipy import stats

from autumn_my.analysis.posterior.thinning import representative_rows

DRAWS = np.random.default_rng(0).normal(size=(1600, 5))


@pytest.mark.parametrize("count", [1, 7, 100, 1599, 1600, 4000])
def test_no_draw_repeats_until_all_are_taken(count):
    rows = representative_rows(DRAWS, count, 0)
    assert len(rows) == count
    assert len(set(rows)) == min(count, len(DRAWS))


def test_every_draw_has_the_same_chance_so_tails_are_kept():
    chosen = np.concatenate([representative_rows(DRAWS[:80], 10, seed) for seed in range(1000)])
    assert stats.chisquare(np.bincount(chosen, minlength=80)).pvalue > 0.01


def test_means_are_far_steadier_than_a_random_samples():
    means = [DRAWS[representative_rows(DRAWS, 100, seed)].mean(axis=0) for seed in range(40)]
    assert np.sqrt(np.mean((means - DRAWS.mean(axis=0)) ** 2)) < 0.5 / np.sqrt(100)
