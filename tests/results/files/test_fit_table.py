import numpy as np
import pandas as pd

from autumn_my.results.files.fit_table import closeness


def test_an_observed_zero_counts_towards_coverage_but_has_no_relative_error():
    rows = [
        ("deaths", 10, 8, 11, 14),
        ("deaths", 20, 10, 14, 18),
        ("deaths", 0, 0, 1, 2),
        ("deaths", 0, 1, 2, 3),
        ("cases", 0, 0, 1, 2),
    ]
    found = closeness(pd.DataFrame(rows, columns=["target", "observed", "q05", "q50", "q95"]))
    assert list(found.index) == ["deaths", "cases"]
    np.testing.assert_allclose(found[["error", "inside"]], [[0.2, 0.5], [np.nan, 1]])
