"""What was recorded up to the cut-off, on the study's own days."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from autumn_my.config.blocks.disease import AGES
from autumn_my.config.study import Study
from autumn_my.engines.age.ages import spread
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
    first_dose_day: int
    """Negative if the first dose came before the start."""
    doses: np.ndarray | None
    """On (day, dose, year of age), from the day of the first dose to the cut-off."""
    brand_doses: np.ndarray | None
    """On (day, dose, brand), for the study's vaccines. None if the mix is fixed."""
    icu_capacity: pd.Series | None
    campaign: np.ndarray | None
    """On (day, age band): the doses that the study's coverage stands for, to its end."""


def records_for(study: Study, data: ModelData) -> Records:
    dates = pd.date_range(study.start, study.end)
    mobility, tests = _mobility(study, data), _tests(study, data, dates)
    campaign = None
    if data.campaign is not None:
        campaign = data.campaign.reindex(dates[1:], fill_value=0.0).to_numpy(dtype=float)
    return Records(dates, mobility, tests, *_doses(study, data), data.icu_capacity, campaign)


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
    if not mixing.home_follows_mobility:
        mobility["home"] = 1.0
    return mobility.bfill().assign(school=attendance)[list(LOCATIONS)]


def _tests(study: Study, data: ModelData, dates: pd.DatetimeIndex) -> np.ndarray:
    if data.tests_per_person is None:
        return np.ones(len(dates))
    recent = data.tests_per_person.rolling(TEST_WINDOW, min_periods=1).mean()
    return recent.reindex(dates, method="nearest").to_numpy() / study.disease.reference_tests


def _doses(study: Study, data: ModelData) -> tuple[int, np.ndarray | None, np.ndarray | None]:
    vaccination, recorded = study.vaccination, data.doses
    if recorded is None or not (is_used := recorded["doses"].any(["dose", "age"])).any():
        return 0, None, None
    days = pd.date_range(recorded["date"].values[is_used.values][0], study.cutoff)
    numbers = range(1, max(map(vaccination.last_dose, vaccination.names)) + 1)
    brands = list(vaccination.vaccines)
    daily = recorded.fillna(0).reindex(date=days, dose=numbers, brand=brands, fill_value=0)
    daily = daily.transpose("date", "dose", ...).astype(float)
    is_mixed = len(brands) > 1 and not vaccination.mix
    by_brand = daily["brand_doses"].to_numpy() if is_mixed else None
    by_year = spread(daily["doses"].to_numpy())
    # The open band stays even, as the model takes its people to be.
    by_year[..., : AGES[-1]] = daily["doses_by_year"].to_numpy()[..., : AGES[-1]]
    return study.day(days[0].date()) - 1, by_year, by_brand
