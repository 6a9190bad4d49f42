"""What was recorded up to the cut-off, on the study's own days."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from autumn_my.config.blocks.disease import AGES
from autumn_my.config.study import Study
from autumn_my.inputs.load import Inputs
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


def read_records(study: Study, inputs: Inputs) -> Records:
    dates = pd.date_range(study.start, study.end)
    doses, brand_doses = _doses(study, inputs, dates[1:])
    return Records(
        dates, _mobility(study, inputs), _tests(study, inputs, dates), doses, brand_doses
    )


def _to_cutoff(study: Study, inputs: Inputs, name: str, record: pd.DataFrame) -> pd.DataFrame:
    known = record.loc[: pd.Timestamp(study.cutoff)].dropna()
    if known.empty:
        raise study.error(
            f"data.{name}",
            f"there is no record up to the cut-off, {study.cutoff}. Use a later cut-off, "
            "or remove this source.",
        )
    first, last = known.index[0].date(), known.index[-1].date()
    if last < study.cutoff:
        inputs.note(f"{name}: the record ends on {last}; its last level is held from there.")
    if first > study.start:
        inputs.note(f"{name}: the record begins on {first}; its first level is used before that.")
    return known


def _mobility(study: Study, inputs: Inputs) -> pd.DataFrame:
    mixing, cutoff = study.mixing, pd.Timestamp(study.cutoff)
    if inputs.has("mobility"):
        known = _to_cutoff(study, inputs, "mobility", inputs.mobility())
    else:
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


def _tests(study: Study, inputs: Inputs, dates: pd.DatetimeIndex) -> np.ndarray:
    if not inputs.has("tests"):
        return np.ones(len(dates))
    known = _to_cutoff(study, inputs, "tests", inputs.tests_per_person().to_frame()).iloc[:, 0]
    recent = known.rolling(TEST_WINDOW, min_periods=1).mean()
    return recent.reindex(dates, method="nearest").to_numpy() / study.disease.reference_tests


def _doses(
    study: Study, inputs: Inputs, days: pd.DatetimeIndex
) -> tuple[np.ndarray, np.ndarray | None]:
    vaccination = study.vaccination
    count = max(map(vaccination.last_dose, vaccination.names))
    if not count or not inputs.has("doses"):
        return np.zeros((len(days), count, len(AGES))), None
    recorded = inputs.doses().sel(date=slice(None, pd.Timestamp(study.cutoff)))
    numbers = range(1, count + 1)
    if float(recorded["doses"].sel(dose=slice(count + 1, None)).sum()) > 0:
        inputs.note(f"doses: those after dose {count} are left out, as no stratum takes them.")
    if float(recorded["doses"].sel(date=slice(None, days[0] - pd.Timedelta(days=1))).sum()) > 0:
        inputs.note("doses: those from before the study's start are given on its first day.")

    def by_day(name: str) -> np.ndarray:
        so_far = recorded[name].reindex(dose=numbers, fill_value=0).cumsum("date")
        held = so_far.reindex(date=days, method="ffill").fillna(0)
        return np.diff(held.transpose("date", "dose", ...).to_numpy(), axis=0, prepend=0)

    brands = list(vaccination.vaccines)
    if len(brands) < 2 or vaccination.mix:
        return by_day("doses"), None
    given = recorded["brand_doses"].sum(["date", "dose"])
    recorded = recorded.reindex(brand=brands, fill_value=0)
    named = float(recorded["brand_doses"].sum())
    if strangers := [brand for brand in brands if brand not in given["brand"]]:
        inputs.note(f"doses: none is recorded for {', '.join(strangers)}. See vaccination.mix.")
    if 0 < named < 0.995 * float(given.sum()):
        inputs.note(
            f"doses: {1 - named / float(given.sum()):.1%} are of brands without a vaccine file, "
            "and protect as the average of the others."
        )
    return by_day("doses"), by_day("brand_doses")
