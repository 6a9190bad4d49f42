"""The fitted model against what it was not fitted to, from the start to the cut-off."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from autumn_my.config.blocks.vaccines import Vaccination
from autumn_my.config.scenario import Scenario
from autumn_my.config.study import Study
from autumn_my.engines.age.engine import AgeEngine
from autumn_my.engines.age.projection import Projection
from autumn_my.engines.interface import Draws, Engine
from autumn_my.inputs.data import CheckData
from autumn_my.notices import Notices
from autumn_my.progress import task
from autumn_my.workers import Workers

COLUMNS = ["check", "group", "observed", "q05", "q50", "q95"]
_STATUSES = ("unvaccinated", "one_dose", "full", "boosted")
_OUTPUTS = ("notifications_by_age", "deaths_by_stratum", "doses_by_dose")
_DRAWS_PER_JOB = 25
_DOSE_TOLERANCE = 0.01

Comparison = tuple[str, str, float, np.ndarray]
"""A check, a group within it, what was observed, and the model's value by draw."""


def unfitted_checks(
    study: Study, engine: Engine, data: CheckData, values: Draws, workers: Workers, notices: Notices
) -> pd.DataFrame:
    """Cases by age, deaths by vaccination status and doses, where the study has their data."""
    cases, deaths = data.cases_by_age, data.deaths_by_status
    has_none = cases is None and deaths is None and not data.has_doses
    if has_none or not isinstance(engine, AgeEngine):
        return pd.DataFrame(columns=COLUMNS)
    daily = _baseline(engine, values, study.day(study.cutoff), workers)
    found: list[Comparison] = []
    if cases is not None and data.age_shares is not None:
        observed, modelled = _on_recorded_days(engine, cases, daily["notifications_by_age"])
        found += _cases(observed, modelled @ data.age_shares)
    if deaths is not None:
        observed, modelled = _on_recorded_days(engine, deaths, daily["deaths_by_stratum"])
        found += _deaths(observed, modelled, study.vaccination)
    if data.has_doses:
        found += _doses(engine, daily["doses_by_dose"], notices)
    rows = [(*each[:-1], *np.quantile(each[-1], [0.05, 0.5, 0.95])) for each in found]
    return pd.DataFrame(rows, columns=COLUMNS)


def _run(job: tuple[AgeEngine, int, Draws]) -> dict[str, np.ndarray]:
    engine, days, values = job
    return Projection(engine.fitting, values, _OUTPUTS, days).reach(Scenario(), days).outputs


def _baseline(
    engine: AgeEngine, values: Draws, days: int, workers: Workers
) -> dict[str, np.ndarray]:
    firsts = range(0, len(next(iter(values.values()))), _DRAWS_PER_JOB)
    jobs = (
        (
            engine,
            days,
            {name: each[first : first + _DRAWS_PER_JOB] for name, each in values.items()},
        )
        for first in firsts
    )
    parts = []
    with task("Checks against unfitted data", len(firsts)) as advance:
        for part in workers.map(_run, jobs):
            parts.append(part)
            advance()
    return {name: np.concatenate([part[name] for part in parts]) for name in _OUTPUTS}


def _on_recorded_days(
    engine: AgeEngine, recorded: pd.DataFrame, modelled: np.ndarray
) -> tuple[pd.Series, np.ndarray]:
    """Both totals over the days that have a complete record."""
    recorded = recorded.reindex(engine.dates[: modelled.shape[1]])
    complete = recorded.notna().all(axis=1).to_numpy()
    return recorded[complete].sum(), modelled[:, complete].sum(1)


def _cases(observed: pd.Series, modelled: np.ndarray) -> Iterator[Comparison]:
    for place, (youngest, beyond) in enumerate(pairwise([*observed.index, None])):
        group = f"{youngest}+" if beyond is None else f"{youngest}-{beyond - 1}"
        yield "cases_by_age", group, observed[youngest], modelled[:, place]


def _deaths(
    observed: pd.Series, modelled: np.ndarray, vaccination: Vaccination
) -> Iterator[Comparison]:
    """Shares of all deaths."""
    if not observed.sum():
        return
    doses = np.array([vaccination.last_dose(stratum) for stratum in vaccination.names])
    for dose, status in enumerate(_STATUSES):
        share = modelled[:, doses == dose].sum(1) / np.maximum(modelled.sum(1), 1e-300)
        yield "deaths_by_status", status, observed.get(status, 0.0) / observed.sum(), share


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
