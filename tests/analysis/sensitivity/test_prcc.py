import numpy as np
import pandas as pd
import pingouin
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autumn_my.analysis.sensitivity.prcc import fewest_draws, prcc


def sample(seed, draws=120):
    """Correlated inputs, one of them with ties, and an outcome that is monotonic but curved."""
    rng = np.random.default_rng(seed)
    inputs = pd.DataFrame(rng.normal(size=(draws, 4)) @ rng.normal(size=(4, 4)), columns=[*"abcd"])
    inputs["d"] = inputs["d"].round()
    return inputs, (np.exp(inputs.a / 2) - inputs.b + rng.normal(size=draws)).to_numpy()


@pytest.mark.parametrize("controls", ["", "cd"])
def test_coefficients_intervals_and_p_values_equal_pingouins(controls, monkeypatch):
    monkeypatch.delitem(pingouin.config.options, "round.column.CI95", raising=False)
    inputs, outcome = sample(1)
    listed = inputs.drop(columns=[*controls])
    ours = prcc(listed, outcome, inputs[[*controls]]).set_index("parameter")
    assert list(ours.index) == list(listed)
    for name in listed:
        others = [other for other in inputs if other != name]
        theirs = pingouin.partial_corr(
            inputs.assign(y=outcome), name, "y", covar=others, method="spearman"
        ).iloc[0]
        assert ours.prcc[name] == pytest.approx(theirs["r"], abs=1e-10)
        assert ours.p_value[name] == pytest.approx(theirs["p_val"], rel=1e-7)
        assert [ours.lower[name], ours.upper[name]] == pytest.approx(theirs["CI95"], abs=1e-6)


@settings(derandomize=True, max_examples=15, deadline=None)
@given(st.integers(0, 1000))
def test_rising_transforms_change_nothing_and_negating_the_outcome_flips_the_sign(seed):
    inputs, outcome = sample(seed, draws=30)
    original = prcc(inputs, outcome)
    np.testing.assert_allclose(prcc(inputs**3, -1e6 * outcome).prcc, -original.prcc, atol=1e-9)
    assert ((original.lower <= original.prcc) & (original.prcc <= original.upper)).all()


def test_an_input_that_repeats_another_has_no_coefficient():
    inputs, outcome = sample(2)
    table = prcc(inputs.assign(twin=2 * inputs.a), outcome).set_index("parameter")
    assert list(table.index[table.prcc.isna()]) == ["a", "twin"]


def test_a_lone_input_that_fixes_the_outcome_has_coefficient_one():
    values = np.linspace(0, 1, 9)
    row = prcc(pd.DataFrame({"a": values}), values**2).iloc[0]
    assert [row.prcc, row.lower, row.upper, row.p_value] == pytest.approx([1, 1, 1, 0], abs=1e-9)


def test_the_smallest_allowed_sample_gives_intervals():
    columns = np.random.default_rng(3).normal(size=(fewest_draws(8), 9))
    table = prcc(pd.DataFrame(columns[:, :8]), columns[:, 8])
    assert (table.upper - table.lower).between(0, 2, inclusive="neither").all()
