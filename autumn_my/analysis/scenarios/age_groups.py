"""Daily outputs by the age groups that a reader asks for."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from autumn_my.config.blocks.disease import AGES
from autumn_my.config.changes.audience import OLDEST_AGE
from autumn_my.config.scenario import Scenario
from autumn_my.config.study import Study

COUNTED = ("infections", "notifications", "admissions", "deaths")
BY_BAND = {name: f"daily_{name}_by_age" for name in COUNTED}
SUFFIX = "_by_age_group"


def age_groups_for(study: Study, scenarios: Sequence[Scenario]) -> tuple[int, ...]:
    """A scenario's groups replace the study's for the whole batch. Empty if there are none."""
    given = [*(each.age_groups for each in scenarios), study.age_groups]
    is_divisible = study.model != "seirv" and {*(study.outputs or COUNTED)} & {*COUNTED}
    return next(filter(None, given), ()) if is_divisible else ()


def group_labels(lowest: Sequence[int]) -> list[str]:
    """With "to", a spreadsheet cannot take 5-9 for a date."""
    closed = [str(a) if b == a + 1 else f"{a} to {b - 1}" for a, b in pairwise(lowest)]
    return [*closed, f"{lowest[-1]}+"]


def band_shares(lowest: Sequence[int]) -> np.ndarray:
    """On (band, group): the share of each band's years that lie in each group."""
    years = np.arange(OLDEST_AGE + 1)
    shared = np.zeros((len(AGES), len(lowest)))
    places = (np.searchsorted(ages, years, side="right") - 1 for ages in (AGES, lowest))
    np.add.at(shared, tuple(places), 1)
    return shared / shared.sum(1, keepdims=True)


def whole_weeks(days: int, first_compared: int) -> slice:
    """The days in whole weeks, one of which begins with the comparison."""
    first = first_compared % 7
    return slice(first, days - (days - first) % 7)


def weekly(daily: np.ndarray, weeks: slice) -> np.ndarray:
    """From (draw, day, ...) to (draw, week, ...)."""
    within = daily[:, weeks]
    return within.reshape(len(daily), within.shape[1] // 7, 7, *daily.shape[2:]).sum(2)


def weeks_of(daily: np.ndarray) -> np.ndarray:
    """The totals of the whole weeks from the first day."""
    return weekly(daily, whole_weeks(daily.shape[1], 0))
