"""How many steps a day the solver needs."""

import numpy as np

from autumn_my.config.study import Study
from autumn_my.model.dynamics import EARLY_SHARE_OF_ACTIVE
from autumn_my.model.parameters import Parameters

RESOLVED = 1.0
"""Steps are chosen so that no rate × step exceeds this."""
TOLERATED = 1.5
"""A fit cannot change its step, so it counts a solve beyond this as failed."""
MOST_STEPS = 64


def steps_for(study: Study, by_draw: Parameters) -> np.ndarray:
    """Steps per day that resolve each draw's shortest stage."""
    strains = by_draw.strains
    stages = (
        by_draw.incubation_days * strains.incubation.min(1) / 2,
        by_draw.active_days * strains.active.min(1) * EARLY_SHARE_OF_ACTIVE,
        np.min(by_draw.stays[:4], axis=0) * strains.stays.min(1),
        by_draw.immunity_days,
    )
    shortest = np.min(stages, axis=0)
    if shortest.min() * MOST_STEPS * RESOLVED < 1:
        raise study.error(
            "parameters",
            f"a stage of the disease can be as short as {1440 * shortest.min():.2g} minutes, which "
            "cannot be solved. Give durations in days, and a `min` to their priors.",
        )
    return np.ceil(1 / (shortest * RESOLVED)).astype(int)
