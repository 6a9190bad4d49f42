"""The fitted model against what it was not fitted to, from the start to the cut-off."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from autumn_my.config.blocks.disease import AGES
from autumn_my.config.scenario import Scenario
from autumn_my.engines.age.engine import AgeEngine
from autumn_my.engines.age.projection import Projection
from autumn_my.engines.interface import Draws, Engine
from autumn_my.inputs.load import Inputs
from autumn_my.inputs.people.ages import rebinning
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
    engine: Engine, inputs: Inputs, values: Draws, workers: Workers
) -> pd.DataFrame:
    """Cases by age, deaths by vaccination status and doses, where the study has their data."""
    if not isinstance(engine, AgeEngine):
        return pd.DataFrame(columns=COLUMNS)
    checks = {"cases_by_age": _cases, "deaths_by_status": _deaths, "doses": _doses}
    wanted = [check for name, check in checks.items() if inputs.has(name)]
    daily = _baseline(engine, values, workers) if wanted else {}
    rows = [
        (name, group, observed, *np.quantile(modelled, [0.05, 0.5, 0.95]))
        for check in wanted
        for name, group, observed, modelled in check(engine, inputs, daily)
    ]
    return pd.DataFrame(rows, columns=COLUMNS)


def _run(job: tuple[AgeEngine, Draws]) -> dict[str, np.ndarray]:
    engine, values = job
    days = engine.study.day(engine.study.cutoff)
    return Projection(engine, values, _OUTPUTS, days).reach(Scenario(), days).outputs


def _baseline(engine: AgeEngine, values: Draws, workers: Workers) -> dict[str, np.ndarray]:
    firsts = range(0, len(next(iter(values.values()))), _DRAWS_PER_JOB)
    jobs = (
        (engine, {name: column[first : first + _DRAWS_PER_JOB] for name, column in values.items()})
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


def _cases(engine: AgeEngine, inputs: Inputs, daily: dict[str, np.ndarray]) -> Iterator[Comparison]:
    recorded = inputs.breakdown("cases_by_age")
    observed, modelled = _on_recorded_days(engine, recorded, daily["notifications_by_age"])
    modelled = modelled @ rebinning(AGES, list(observed.index), inputs.population())
    for place, (youngest, beyond) in enumerate(pairwise([*observed.index, None])):
        group = f"{youngest}+" if beyond is None else f"{youngest}-{beyond - 1}"
        yield "cases_by_age", group, observed[youngest], modelled[:, place]


def _deaths(
    engine: AgeEngine, inputs: Inputs, daily: dict[str, np.ndarray]
) -> Iterator[Comparison]:
    """Shares of all deaths."""
    recorded, vaccination = inputs.deaths_by_status(), engine.study.vaccination
    observed, modelled = _on_recorded_days(engine, recorded, daily["deaths_by_stratum"])
    if not observed.sum():
        return
    doses = np.array([vaccination.last_dose(stratum) for stratum in vaccination.names])
    for dose, status in enumerate(_STATUSES):
        share = modelled[:, doses == dose].sum(1) / np.maximum(modelled.sum(1), 1e-300)
        yield "deaths_by_status", status, observed.get(status, 0.0) / observed.sum(), share


def _doses(engine: AgeEngine, inputs: Inputs, daily: dict[str, np.ndarray]) -> Iterator[Comparison]:
    """The recorded doses whose protection was due by the cut-off."""
    modelled = daily["doses_by_dose"]
    due = np.asarray(engine.baseline.doses)[: modelled.shape[1]].sum((0, 2))
    for dose, (recorded, given) in enumerate(zip(due, modelled.sum(1).T, strict=True), start=1):
        if np.median(given) < (1 - _DOSE_TOLERANCE) * recorded:
            inputs.note(
                f"doses: the model gave {1 - np.median(given) / recorded:.1%} fewer of dose {dose} "
                f"than the {recorded:,.0f} recorded, for want of eligible residents."
            )
        yield "doses", f"dose_{dose}", recorded, given
