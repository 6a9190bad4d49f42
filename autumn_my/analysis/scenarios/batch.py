"""Every scenario on the same draws, in bounded memory."""

import math
import mmap
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
import xarray as xr

from autumn_my.analysis.costs.ledger import Ledger
from autumn_my.analysis.scenarios import reductions
from autumn_my.analysis.scenarios.age_groups import (
    SUFFIX,
    group_labels,
    weekly,
    weeks_of,
    whole_weeks,
)
from autumn_my.analysis.scenarios.no_effect.rounding import TOLERANCE
from autumn_my.analysis.scenarios.reported import reported
from autumn_my.analysis.scenarios.summary import (
    LEVELS,
    MEASURED,
    averted,
    averted_in_full,
    described,
    measures,
)
from autumn_my.analysis.scenarios.window import Window
from autumn_my.config.blocks.disease import AGES
from autumn_my.config.scenario import Scenario
from autumn_my.engines.interface import Draws, Engine, Output
from autumn_my.progress import log, task
from autumn_my.workers import Workers

QUANTILES = (0.025, 0.25, 0.5, 0.75, 0.975)
WHOLE_BYTES = 900_000_000
"""Above this, a batch keeps quantiles in place of every draw's trajectory."""
_BEYOND_THE_LIMIT = ("admissions", "icu_admissions", "measures_active")
"""These do not count towards it: programs rely on which batches are kept whole."""
_GROUP_BYTES = 150_000_000
_DRAWS_PER_JOB = 25
_SCENARIOS_PER_JOB = 50
_KEPT_IN_LARGE_BATCHES = (*MEASURED, "hospital_occupancy")

_Kept = dict[str, tuple[tuple[str, ...], np.ndarray, Output]]
"""One scenario's variables: their dimensions, values and meanings."""


def project_scenarios(
    engine: Engine,
    values: Draws,
    scenarios: Sequence[Scenario],
    workers: Workers,
    window: Window,
    age_groups: tuple[int, ...] = (),
    ledger: Ledger | None = None,
    listed: Sequence[str] = (),
) -> xr.Dataset:
    """Outputs and measures by scenario and draw. The first scenario is the baseline.

    `listed` is the study's `outputs`.
    """
    engine = engine.for_batch(scenarios)
    draws, days = len(next(iter(values.values()), [0])), len(engine.dates)
    shown = reported(engine, listed, scenarios)
    grouped = shown.by_group if age_groups else ()
    by_group = len(grouped) * len(age_groups)
    whole, groups_whole = _what_fits(shown.daily, len(scenarios), draws, days, by_group)
    daily = tuple(name for name in shown.daily if whole or name in _KEPT_IN_LARGE_BATCHES)
    at_once = _GROUP_BYTES // (8 * draws * days * (len(daily) + by_group))
    at_once = _SCENARIOS_PER_JOB if groups_whole else min(max(at_once, 1), _SCENARIOS_PER_JOB)
    has_extra_costs = any(each.extra_cost is not None for each in scenarios)
    needed = (*daily, *shown.measured_only, *shown.by_age)
    wanted = reductions.Wanted(
        needed, age_groups, grouped, ledger, has_extra_costs, window.days.start
    )
    weeks = whole_weeks(days, window.days.start)
    variables: dict[str, xr.Variable] = {}
    earlier: dict[str, np.ndarray] = {}
    for place, result in enumerate(_results(engine, values, scenarios, wanted, at_once, workers)):
        earlier[scenarios[place].name] = result.pop(reductions.EARLIER).sum(0)
        beds = window.beds(scenarios[place])
        kept = _outputs({name: result[name] for name in (*daily, *shown.by_age)}, engine, whole)
        kept |= _by_age_group(result, grouped, engine, groups_whole, window.days, weeks)
        kept |= _peaks_by_age_group(result, grouped, window.days) if listed else {}
        measured = measures(result, window.days, beds, listed)
        kept |= {name: (("draw",), *found) for name, found in measured.items()}
        kept |= _costs(result, ledger.currency) if ledger else {}
        if isinstance(beds, np.ndarray) and "icu_occupancy" in result:
            kept["icu_capacity"] = (("date",), beds, Output("stock", "beds", "ICU capacity"))
        for name, (dims, row, output) in kept.items():
            if name not in variables:
                attrs = {"units": output.units, "long_name": output.label}
                empty = np.empty((len(scenarios), *row.shape))
                variables[name] = xr.Variable(("scenario", *dims), empty, attrs)
            variables[name].values[place] = row
    axes = {
        "draw": np.arange(draws),
        "date": engine.dates.rename("date"),
        "age": list(AGES),
        "quantile": list(QUANTILES),
        "age_group": group_labels(age_groups) if age_groups else [],
        "week": engine.dates[weeks][::7].to_numpy(),
        "statistic": list(LEVELS),
    }
    used = {dim for variable in variables.values() for dim in variable.dims}
    coords = {name: axis for name, axis in axes.items() if name in used} | _labels(scenarios)
    differs = [
        not np.allclose(earlier[each.name], earlier[_comparator(each, scenarios)], TOLERANCE, 1e-6)
        for each in scenarios
    ]
    dataset = xr.Dataset(variables, coords | {"differs_earlier": ("scenario", differs)})
    return dataset.assign(averted(dataset) | averted_in_full(dataset, listed))


def _comparator(scenario: Scenario, batch: Sequence[Scenario]) -> str:
    return scenario.compare_with or batch[0].name


def _what_fits(
    daily: Sequence[str], scenarios: int, draws: int, days: int, by_group: int
) -> tuple[bool, bool]:
    """Whether every draw is kept of the daily outputs, and of those by age group too."""
    room = WHOLE_BYTES / (8 * scenarios * draws * days)
    room -= len({*daily} - {*_BEYOND_THE_LIMIT})
    if room < by_group:
        log.warning(
            "%d scenarios of %d draws are too many to keep whole%s: scenarios.nc has the main "
            "outputs' quantiles by day, and every draw's peaks and totals.",
            *(scenarios, draws, " by age group" * (room >= 0)),
        )
    return room >= 0, room >= by_group


def _results(
    engine: Engine,
    values: Draws,
    scenarios: Sequence[Scenario],
    wanted: reductions.Wanted,
    at_once: int,
    workers: Workers,
) -> Iterator[dict[str, np.ndarray]]:
    """Each scenario's outputs. A job is a few draws of a group, which share the solved history."""
    draws = len(next(iter(values.values()), [0]))
    groups = [scenarios[first : first + at_once] for first in range(0, len(scenarios), at_once)]
    chunks = [slice(first, first + _DRAWS_PER_JOB) for first in range(0, draws, _DRAWS_PER_JOB)]
    jobs = (
        reductions.Job(engine, {name: own[chunk] for name, own in values.items()}, group, wanted)
        for group, chunk in product(groups, chunks)
    )
    done = workers.map(reductions.project, jobs)
    with task("Scenarios", len(groups) * len(chunks)) as advance:
        for group in groups:
            gathered: list[dict[str, np.ndarray]] = [{} for _ in group]
            for chunk in chunks:
                for result, part in zip(gathered, next(done), strict=True):
                    for name, rows in part.items():
                        if name not in result:
                            result[name] = _returnable((draws, *rows.shape[1:]))
                        result[name][chunk] = rows
                advance()
            # Handing them over one by one frees each as the caller copies it.
            yield from (gathered.pop(0) for _ in group)


def _returnable(shape: tuple[int, ...]) -> np.ndarray:
    """An array whose memory goes back to the system. malloc would keep it, and double the peak."""
    size = math.prod(shape)
    return np.frombuffer(mmap.mmap(-1, 8 * max(size, 1)), float, size).reshape(shape)


def _outputs(result: dict[str, np.ndarray], engine: Engine, whole: bool) -> _Kept:
    kept: _Kept = {}
    for name, rows in result.items():
        if name in engine.outputs:
            kept |= _daily(name, ("date",), rows, engine.outputs[name], whole)
        elif name in engine.outputs_by_age:
            kept[name] = (("draw", "age"), rows, engine.outputs_by_age[name])
    return kept


def _daily(
    name: str, dims: tuple[str, ...], rows: np.ndarray, output: Output, whole: bool
) -> _Kept:
    if whole:
        return {name: (("draw", *dims), rows, output)}
    bands = np.quantile(rows, QUANTILES, axis=0)
    return {f"{name}_quantiles": (("quantile", *dims), bands, output)}


def _by_age_group(
    result: dict[str, np.ndarray],
    grouped: Sequence[str],
    engine: Engine,
    whole: bool,
    compared: slice,
    weeks: slice,
) -> _Kept:
    """Weeks are totalled draw by draw, which a large batch could not do later."""
    kept: _Kept = {}
    for counted in grouped:
        rows = result[name := counted + SUFFIX]
        label = f"{engine.outputs[counted].label} by age group"
        kept |= _daily(
            name, ("date", "age_group"), rows, Output("flow", "people per day", label), whole
        )
        total = rows[:, compared].sum(1)
        kept[f"total_{name}"] = (("draw", "age_group"), total, Output("stock", "people", label))
        kept[f"weekly_{name}"] = (
            ("statistic", "week", "age_group"),
            np.quantile(weekly(rows, weeks), list(LEVELS.values()), axis=0),
            Output("flow", "people per week", label),
        )
    return kept


def _peaks_by_age_group(
    result: dict[str, np.ndarray], grouped: Sequence[str], compared: slice
) -> _Kept:
    """Each group's own highest week."""
    kept: _Kept = {}
    for counted in grouped:
        name = f"peak_weekly_{counted}{SUFFIX}"
        if (weeks := weeks_of(result[counted + SUFFIX][:, compared])).size:
            kept[name] = (("draw", "age_group"), weeks.max(1), described(name, "people per week"))
    return kept


def _costs(result: dict[str, np.ndarray], currency: str) -> _Kept:
    return {
        name: (("draw",), rows, described(name, "years" if name in reductions.YEARS else currency))
        for name, rows in result.items()
        if rows.ndim == 1
    }


def _labels(scenarios: Sequence[Scenario]) -> dict[str, object]:
    texts = {
        "title": [scenario.title for scenario in scenarios],
        "family": [scenario.family or "" for scenario in scenarios],
        "compared_with": [_comparator(scenario, scenarios) for scenario in scenarios],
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
