"""One region's forecasts as the rows of a hub's rounds."""

import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from autumn_my.analysis.forecast.paths import at_levels, path_levels
from autumn_my.analysis.forecast.weeks import HORIZONS, LEVELS
from autumn_my.config.blocks.forecast import Hub
from autumn_my.config.study import Study
from autumn_my.errors import suggestion
from autumn_my.inputs.data import kind_of
from autumn_my.results.hub import rounds
from autumn_my.results.hub.rounds import UNIT, RoundRows
from autumn_my.results.hub.tasks import OutputType, Round, Task, Tasks

_WE_MAKE = ("quantile", "median", "sample")


def forecast_rounds(
    forecasts: xr.Dataset, study: Study, hub: Hub, tasks: Tasks | None, seed: int
) -> Iterator[RoundRows]:
    targets = forecasts["target"].values.tolist()
    for name in hub.targets.keys() - targets:
        raise study.error(
            f"forecast.hub.targets.{name}", f"is not forecast. {suggestion(name, targets)}"
        )
    for origin in forecasts.indexes["origin"]:
        date = rounds.round_date(origin, hub)
        rules = tasks and rounds.round_on(date, study, hub, tasks)
        rounds.check_columns(study, hub, rules)
        location = rounds.location(study, hub, rules)
        quantiles = forecasts["quantiles"].sel(origin=origin, model="ensemble")
        stream = [seed, origin.toordinal(), zlib.crc32(location.encode())]
        parts = []
        for target, name in (hub.targets or dict(zip(targets, targets, strict=True))).items():
            if quantiles.sel(target=target).isnull().any():
                continue
            cells = _cells(study, hub, rules, name, location, date)
            for task, own in cells:
                for kind, output in _outputs(study, hub, task).items():
                    ids, levels = _levels(kind, output, hub, targets, target, stream)
                    for week, cell in own.items():
                        known = quantiles.sel(target=target, horizon=week).to_numpy()
                        values = _observable(
                            at_levels(known, levels[week - 1]), known, target, output
                        )
                        unit = rounds.unit(cell, output) if kind == "sample" else None
                        columns = {"output_type": kind, "output_type_id": ids, "value": values}
                        parts.append(pd.DataFrame(cell | columns | {UNIT: unit}))
        if parts:
            yield RoundRows(
                rounds.round_id(date, rules), rules, pd.concat(parts, ignore_index=True)
            )


def _cells(
    study: Study, hub: Hub, rules: Round | None, name: str, location: str, date: pd.Timestamp
) -> list[tuple[Task | None, dict[int, dict[str, Any]]]]:
    """For each task that takes a target, by our horizon: the values of the hub's columns."""
    ours = {week: rounds.cell(date, hub, location, name, week) for week in HORIZONS}
    if rules is None:
        return [(None, ours)]
    found: list[tuple[Task | None, dict[int, dict[str, Any]]]] = []
    for task, keys in rounds.tasks_taking(rules, name, location):
        cells = {
            week: rounds.in_its_columns(study, hub, cell | keys, rules, task)
            for week, cell in ours.items()
        }
        if "horizon" in task.task_ids:
            taken = task.allowed("horizon")
            cells = {week: cell for week, cell in cells.items() if str(cell["horizon"]) in taken}
        found += [(task, cells)] * bool(cells and task.output_type.keys() & _WE_MAKE)
    if not found:
        raise rounds.not_taken(
            study, hub, rules, name, location, "as quantiles or samples of the next four weeks"
        )
    return found


def _outputs(study: Study, hub: Hub, task: Task | None) -> dict[str, OutputType]:
    if task is None:
        return {kind: OutputType() for kind in hub.output or _WE_MAKE[:1]}
    taken = [kind for kind in _WE_MAKE if kind in task.output_type]
    if refused := [kind for kind in hub.output if kind not in taken]:
        cure = f"Choose from: {', '.join(taken)}."
        raise study.error("forecast.hub.output", f"the hub takes no {refused[0]} here. {cure}")
    needed = [kind for kind in taken if task.output_type[kind].is_needed]
    return {kind: task.output_type[kind] for kind in hub.output or needed or taken[:1]}


def _levels(
    kind: str, output: OutputType, hub: Hub, targets: list[str], target: str, stream: list[int]
) -> tuple[np.ndarray, np.ndarray]:
    """The rows' ids, and on (horizon, id) their places in the distribution."""
    if kind == "sample":
        count = rounds.sample_count(hub, output)
        levels = path_levels(targets, count, np.random.default_rng(stream))
        return np.arange(1, count + 1).astype(object), levels[targets.index(target)]
    if kind == "median":
        return np.array([None]), np.full((len(HORIZONS), 1), 0.5)
    written = [float(each) for each in output.output_type_id.allowed if each != "NA"]
    ids = np.array(sorted(written) or LEVELS)
    return ids.astype(object), np.tile(ids, (len(HORIZONS), 1))


def _observable(
    values: np.ndarray, known: np.ndarray, target: str, output: OutputType
) -> np.ndarray:
    if kind_of(target) == "share":
        return np.minimum(values, 1).round(6)
    is_count = output.value.type == "integer" or (known == known.round()).all()
    return values.round(0 if is_count else 6)
