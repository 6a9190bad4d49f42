"""What was known at an origin, with the model that is fitted to it."""

import datetime
from dataclasses import dataclass

import numpy as np
from jax.tree_util import Partial

from autumn_my.analysis.forecast import window
from autumn_my.analysis.forecast.weeks import TARGETS
from autumn_my.engines.selection import engine_for
from autumn_my.inputs.data import KnownAtOrigin, ModelData


@dataclass(frozen=True)
class Evidence:
    """It can be pickled, and reads no files."""

    origin: datetime.date
    daily: dict[str, np.ndarray]
    """Each target's last 16 weeks, NaN where nothing was reported."""
    population: float
    icu_capacity: float
    past: Partial
    """The window study's engine up to the origin."""
    whole: Partial
    """The same to the last horizon, with the infections and the reproduction number."""

    def fitted(self, target: str) -> np.ndarray:
        return self.daily[target][-7 * window.FITTED_WEEKS :]


def evidence_from(region: str, known: KnownAtOrigin) -> Evidence:
    people = ModelData(known.population, known.contacts)
    engine = engine_for(window.window_study(region, known.origin), people)
    daily = known.daily.reindex(columns=TARGETS)
    return Evidence(
        known.origin,
        {target: daily[target].to_numpy() for target in TARGETS},
        float(known.population.sum()),
        known.icu_capacity,
        engine.history(TARGETS, window.PAST_DAYS),
        engine.history((*TARGETS, "infections", "reproduction_number"), window.ALL_DAYS),
    )
