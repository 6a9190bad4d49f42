"""The fitted model against the record's totals by group, from the start to the cut-off."""

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from autumn_my.analysis.calibration.density import measure_of
from autumn_my.config.scenario import Scenario
from autumn_my.config.study import Study
from autumn_my.engines.age.engine import AgeEngine
from autumn_my.engines.age.projection import Projection
from autumn_my.engines.interface import Draws, Engine
from autumn_my.inputs.data import Breakdown, FitData
from autumn_my.notices import Notices
from autumn_my.progress import task
from autumn_my.workers import Workers

COLUMNS = ["check", "group", "observed", "q05", "q50", "q95", "fitted"]
_HOSPITAL = "hospital_occupancy"
_DRAWS_PER_JOB = 25
_DOSE_TOLERANCE = 0.01

Comparison = tuple[str, str, float, np.ndarray]
"""A check, a group within it, what was observed, and the model's value by draw."""


def checks_table(
    study: Study, engine: Engine, fit: FitData, values: Draws, workers: Workers, notices: Notices
) -> pd.DataFrame:
    """Counts by age, shares by vaccination status, patients and doses, where there are data."""
    data = fit.checks
    outputs = {name: measure_of(study.output_for(name)) for name in data.breakdowns}
    outputs |= {_HOSPITAL: _HOSPITAL} if data.hospital is not None else {}
    outputs |= {"doses": "doses_by_dose"} if data.has_doses else {}
    if not outputs or not isinstance(engine, AgeEngine):
        return pd.DataFrame(columns=COLUMNS)
    daily = _baseline(engine, values, outputs.values(), study.day(study.cutoff), workers)
    found: list[Comparison] = []
    for name, breakdown in data.breakdowns.items():
        found += _by_group(engine, name, breakdown, daily[outputs[name]])
    if data.hospital is not None:
        found += _patients(engine, data.hospital, daily[_HOSPITAL])
    if data.has_doses:
        found += _doses(engine, daily["doses_by_dose"], notices)
    fitted = fit.subjects(study)
    rows = [
        (*each[:-1], *np.quantile(each[-1], [0.05, 0.5, 0.95]), each[0] in fitted)
        for each in found
        if each[0] in fitted or _is_reported(study, each[0])
    ]
    return pd.DataFrame(rows, columns=COLUMNS)


def _is_reported(study: Study, check: str) -> bool:
    names = {measure_of(each).partition("_by_")[0] for each in (check, study.output_for(check))}
    return not study.outputs or not names.isdisjoint(study.outputs)


def _run(job: tuple[AgeEngine, tuple[str, ...], int, Draws]) -> dict[str, np.ndarray]:
    engine, outputs, days, values = job
    return Projection(engine.fitting, values, outputs, days).reach(Scenario(), days).outputs


def _baseline(
    engine: AgeEngine, values: Draws, outputs: Collection[str], days: int, workers: Workers
) -> dict[str, np.ndarray]:
    firsts = range(0, len(next(iter(values.values()))), _DRAWS_PER_JOB)
    some = ({name: own[at : at + _DRAWS_PER_JOB] for name, own in values.items()} for at in firsts)
    parts = []
    with task("Checks against the record", len(firsts)) as advance:
        for part in workers.map(_run, ((engine, tuple(outputs), days, each) for each in some)):
            parts.append(part)
            advance()
    return {name: np.concatenate([part[name] for part in parts]) for name in outputs}


def _by_group(
    engine: AgeEngine, name: str, breakdown: Breakdown, modelled: np.ndarray
) -> Iterator[Comparison]:
    """Totals over the days that have a complete record. By status, shares of those."""
    recorded = breakdown.daily.reindex(engine.dates[: modelled.shape[1]])
    complete = recorded.notna().all(axis=1).to_numpy()
    observed = recorded[complete].sum()
    modelled = modelled[:, complete].sum(1) @ breakdown.groups.members.T
    if name.endswith("_status") and observed.sum():
        observed = observed / observed.sum()
        modelled = modelled / np.maximum(modelled.sum(1, keepdims=True), 1e-300)
    elif name.endswith("_status") or not complete.any():
        return
    for place, group in enumerate(breakdown.groups.labels):
        yield name, group, observed[group], modelled[:, place]


def _patients(engine: AgeEngine, recorded: pd.Series, modelled: np.ndarray) -> Iterator[Comparison]:
    """The mean of each quarter's recorded days."""
    dates = engine.dates[: modelled.shape[1]]
    known = recorded.reindex(dates).dropna()
    for quarter, own in known.groupby(pd.DatetimeIndex(known.index).to_period("Q")):
        by_draw = modelled[:, dates.get_indexer(own.index)].mean(1)
        yield _HOSPITAL, str(quarter).replace("Q", " Q"), own.mean(), by_draw


def _doses(engine: AgeEngine, modelled: np.ndarray, notices: Notices) -> Iterator[Comparison]:
    """The recorded doses whose protection was due from the start to the cut-off."""
    lead, offers = engine.fitting.features.lead_days, engine.fitting.baseline.offers
    due = [float(each.scheduled[lead : lead + modelled.shape[1]].sum()) for each in offers]
    for dose, (recorded, given) in enumerate(zip(due, modelled.sum(1).T, strict=True), start=1):
        if np.median(given) < (1 - _DOSE_TOLERANCE) * recorded:
            notices.add(
                f"doses: the model gave {1 - np.median(given) / recorded:.1%} fewer of dose {dose} "
                f"than the {recorded:,.0f} recorded, for want of eligible residents."
            )
        yield "doses", f"dose_{dose}", recorded, given
