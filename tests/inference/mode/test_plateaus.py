import jax.numpy as jnp
import numpy as np
import pytest
from jax.tree_util import Partial

from autumn_my.config.blocks.priors import Prior
from autumn_my.inference.density.likelihoods import Observed
from autumn_my.inference.density.problem import make_problem
from autumn_my.inference.mode.search import find_mode

DAYS = np.arange(0.0, 30)


def level_then_growth(values):
    return {"y": values["level"] + jnp.maximum(DAYS - values["arrival"], 0)}


@pytest.fixture(scope="module")
def late_prior():
    """Growth from day 12.5, under a prior that mostly puts it after the last observation."""
    priors = {"level": Prior(normal=(10, 5)), "arrival": Prior(uniform=(0, 300))}
    seen = level_then_growth({"level": 10, "arrival": 12.5})["y"]
    return make_problem(priors, {}, Partial(level_then_growth), {"y": Observed(seen, "normal", 1)})


def test_the_search_leaves_dates_at_which_a_parameter_does_nothing(late_prior):
    mode = find_mode(late_prior, 0, 1)
    assert late_prior.constrain(mode.position) == pytest.approx([10, 12.5], abs=0.1)
    assert mode.rival_share < 1e-6


def test_it_resumes_exactly_before_and_after_leaving(late_prior):
    states = []
    mode = find_mode(late_prior, 0, 1, save=states.append)
    assert len(states[0]["done"]) == 1 < len(states[-1]["done"])
    for state in states:
        np.testing.assert_equal(find_mode(late_prior, 0, 1, saved=state).arrays(), mode.arrays())
