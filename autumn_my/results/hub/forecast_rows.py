"""One region's forecasts as the rows of a hub's rounds."""

import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from autumn_my.analysis.forecast.paths import at_levels, path_levels
from autumn_my.analysis.forecast.weeks import HORIZONS, LEVELS
from autumn_my.config.blocks.forecast import Hub
from autumn_my.config.regions import resolve_region
from autumn_my.config.study import Study
from autumn_my.errors import InputError, suggestion
from autumn_my.inputs.data import kind_of
from autumn_my.inputs.sources.countries import find_country
from autumn_my.results.hub.checking import END_DATES, listed
from autumn_my.results.hub.tasks import Choices, OutputType, Round, Task, Tasks

_ROUND_DATES = ("origin_date", "reference_date", "forecast_date")
_WE_MAKE = ("quantile", "median", "sample")
_USUAL_SAMPLES = 100
UNIT = "<unit>"
"""Rows with the same sample number and the same unit are one path."""


class RoundRows(NamedTuple):
    id: str
    rules: Round | None
    rows: pd.DataFrame


def forecast_rounds(
    forecasts: xr.Dataset, study: Study, hub: Hub, tasks: Tasks | None, seed: int
) -> Iterator[RoundRows]:
    targets = forecasts["target"].values.tolist()
    for name in hub.targets.keys() - targets:
        raise study.error(
            f"forecast.hub.targets.{name}", f"is not forecast. {suggestion(name, targets)}"
        )
    location = _location(study, hub)
    for origin in forecasts.indexes["origin"]:
        date = origin + pd.Timedelta(days=hub.round_after_days)
        rules = tasks and _round_on(date, study, hub, tasks)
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
                        unit = _unit(cell, output) if kind == "sample" else None
                        columns = {"output_type": kind, "output_type_id": ids, "value": values}
                        parts.append(pd.DataFrame(cell | columns | {UNIT: unit}))
        if parts:
            is_named = rules and not rules.round_id_from_variable
            name = rules.round_id if rules and is_named else str(date.date())
            yield RoundRows(name, rules, pd.concat(parts, ignore_index=True))


def _location(study: Study, hub: Hub) -> str:
    def place(name: str) -> object:
        usual = resolve_region(name)
        return usual.iso or find_country(name) or usual.slug

    codes = [code for name, code in hub.locations.items() if place(name) == place(study.region)]
    if hub.locations and not codes:
        raise study.error(
            "forecast.hub.locations", f"has no code for {study.region}. Add `{study.region}: CODE`."
        )
    return codes[0] if codes else resolve_region(study.region).name


def _round_on(date: pd.Timestamp, study: Study, hub: Hub, tasks: Tasks) -> Round:
    dated = {
        each: rules
        for rules in tasks.rounds
        for column in _ROUND_DATES
        for each in [*rules.dates(column), rules.round_id]
    }
    if str(date.date()) in dated:
        return dated[str(date.date())]
    origin = date - pd.Timedelta(days=hub.round_after_days)
    dates = pd.to_datetime(list(dated), format="%Y-%m-%d", errors="coerce").dropna().sort_values()
    if len(soon := dates[(dates >= origin) & (dates < origin + pd.Timedelta(days=14))]):
        cure = f"For that of {soon[0].date()}, set this to {(soon[0] - origin).days}."
    else:
        span = f" from {dates[0].date()} to {dates[-1].date()}" if len(dates) else ""
        cure = f"Forecast from the days before one of its rounds{span}, or remove `tasks`."
    raise study.error(
        "forecast.hub.round_after_days", f"{tasks.path} has no round on {date.date()}. {cure}"
    )


def _cells(
    study: Study, hub: Hub, rules: Round | None, name: str, location: str, date: pd.Timestamp
) -> list[tuple[Task | None, dict[int, dict[str, Any]]]]:
    """For each task that takes a target, by our horizon: the values of the hub's columns."""
    origin, skipped = date - pd.Timedelta(days=hub.round_after_days), hub.round_after_days // 7
    ours = {
        week: {
            "origin_date": str(date.date()),
            "location": location,
            "target": name,
            "horizon": week - skipped,
            "target_end_date": str((origin + pd.Timedelta(weeks=week)).date()),
        }
        | hub.columns
        for week in HORIZONS
    }
    if rules is None:
        return [(None, ours)]
    for column in hub.columns.keys() - rules.columns:
        raise study.error(
            f"forecast.hub.columns.{column}",
            f"is not a column of the hub's. {suggestion(column, rules.columns)}",
        )
    found: list[tuple[Task | None, dict[int, dict[str, Any]]]] = []
    for task in rules.model_tasks:
        if (keys := task.keys_of(name)) is None:
            continue
        if "location" in task.task_ids and location not in task.allowed("location"):
            continue
        cells = {
            week: _in_its_columns(study, cell | keys, rules, task) for week, cell in ours.items()
        }
        if "horizon" in task.task_ids:
            taken = task.allowed("horizon")
            cells = {week: cell for week, cell in cells.items() if str(cell["horizon"]) in taken}
        found += [(task, cells)] * bool(cells)
    if not found:
        raise _not_taken(study, rules, name, location)
    return found


def _not_taken(study: Study, rules: Round, name: str, location: str) -> InputError:
    if (codes := rules.allowed("location")) and location not in codes:
        return study.error(
            "forecast.hub.locations",
            f"the hub has no location '{location}'. Give {study.region} one of: {listed(codes)}.",
        )
    if any(task.keys_of(name) is not None for task in rules.model_tasks):
        return study.error(
            "forecast.hub.targets",
            f"the hub does not take '{name}' for {location} in the next four weeks. Remove it.",
        )
    named = [each.target_id for task in rules.model_tasks for each in task.target_metadata]
    names = dict.fromkeys(rules.allowed("target") or named)
    return study.error(
        "forecast.hub.targets",
        f"the hub has no target '{name}'. Map each one that it takes to one of: {listed(names)}.",
    )


def _in_its_columns(study: Study, ours: dict[str, Any], rules: Round, task: Task) -> dict[str, Any]:
    dates = [*_ROUND_DATES, *[rules.round_id] * rules.round_id_from_variable]
    known = dict.fromkeys(dates, ours["origin_date"]) | dict.fromkeys(
        END_DATES, ours["target_end_date"]
    )
    known |= ours
    cell: dict[str, Any] = {}
    for column in rules.columns:
        choices = task.task_ids.get(column, Choices())
        only = choices.needed or choices.allowed
        if choices.allowed == ["NA"]:
            cell[column] = None
        elif column in known or len(only) == 1:
            cell[column] = known.get(column, only[0])
        else:
            raise study.error(
                "forecast.hub.columns",
                f"the hub also has the column {column}. Write `{column}: VALUE` here, with one of: "
                f"{listed(choices.allowed)}.",
            )
    return cell


def _outputs(study: Study, hub: Hub, task: Task | None) -> dict[str, OutputType]:
    if task is None:
        return {kind: OutputType() for kind in hub.output or _WE_MAKE[:1]}
    taken = [kind for kind in _WE_MAKE if kind in task.output_type]
    if refused := [kind for kind in hub.output if kind not in taken]:
        cure = f"Choose from: {', '.join(taken)}." if taken else "Leave this target out."
        raise study.error("forecast.hub.output", f"the hub takes no {refused[0]} here. {cure}")
    needed = [kind for kind in taken if task.output_type[kind].is_needed]
    return {kind: task.output_type[kind] for kind in hub.output or needed or taken[:1]}


def _levels(
    kind: str, output: OutputType, hub: Hub, targets: list[str], target: str, stream: list[int]
) -> tuple[np.ndarray, np.ndarray]:
    """The rows' ids, and on (horizon, id) their places in the distribution."""
    if kind == "sample":
        rules = output.output_type_id_params
        usual = min(
            max(_USUAL_SAMPLES, rules.min_samples_per_task), rules.max_samples_per_task or 10**4
        )
        count = hub.samples or usual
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


def _unit(cell: dict[str, Any], output: OutputType) -> str:
    columns = output.output_type_id_params.compound_taskid_set
    return repr([cell.get(name) for name in (["location"] if columns is None else columns)])
