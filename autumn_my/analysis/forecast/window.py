"""The small study that is fitted afresh at each origin: the last 15 weeks, and the next four.

It takes only the population and the contacts from the user's study, whose strains, vaccine
effects and priors may have been learnt after the origin. Random walks stand in for all of those.
"""

import datetime
from collections.abc import Mapping
from typing import Any

import jax.numpy as jnp
import numpy as np
from jax.tree_util import Partial
from jaxtyping import Array, Float

from autumn_my.analysis.forecast.weeks import HORIZONS, TARGETS
from autumn_my.config.blocks.disease import Disease, HospitalStays, Initial, Walk
from autumn_my.config.study import Study

FITTED_WEEKS = 12
PAST_WEEKS = FITTED_WEEKS + 3
"""The first three weeks have no data: they let the model forget how it was started."""
PAST_DAYS, ALL_DAYS = 7 * PAST_WEEKS, 7 * (PAST_WEEKS + len(HORIZONS))

INCUBATION_DAYS, ACTIVE_DAYS = 5.5, 6.5
DAYS_BEFORE_ADMISSION, DAYS_ADMITTED = 3.0, 7.0
STEP_SD = {"transmission": 0.15, "icu_occupancy": 0.07, "deaths": 0.2}
"""Of each walk's weekly step, on the logarithm."""
RATIOS = ("icu_occupancy", "deaths")
"""What is reported of these is the model's output times a ratio, which is a walk."""
RATIO_MOMENTUM = 0.5

Values = Mapping[str, Any]


def steps(walk: str) -> list[str]:
    """A walk's standard normal parameters, week by week. The last four lie after the origin."""
    return [f"{walk}_step_{week:02d}" for week in range(1, ALL_DAYS // 7 + 1)]


NAMES = (
    "contact_rate",
    "infected",
    "detection",
    *(f"{name}_ratio" for name in RATIOS),
    *(f"{target}_dispersion" for target in TARGETS),
    *(step for walk in STEP_SD for step in steps(walk)),
)
"""Every parameter of the window."""


def window_study(region: str, origin: datetime.date) -> Study:
    """One strain and no vaccination. Its shapes never change, so it is compiled once."""
    start = origin - datetime.timedelta(days=PAST_DAYS)
    end = start + datetime.timedelta(days=ALL_DAYS)
    disease = Disease(
        incubation_days=INCUBATION_DAYS,
        active_days=ACTIVE_DAYS,
        asymptomatic_infectiousness=0.5,
        symptomatic_adjuster=1.0,
        ifr_adjuster=1.0,
        icu_share=0.1,
        detection_at_reference="detection",
        stays=HospitalStays(
            before_ward=DAYS_BEFORE_ADMISSION,
            before_icu=DAYS_BEFORE_ADMISSION,
            ward=DAYS_ADMITTED,
            icu=DAYS_ADMITTED,
        ),
        initial=Initial(infected="infected", classes="by_severity"),
    )
    weekly = {"every": 7, "sd": STEP_SD["transmission"], "to": end}
    return Study(
        region=region,
        start=start,
        cutoff=origin,
        end=end,
        disease=disease,
        walks={"transmission": Walk.model_validate(weekly)},
        parameters={"contact_rate": 0.02, "infected": 1.0, "detection": 0.2},
    )


def _unit_walk() -> Float[np.ndarray, "day step"]:
    """What a step of 1 in each week has added to a ratio's logarithm by each day."""
    weeks = np.arange(ALL_DAYS // 7)
    taken = np.clip(np.arange(1, ALL_DAYS + 1)[:, None] / 7 - weeks, 0, 1)
    return taken @ np.tril(RATIO_MOMENTUM ** np.abs(weeks[:, None] - weeks))


def reported(history: Partial, values: Values) -> dict[str, Array]:
    """The engine's daily outputs, with ICU occupancy and deaths as they would be reported."""
    daily = history(values)
    for name in RATIOS:
        shocks = STEP_SD[name] * jnp.array([values[step] for step in steps(name)])
        ratio = values[f"{name}_ratio"] * jnp.exp(_unit_walk()[: len(daily[name])] @ shocks)
        daily |= {name: daily[name] * ratio, f"{name}_ratio": ratio}
    return daily
