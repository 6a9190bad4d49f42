"""Putting a region's weeks in the terms of one of a hub's rounds."""

import datetime
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from autumn_my.config.blocks.hub import Submission
from autumn_my.config.places import usual_name
from autumn_my.config.regions import resolve_region
from autumn_my.config.study import Study
from autumn_my.errors import InputError, suggestion
from autumn_my.inputs.sources.countries import find_country
from autumn_my.results.hub.checking import END_DATES, listed
from autumn_my.results.hub.tasks import Choices, OutputType, Round, Task, Tasks, Value

_ROUND_DATES = ("origin_date", "reference_date", "forecast_date")
_USUAL_SAMPLES = 100
UNIT = "<unit>"
"""Rows with the same sample number and the same unit are one path."""


class RoundRows(NamedTuple):
    id: str
    rules: Round | None
    rows: pd.DataFrame


def location(study: Study, hub: Submission, rules: Round | None) -> str:
    """The region's code in `locations`, or else the first of its names that the hub has."""

    def place(name: str) -> object:
        if study.places:
            return usual_name(name, study.places)
        usual = resolve_region(name)
        return usual.iso or find_country(name) or usual.slug

    codes = [code for name, code in hub.locations.items() if place(name) == place(study.region)]
    names = (resolve_region(study.region).name, *study.names_of_region())
    codes += [name for name in names if rules and name in rules.allowed("location")]
    if hub.locations and not codes:
        raise study.error(
            f"{hub.key}.locations", f"has no code for {study.region}. Add `{study.region}: CODE`."
        )
    return codes[0] if codes else names[0]


def round_date(origin: datetime.date, hub: Submission) -> pd.Timestamp:
    return pd.Timestamp(origin) + pd.Timedelta(days=hub.round_after_days)


def round_id(date: pd.Timestamp, rules: Round | None) -> str:
    return rules.round_id if rules and not rules.round_id_from_variable else str(date.date())


def sample_count(hub: Submission, output: OutputType) -> int:
    rules = output.output_type_id_params
    usual = max(_USUAL_SAMPLES, rules.min_samples_per_task)
    return hub.samples or min(usual, rules.max_samples_per_task or 10**4)


def cell(
    date: pd.Timestamp, hub: Submission, location: str, name: str, week: int
) -> dict[str, Any]:
    """One week of a target, in the usual columns."""
    origin = date - pd.Timedelta(days=hub.round_after_days)
    first = 1 - hub.round_after_days // 7 if hub.first_horizon is None else hub.first_horizon
    return {
        "origin_date": str(date.date()),
        "location": location,
        "target": name,
        "horizon": week - 1 + first,
        "target_end_date": str((origin + pd.Timedelta(weeks=week)).date()),
    } | hub.columns


def check_columns(study: Study, hub: Submission, rules: Round | None) -> None:
    if rules is None:
        return
    for column in hub.columns.keys() - rules.columns:
        raise study.error(
            f"{hub.key}.columns.{column}",
            f"is not a column of the hub's. {suggestion(column, rules.columns)}",
        )


def tasks_taking(rules: Round, name: str, location: str) -> Iterator[tuple[Task, dict[str, Value]]]:
    """Each with the columns and values that stand for the target, if it counts weeks."""
    for task in rules.model_tasks:
        is_here = "location" not in task.task_ids or location in task.allowed("location")
        if is_here and task.is_weekly(name) and (keys := task.keys_of(name)) is not None:
            yield task, keys


def round_on(date: pd.Timestamp, study: Study, hub: Submission, tasks: Tasks) -> Round:
    dated = {
        each: one
        for one in tasks.rounds
        for column in _ROUND_DATES
        for each in [*one.dates(column), one.round_id]
    }
    if rules := dated.get(str(date.date())):
        if not re.fullmatch(r"[\w-]+", name := round_id(date, rules)):
            raise InputError(f"{tasks.path}: round_id '{name}' cannot name a file. Correct it.")
        return rules
    origin = date - pd.Timedelta(days=hub.round_after_days)
    dates = pd.to_datetime(list(dated), format="%Y-%m-%d", errors="coerce").dropna().sort_values()
    if len(soon := dates[(dates >= origin) & (dates < origin + pd.Timedelta(days=14))]):
        cure = f"For that of {soon[0].date()}, set this to {(soon[0] - origin).days}."
    else:
        span = f" from {dates[0].date()} to {dates[-1].date()}" if len(dates) else ""
        cure = f"End the data in the days before one of its rounds{span}, or remove `tasks`."
    raise study.error(
        f"{hub.key}.round_after_days", f"{tasks.path} has no round on {date.date()}. {cure}"
    )


def not_taken(
    study: Study, hub: Submission, rules: Round, name: str, location: str, how: str
) -> InputError:
    if (codes := rules.allowed("location")) and location not in codes:
        return study.error(
            f"{hub.key}.locations",
            f"the hub has no location '{location}'. Give {study.region} one of: {listed(codes)}.",
        )
    if any(task.keys_of(name) is not None for task in rules.model_tasks):
        return study.error(
            f"{hub.key}.targets",
            f"the hub does not take '{name}' for {location} {how}. Remove it.",
        )
    named = [each.target_id for task in rules.model_tasks for each in task.target_metadata]
    names = dict.fromkeys(rules.allowed("target") or named)
    return study.error(
        f"{hub.key}.targets",
        f"the hub has no target '{name}'. Map each one that it takes to one of: {listed(names)}.",
    )


def in_its_columns(
    study: Study, hub: Submission, ours: dict[str, Any], rules: Round, task: Task
) -> dict[str, Any]:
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
                f"{hub.key}.columns",
                f"the hub also has the column {column}. Write `{column}: VALUE` here, with one of: "
                f"{listed(choices.allowed)}.",
            )
    return cell


def unit(cell: dict[str, Any], output: OutputType) -> str:
    columns = output.output_type_id_params.compound_taskid_set
    return repr([cell.get(name) for name in (["location"] if columns is None else columns)])
