"""What was recorded up to the cut-off, on the study's own days."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from autumn_my.config.blocks.disease import AGES
from autumn_my.config.study import Study
from autumn_my.inputs.data import ModelData
from autumn_my.model.parameters import LOCATIONS

TEST_WINDOW = 14


@dataclass(frozen=True)
class Records:
    dates: pd.DatetimeIndex
    """From the study's start to its end."""
    mobility: pd.DataFrame
    """By location, from the first record (or the start) to the end. Held after the cut-off."""
    tests: np.ndarray
    """On `dates`, as a multiple of the reference rate."""
    doses: np.ndarray
    """On (day, dose, age), by the day on which they were given."""
    brand_doses: np.ndarray | None
    """On (day, dose, brand), for the study's vaccines. None if the mix is fixed."""


def records_for(study: Study, data: ModelData) -> Records:
    dates = pd.date_range(study.start, study.end)
    doses, brand_doses = _doses(study, data, dates[1:])
    return Records(dates, _mobility(study, data), _tests(study, data, dates), doses, brand_doses)


def _mobility(study: Study, data: ModelData) -> pd.DataFrame:
    mixing, cutoff = study.mixing, pd.Timestamp(study.cutoff)
    if (known := data.mobility) is None:
        known = pd.DataFrame(1.0, index=pd.DatetimeIndex([cutoff]), columns=list(LOCATIONS[:-1]))
    dates = pd.date_range(min(known.index[0], pd.Timestamp(study.start)), study.end)
    mobility = (
        known.rolling(mixing.smoothing_days, center=True, min_periods=1).mean().reindex(dates)
    )
    mobility.loc[dates > known.index[-1]] = known.tail(mixing.current_days).mean().to_numpy()
    attendance = np.ones(len(dates))
    for date, level in sorted(mixing.schools.items()):
        attendance[dates >= pd.Timestamp(date)] = level
    return mobility.bfill().assign(school=attendance)[list(LOCATIONS)]


def _tests(study: Study, data: ModelData, dates: pd.DatetimeIndex) -> np.ndarray:
    if data.tests_per_person is None:
        return np.ones(len(dates))
    recent = data.tests_per_person.rolling(TEST_WINDOW, min_periods=1).mean()
    return recent.reindex(dates, method="nearest").to_numpy() / study.disease.reference_tests


def _doses(
    study: Study, data: ModelData, days: pd.DatetimeIndex
) -> tuple[np.ndarray, np.ndarray | None]:
    vaccination = study.vaccination
    count = max(map(vaccination.last_dose, vaccination.names))
    if data.doses is None:
        return np.zeros((len(days), count, len(AGES))), None
    recorded, numbers = data.doses, range(1, count + 1)

    def by_day(name: str) -> np.ndarray:
        so_far = recorded[name].reindex(dose=numbers, fill_value=0).cumsum("date")
        held = so_far.reindex(date=days, method="ffill").fillna(0)
        return np.diff(held.transpose("date", "dose", ...).to_numpy(), axis=0, prepend=0)

    brands = list(vaccination.vaccines)
    if len(brands) < 2 or vaccination.mix:
        return by_day("doses"), None
    recorded = recorded.reindex(brand=brands, fill_value=0)
    return by_day("doses"), by_day("brand_doses")
