"""One region's scenarios as the paired trajectories of a hub's round."""

import zlib
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from autumn_my.analysis.calibration.reporting_noise import Noise, divided, reported_weeks
from autumn_my.analysis.forecast.weeks import by_week
from autumn_my.analysis.scenarios.age_groups import COUNTED, SUFFIX, age_groups_for
from autumn_my.config.blocks.hub import ScenarioHub
from autumn_my.config.scenario import Scenario
from autumn_my.config.study import Study
from autumn_my.engines.interface import Output
from autumn_my.errors import suggestion
from autumn_my.results.hub import rounds
from autumn_my.results.hub.age_labels import EVERYONE, groups_in
from autumn_my.results.hub.checking import listed
from autumn_my.results.hub.rounds import UNIT, RoundRows
from autumn_my.results.hub.tasks import OutputType, Round, Task, Tasks

_AGE_COLUMNS = ("age_group", "age")


class Quantity(NamedTuple):
    """What has a value in every sample."""

    scenario: str
    week: int | None
    """From 1. None for the first day after the cut-off."""
    groups: slice
    columns: dict[str, Any]


class Wanted(NamedTuple):
    """What the hub takes of one output."""

    is_flow: bool
    rules: OutputType
    quantities: list[Quantity]


class ScenarioRound(NamedTuple):
    """All that can be settled before a fit."""

    id: str
    rules: Round | None
    samples: int
    outputs: dict[str, Wanted]


def scenario_round(
    study: Study,
    hub: ScenarioHub,
    tasks: Tasks | None,
    outputs: Mapping[str, Output],
    scenarios: Sequence[Scenario],
) -> ScenarioRound:
    date = rounds.round_date(study.cutoff, hub)
    rules = tasks and rounds.round_on(date, study, hub, tasks)
    rounds.check_columns(study, hub, rules)
    location = rounds.location(study, hub, rules)
    if absent := [name for name in hub.scenarios if name not in (one.name for one in scenarios)]:
        raise study.error("hub.scenarios", f"this run lacks {listed(absent)}. Run them all.")
    wanted = {}
    for output, name in hub.targets.items():
        if output not in (known := study.outputs or outputs):
            cure = "Add it to `outputs`." if output in outputs else suggestion(output, known)
            raise study.error(f"hub.targets.{output}", f"is not an output of this study. {cure}")
        task = _task(study, hub, rules, name, location) if rules else None
        is_flow = outputs[output].kind == "flow"
        weeks = _weeks(study, hub, task, output, is_flow)
        ages = _ages(study, hub, task, age_groups_for(study, scenarios), output in COUNTED)
        quantities = []
        for (scenario, code), (groups, age), week in product(hub.scenarios.items(), ages, weeks):
            ours = rounds.cell(date, hub, location, name, week or 1)
            ours = {"origin_date": ours["origin_date"], "scenario_id": code} | ours | age
            if rules and task:
                ours = rounds.in_its_columns(
                    study, hub, ours | (task.keys_of(name) or {}), rules, task
                )
            quantities.append(Quantity(scenario, week, groups, ours))
        samples = task.output_type["sample"] if task else OutputType()
        wanted[output] = Wanted(is_flow, samples, quantities)
    count = _sample_count(study, hub, [each.rules for each in wanted.values()])
    return ScenarioRound(rounds.round_id(date, rules), rules, count, wanted)


def _task(study: Study, hub: ScenarioHub, rules: Round, name: str, location: str) -> Task:
    for task, _ in rounds.tasks_taking(rules, name, location):
        if "sample" not in task.output_type:
            continue
        codes = task.allowed("scenario_id")
        for scenario, code in hub.scenarios.items():
            if code not in codes:
                raise study.error(
                    f"hub.scenarios.{scenario}",
                    f"the hub has no scenario '{code}'. {suggestion(code, codes)}",
                )
        return task
    raise rounds.not_taken(study, hub, rules, name, location, "as samples")


def _weeks(
    study: Study, hub: ScenarioHub, task: Task | None, output: str, is_flow: bool
) -> Sequence[int | None]:
    if task and task.allowed("horizon") == ["NA"]:
        if is_flow:
            raise study.error(
                f"hub.targets.{output}",
                "the hub's target has no horizon, so it takes a level on the first day and not a "
                "count of events. Map another output to it.",
            )
        if study.end > study.cutoff:
            return [None]
    skipped = hub.round_after_days // 7
    weeks = list(range(1, (study.end - study.cutoff).days // 7 + 1))
    needed = task.task_ids["horizon"].needed if task and "horizon" in task.task_ids else []
    last = max((int(each) + skipped for each in needed if each.isdigit()), default=1)
    if last > len(weeks):
        end = study.cutoff + pd.Timedelta(weeks=last)
        raise study.error("end", f"the hub needs {last} weeks after the cut-off. End on {end}.")
    return [week for week in weeks if not task or str(week - skipped) in task.allowed("horizon")]


def _ages(
    study: Study, hub: ScenarioHub, task: Task | None, lowest: Sequence[int], has_ages: bool
) -> list[tuple[slice, dict[str, str]]]:
    """Each group to give, and its entry in the hub's column."""
    if task is None:
        column, allowed, needed = _AGE_COLUMNS[0], list(hub.age_groups), []
    else:
        column = next((name for name in _AGE_COLUMNS if name in task.task_ids), "")
        allowed = [each for each in task.allowed(column) if each != "NA"]
        needed = task.task_ids[column].needed if column else []
    if column in hub.columns:
        return [(groups_in(hub.columns[column], lowest) or EVERYONE, {})]
    whole = [label for label in allowed if groups_in(label, lowest) == EVERYONE][:1]
    found = []
    for label in dict.fromkeys([*(needed or whole), *(hub.age_groups if has_ages else ())]):
        if label not in allowed:
            raise study.error(
                "hub.age_groups", f"the hub has no group '{label}'. {suggestion(label, allowed)}"
            )
        if (groups := groups_in(label, lowest if has_ages else ())) is None:
            raise study.error(
                "hub.age_groups",
                f"'{label}' cannot be made from the run's `age_groups`, {list(lowest)}. Add its "
                "limits to those, or remove it here. Only counts of events have ages.",
            )
        found.append((groups, {column: label}))
    return found or [(EVERYONE, {})]


def _sample_count(study: Study, hub: ScenarioHub, outputs: list[OutputType]) -> int:
    count = max(rounds.sample_count(hub, each) for each in outputs)
    for rules in (each.output_type_id_params for each in outputs):
        least, most = rules.min_samples_per_task, rules.max_samples_per_task or 10_000
        if not least <= count <= most:
            raise study.error(
                "hub.samples", f"the hub takes {least} to {most}. Write one of those."
            )
    return count


def scenario_rows(
    round_: ScenarioRound,
    dataset: xr.Dataset,
    study: Study,
    noises: Mapping[str, Noise | None],
    seed: int,
) -> RoundRows:
    """Sample k is draw k in every scenario, week, age group and target."""
    ahead = dataset.isel(draw=slice(round_.samples), date=slice(study.day(study.cutoff), None))
    cells: list[dict[str, Any]] = []
    values: list[np.ndarray] = []
    for output, wanted in round_.outputs.items():
        random = np.random.default_rng([seed, 11, zlib.crc32(f"{study.region} {output}".encode())])
        values += _values(ahead, study, output, wanted, noises[output], random)
        cells += [
            each.columns | {"output_type": "sample", UNIT: rounds.unit(each.columns, wanted.rules)}
            for each in wanted.quantities
        ]
    # A nation and its states come to millions of rows, which hold only codes for their labels.
    table = pd.DataFrame(cells)
    kinds = {name: "Int32" if name == "horizon" else "category" for name in table}
    rows = table.astype(kinds).take(np.arange(len(table)).repeat(round_.samples))
    numbers = np.tile(np.arange(1, round_.samples + 1, dtype=np.int32), len(table))
    rows = rows.assign(output_type_id=numbers, value=np.concatenate(values))
    return RoundRows(round_.id, round_.rules, rows.reset_index(drop=True))


def _values(
    ahead: xr.Dataset,
    study: Study,
    output: str,
    wanted: Wanted,
    noise: Noise | None,
    random: np.random.Generator,
) -> Iterator[np.ndarray]:
    """By quantity, every sample's value."""
    names = list(dict.fromkeys(each.scenario for each in wanted.quantities))
    days = slice(7 * max(each.week or 0 for each in wanted.quantities))

    def daily(name: str) -> np.ndarray:
        if name not in ahead:
            raise study.error(
                "hub", f"this run is too large to keep each draw of {name}. Use fewer --draws."
            )
        return ahead[name].sel(scenario=names).transpose("scenario", "draw", ..., "date").values

    whole = daily(output)
    if days.stop:
        weeks = parts = reported_weeks(whole[..., days], wanted.is_flow, noise, random)
    if any(each.groups != EVERYONE for each in wanted.quantities):
        expected = by_week(daily(output + SUFFIX)[..., days]).sum(-1).swapaxes(2, 3)
        parts = divided(weeks, expected, noise, random)
    for each in wanted.quantities:
        place = names.index(each.scenario)
        if each.week is None:
            found = whole[place, :, 0]
        elif each.groups == EVERYONE:
            found = weeks[place, :, each.week - 1]
        else:
            found = parts[place, :, each.week - 1, each.groups].sum(-1)
        yield found.round(0 if wanted.rules.value.type == "integer" else 6)
