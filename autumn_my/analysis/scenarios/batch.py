"""Every scenario on the same draws, in bounded memory."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
import xarray as xr

from autumn_my.analysis.scenarios.summary import MEASURED, Window, measures
from autumn_my.config.blocks.disease import AGES
from autumn_my.config.scenario import Scenario
from autumn_my.engines.interface import Draws, Engine, Output
from autumn_my.progress import log, task
from autumn_my.workers import Workers

QUANTILES = (0.025, 0.25, 0.5, 0.75, 0.975)
WHOLE_BYTES = 900_000_000
"""Above this, a batch keeps quantiles in place of every draw's trajectory."""
_GROUP_BYTES = 150_000_000
_DRAWS_PER_JOB = 25
_SCENARIOS_PER_JOB = 50
_KEPT_IN_LARGE_BATCHES = (*MEASURED, "hospital_occupancy", "unused_doses")


class _Job(NamedTuple):
    engine: Engine
    values: Draws
    scenarios: Sequence[Scenario]
    outputs: tuple[str, ...]


def _project(job: _Job) -> list[dict[str, np.ndarray]]:
    return list(job.engine.project(job.values, job.scenarios, job.outputs))


def project_scenarios(
    engine: Engine, values: Draws, scenarios: Sequence[Scenario], workers: Workers, window: Window
) -> xr.Dataset:
    """Outputs and measures by scenario and draw. The first scenario is the baseline."""
    engine = engine.for_batch(scenarios)
    draws, days = len(next(iter(values.values()), [0])), len(engine.dates)
    daily = tuple(engine.outputs)
    whole = 8 * len(scenarios) * draws * days * len(daily) <= WHOLE_BYTES
    if not whole:
        daily = tuple(name for name in daily if name in _KEPT_IN_LARGE_BATCHES)
        log.warning(
            "%d scenarios of %d draws are too many to keep whole: scenarios.nc has the main "
            "outputs' quantiles by day, and every draw's peaks and totals.",
            *(len(scenarios), draws),
        )
    at_once = _SCENARIOS_PER_JOB if whole else _GROUP_BYTES // (8 * draws * days * len(daily))
    at_once = min(max(at_once, 1), _SCENARIOS_PER_JOB)
    described = engine.outputs | engine.outputs_by_age
    variables: dict[str, xr.Variable] = {}
    outputs = (*daily, *engine.outputs_by_age)
    for place, result in enumerate(_results(engine, values, scenarios, outputs, at_once, workers)):
        for name, (dims, row, output) in _kept(result, described, whole, window).items():
            if name not in variables:
                attrs = {"units": output.units, "long_name": output.label}
                empty = np.empty((len(scenarios), *row.shape))
                variables[name] = xr.Variable(("scenario", *dims), empty, attrs)
            variables[name].values[place] = row
    coords = {"draw": np.arange(draws), "date": engine.dates.rename("date"), **_labels(scenarios)}
    coords |= {"age": list(AGES)} if engine.outputs_by_age else {}
    return xr.Dataset(variables, coords | ({} if whole else {"quantile": list(QUANTILES)}))


def _results(
    engine: Engine,
    values: Draws,
    scenarios: Sequence[Scenario],
    outputs: tuple[str, ...],
    at_once: int,
    workers: Workers,
) -> Iterator[dict[str, np.ndarray]]:
    """Each scenario's outputs. A job is a few draws of a group, which share the solved history."""
    draws = len(next(iter(values.values()), [0]))
    groups = [scenarios[first : first + at_once] for first in range(0, len(scenarios), at_once)]
    chunks = [slice(first, first + _DRAWS_PER_JOB) for first in range(0, draws, _DRAWS_PER_JOB)]
    jobs = (
        _Job(engine, {name: column[chunk] for name, column in values.items()}, group, outputs)
        for group, chunk in product(groups, chunks)
    )
    done = workers.map(_project, jobs)
    with task("Scenarios", len(groups) * len(chunks)) as advance:
        for group in groups:
            gathered: list[dict[str, np.ndarray]] = [{} for _ in group]
            for chunk in chunks:
                for result, part in zip(gathered, next(done), strict=True):
                    for name, rows in part.items():
                        result.setdefault(name, np.empty((draws, rows.shape[1])))[chunk] = rows
                advance()
            # Handing them over one by one frees each as the caller copies it.
            yield from (gathered.pop(0) for _ in group)


def _kept(
    result: dict[str, np.ndarray], described: dict[str, Output], whole: bool, window: Window
) -> dict[str, tuple[tuple[str, ...], np.ndarray, Output]]:
    kept: dict[str, tuple[tuple[str, ...], np.ndarray, Output]] = {}
    for name, rows in result.items():
        if name.endswith("_by_age"):
            kept[name] = (("draw", "age"), rows, described[name])
        elif whole:
            kept[name] = (("draw", "date"), rows, described[name])
        else:
            bands = np.quantile(rows, QUANTILES, axis=0)
            kept[f"{name}_quantiles"] = (("quantile", "date"), bands, described[name])
    return kept | {name: (("draw",), *found) for name, found in measures(result, window).items()}


def _labels(scenarios: Sequence[Scenario]) -> dict[str, object]:
    texts = {
        "title": [scenario.title for scenario in scenarios],
        "family": [scenario.family or "" for scenario in scenarios],
        "definition": [
            scenario.model_dump_json(by_alias=True, exclude_defaults=True) for scenario in scenarios
        ],
    }
    labels: dict[str, object] = {"scenario": [scenario.name for scenario in scenarios]}
    labels |= {name: ("scenario", column) for name, column in texts.items()}
    for key in dict.fromkeys(key for scenario in scenarios for key in scenario.grid_point):
        points = [scenario.grid_point.get(key) for scenario in scenarios]
        if all(isinstance(point, int | float | None) for point in points):
            labels[f"grid_{key}"] = ("scenario", np.array(points, dtype=float))
        else:
            labels[f"grid_{key}"] = ("scenario", ["" if p is None else str(p) for p in points])
    return labels
