import numpy as np
import pandas as pd
import pytest

from autumn_my.analysis.sensitivity.prcc import prcc
from autumn_my.analysis.sensitivity.sobol import sobol_design, sobol_indices


def ishigami(unit):
    x = np.pi * (2 * unit.T - 1)
    return np.sin(x[0]) + 7 * np.sin(x[1]) ** 2 + 0.1 * x[2] ** 4 * np.sin(x[0])


def test_indices_of_the_ishigami_function_equal_its_closed_form():
    first, second = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8
    joint = 0.01 * np.pi**8 * (1 / 18 - 1 / 50)
    variance = first + second + joint
    table = sobol_indices("abc", ishigami(sobol_design(3, 4096, seed=0)), seed=0)
    exact = {"first_order": [first, second, 0], "total": [first + joint, second, joint]}
    for order, parts in exact.items():
        shares = np.array(parts) / variance
        np.testing.assert_allclose(table[order], shares, atol=0.01)
        assert ((table[f"{order}_lower"] < shares) & (shares < table[f"{order}_upper"])).all()
        assert (table[f"{order}_upper"] - table[f"{order}_lower"] < 0.12).all()


def test_sobol_sees_an_effect_that_rank_correlation_misses():
    design = sobol_design(3, 512, seed=1)
    outcome = ishigami(design)
    assert abs(prcc(pd.DataFrame(design[:512]), outcome[:512]).prcc[1]) < 0.05
    assert sobol_indices("abc", outcome, seed=1).first_order[1] > 0.4


def test_a_lone_input_explains_all_the_variance():
    table = sobol_indices(["a"], 1e6 + sobol_design(1, 256, seed=0)[:, 0] ** 2, seed=0)
    assert [table.first_order[0], table.total[0]] == pytest.approx([1, 1], abs=0.03)


def test_the_sample_is_rounded_up_to_a_power_of_two_and_follows_the_seed():
    assert sobol_design(2, 100, seed=0).shape == (4 * 128, 2)
    assert sobol_design(2, 128, seed=0).shape == (4 * 128, 2)
    np.testing.assert_array_equal(sobol_design(2, 8, seed=5), sobol_design(2, 8, seed=5))
    assert not np.allclose(sobol_design(2, 8, seed=5), sobol_design(2, 8, seed=6))
