"""The days on which scenarios are compared, and the ICU beds that they are held against."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from autumn_my.config.scenario import Scenario
from autumn_my.config.study import Study
from autumn_my.engines.icu_capacity import beds_by_day


class Window(NamedTuple):
    days: slice
    icu_capacity: float | None
    """One number, if neither a date nor a scenario changes it."""
    dated_beds: Mapping[str, np.ndarray] | None = None
    """Otherwise each scenario's beds by day, with NaN where nothing says."""

    def beds(self, scenario: Scenario) -> np.ndarray | float | None:
        return self.icu_capacity if self.dated_beds is None else self.dated_beds[scenario.name]


def comparison_window(
    study: Study, recorded: pd.Series | None, scenarios: Sequence[Scenario] = ()
) -> Window:
    first, last = study.compared_days
    days, own = slice(study.day(first) - 1, study.day(last)), study.icu_capacity
    if recorded is not None and not (recorded > 0).any():
        # In the data, no beds at all means that none were reported.
        recorded = None
    if isinstance(own, Mapping) or any(each.icu_capacity is not None for each in scenarios):
        chosen = scenarios or [Scenario()]
        return Window(
            days, None, {each.name: beds_by_day(study, recorded, each) for each in chosen}
        )
    if own is not None or recorded is None:
        return Window(days, own)
    beds = recorded.loc[: pd.Timestamp(last)]
    # Beds were opened and closed with the waves, so a past peak is held against the most.
    most = pd.concat([beds.loc[pd.Timestamp(first) :], beds.tail(1)]).max()
    return Window(days, float(most) if most > 0 else None)
