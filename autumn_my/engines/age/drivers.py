"""The dated inputs of the model under a scenario."""

from typing import Any

import numpy as np
import pandas as pd

from autumn_my.config.changes.mixing import Change
from autumn_my.config.changes.vaccination import PastDoses
from autumn_my.config.scenario import Scenario
from autumn_my.config.study import Study
from autumn_my.engines.age import rollouts
from autumn_my.engines.age.dose_allocation import delayed
from autumn_my.engines.age.past_doses import rewrite
from autumn_my.engines.age.records import Records
from autumn_my.model.parameters import LOCATIONS, Drivers


def drivers_for(
    study: Study, records: Records, population: np.ndarray, scenario: Scenario
) -> tuple[Drivers, np.ndarray]:
    """The drivers, and the running total by day of the doses that nobody was left to take."""
    after = study.day(scenario.after or study.cutoff)
    past = scenario.past_doses or PastDoses()
    supply = rollouts.supply(study, scenario, rewrite(records.doses, past), population)
    kept, added = _microdistancing(study, scenario.microdistancing, after, len(records.dates))
    mobility = [_mobility(study, records, scenario, location, after) for location in LOCATIONS]
    dated: dict[str, Any] = {
        "mobility": np.column_stack(mobility),
        "tests": records.tests,
        "microdistancing_kept": kept,
        "microdistancing_added": added,
        "doses": taking_effect(study, supply.doses),
        "dose_rate": taking_effect(study, rollouts.dose_rates(study, scenario, supply.doses.shape)),
        "brand_mix": _brand_mix(study, records, past),
    }
    return Drivers(**dated), np.cumsum(supply.unwanted)


def dose_delays(study: Study) -> tuple[int, ...]:
    strata = [stratum for stratum in study.vaccination.strata.values() if stratum.dose]
    return tuple(
        stratum.delay_days for stratum in sorted(strata, key=lambda stratum: stratum.dose or 0)
    )


def taking_effect(study: Study, given: np.ndarray) -> np.ndarray:
    """Amounts on (day, dose, age), moved from the day of the dose to that of its protection."""
    effective = np.zeros_like(given)
    for dose, delay in enumerate(dose_delays(study)):
        effective[:, dose] = delayed(given[:, dose], delay)
    return effective


def first_difference(one: Drivers, other: Drivers) -> int:
    """The last day through which two sets of drivers give the same run."""
    days = len(one.doses)
    same = days
    for mine, theirs in zip(one, other, strict=True):
        differs = (np.asarray(mine) != theirs).any(axis=tuple(range(1, mine.ndim)))
        if differs.any():
            # A value on a date shapes the day before it too.
            same = min(same, max(int(differs.argmax()) - (len(mine) > days), 0))
    return same


def _blend(
    study: Study, change: Change, after: int, dates: int, level: float
) -> tuple[np.ndarray, np.ndarray]:
    """A change as (kept, added) by date: the result is kept × the baseline + added."""
    if change.path:
        days, levels = zip(
            *sorted((study.day(date), to) for date, to in change.path.items()), strict=True
        )
    else:
        days, levels = (after + change.over_days,), (level,)
    times = np.arange(dates)
    return np.interp(times, (after, days[0]), (1, 0)), np.interp(
        times, (after, *days), (0, *levels)
    )


def _mobility(
    study: Study, records: Records, scenario: Scenario, location: str, after: int
) -> np.ndarray:
    record = records.mobility[location]
    baseline = record.to_numpy()[-len(records.dates) :]
    change = scenario.schools if location == "school" else scenario.mobility.at(location)
    if change is None:
        return baseline
    level = change.level or 0.0
    if change.towards_highest is not None:
        window = 1 if location == "school" else study.mixing.current_days
        recent = record.loc[: records.dates[after]].rolling(window, min_periods=1).mean()
        highest = recent.tail(change.within_days).max()
        held = records.dates[after] >= pd.Timestamp(study.cutoff) and location != "school"
        current = baseline[after + 1] if held else recent.iloc[-1]
        level = current + change.towards_highest * max(highest - current, 0)
    kept, added = _blend(study, change, after, len(baseline), level)
    return kept * baseline + added


def _microdistancing(
    study: Study, change: Change | None, after: int, dates: int
) -> tuple[np.ndarray, np.ndarray]:
    if change is None:
        return np.ones(dates), np.zeros(dates)
    return _blend(study, change, after, dates, change.level or 0.0)


def _brand_mix(study: Study, records: Records, past: PastDoses) -> np.ndarray:
    """On (day, brand, stratum): shares of the stratum's latest dose, among those given so far."""
    vaccination = study.vaccination
    brands = list(vaccination.vaccines) or [""]
    if past.brand is not None:
        fixed = np.array([float(brand == past.brand) for brand in brands])
    else:
        fixed = np.array(
            [vaccination.mix.get(brand, float(not vaccination.mix)) for brand in brands]
        )
    days = 1 if records.brand_doses is None else len(records.brand_doses)
    mix = np.tile((fixed / fixed.sum())[None, :, None], (days, 1, len(vaccination.names)))
    if records.brand_doses is not None and past.brand is None:
        so_far = taking_effect(study, delayed(records.brand_doses, past.shift_days)).cumsum(0)
        for place, stratum in enumerate(vaccination.strata, start=1):
            given = so_far[:, vaccination.last_dose(stratum) - 1]
            begun = given.sum(1) > 0
            mix[begun, :, place] = given[begun] / given[begun].sum(1, keepdims=True)
    return mix
