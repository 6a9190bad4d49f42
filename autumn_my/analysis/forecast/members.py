"""What each member believes of every target, from the reports up to one day."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from autumn_my.analysis.forecast import growth, mechanistic
from autumn_my.analysis.forecast.distribution import Belief
from autumn_my.analysis.forecast.mechanistic import DELAY_DAYS, Lead
from autumn_my.analysis.forecast.series import Series, series_at
from autumn_my.inputs.data import KnownAtOrigin

_FRESH_DAYS = 14


class Members(NamedTuple):
    series: Series
    growth: Belief
    mechanistic: Belief | None
    """None for a series that has neither a population to use up nor an earlier one to follow."""
    is_settled: bool


def members_at(known: KnownAtOrigin, day: pd.Timestamp) -> dict[str, Members]:
    """For each count with recent reports. The day is the origin, or one before it."""
    counts = {
        target: series
        for target, reported in known.targets.items()
        if reported.kind != "share" and (series := series_at(reported, day, known.holidays))
    }
    found: dict[str, Members] = {}
    lead: Lead | None = None
    for target in sorted(counts, key=lambda each: DELAY_DAYS.get(each, np.inf)):
        series, curve = counts[target], growth.own_curve(counts[target])
        level, informed, is_settled = growth.path(curve), None, curve.is_settled
        own = growth.belief(series, curve, level)
        if lead and DELAY_DAYS.get(series.reported.output, -1) >= DELAY_DAYS[lead.output]:
            informed, ratio = mechanistic.follow(series, lead)
            is_settled &= ratio.is_settled
        elif target == "notifications" and np.isfinite(known.population):
            level = mechanistic.path_of_cases(curve, known.population / series.unit)
            informed = growth.belief(series, curve, level)
        if not lead and target in DELAY_DAYS and series.silent_days < _FRESH_DAYS:
            lead = Lead(target, level, own.spread)
        found[target] = Members(series, own, informed, is_settled)
    return found
