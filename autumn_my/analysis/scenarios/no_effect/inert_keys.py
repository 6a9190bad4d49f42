"""The keys of a scenario that change nothing, found by leaving each out and running again."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from autumn_my.analysis.scenarios.age_groups import BY_BAND
from autumn_my.analysis.scenarios.no_effect.omissions import KeyPath, Written, without, written_keys
from autumn_my.analysis.scenarios.no_effect.reasons import Evidence, reason_for
from autumn_my.analysis.scenarios.no_effect.rounding import equal_to_rounding
from autumn_my.analysis.scenarios.reported import reported
from autumn_my.analysis.scenarios.summary import COUNTS
from autumn_my.config.scenario import Scenario
from autumn_my.config.study import Study
from autumn_my.engines.interface import Draws, Engine
from autumn_my.errors import InputError
from autumn_my.progress import task
from autumn_my.workers import Workers

_MEMBERS = 5
_DRAWS = 8
_MOST_NOTICES = 20
# Doses that find nobody do not make a roll-out act.
_UNHEEDED = "unused_doses"

_Run = dict[str, np.ndarray]


class _Family(NamedTuple):
    """One file's scenario or a few members of its grid, each with the draws to try it on."""

    study: Study
    engine: Engine
    outputs: tuple[str, ...]
    members: list[tuple[Scenario, Draws]]
    is_sample: bool
    beds: dict[str, np.ndarray | float]


def inert_key_notices(
    study: Study,
    engine: Engine,
    values: Draws,
    scenarios: Sequence[Scenario],
    results: xr.Dataset,
    workers: Workers,
    also_requested: Sequence[str] = (),
) -> list[str]:
    """It asks for the batch's own outputs, so that the batch's compilation serves."""
    engine = engine.for_batch(scenarios)
    shown = reported(engine, study.outputs, scenarios)
    daily = (name for name in shown.daily if name in results or f"{name}_quantiles" in results)
    by_band = [BY_BAND[name] for name in shown.by_group] * ("age_group" in results.dims)
    outputs = (*daily, *shown.measured_only, *shown.by_age, *by_band, *also_requested)
    outputs = tuple(dict.fromkeys(outputs))
    by_file: dict[str, list[Scenario]] = {}
    for scenario in scenarios[1:]:
        by_file.setdefault(scenario.family or scenario.name, []).append(scenario)
    families = []
    for members in by_file.values():
        tried = [
            (each, _rows(values, _telling_draws(study, each, results))) for each in _sample(members)
        ]
        is_sample = len(members) > _MEMBERS or results.sizes["draw"] > _DRAWS
        beds = {each.name: _beds(study, each, results) for each, _ in tried}
        families.append(_Family(study, engine, outputs, tried, is_sample, beds))
    notices: list[str] = []
    with task("Checking that each key acts", len(families)) as advance:
        for found in workers.map(_notices, families):
            notices += found
            advance()
    notices = list(dict.fromkeys(notices))
    if more := notices[_MOST_NOTICES:]:
        return [*notices[:_MOST_NOTICES], f"{len(more):,} more keys of scenarios change nothing."]
    return notices


def _beds(study: Study, scenario: Scenario, results: xr.Dataset) -> np.ndarray | float:
    if "icu_capacity" in results:
        return results["icu_capacity"].sel(scenario=scenario.name).values
    return study.icu_capacity if isinstance(study.icu_capacity, int | float) else np.nan


def _sample(members: list[Scenario]) -> list[Scenario]:
    """A grid's two corners, and some between. Regular steps could miss an axis altogether."""
    between = np.random.default_rng(0).permutation(len(members))
    places = dict.fromkeys([len(members) - 1, 0, *between[:_MEMBERS].tolist()])
    return [members[place] for place in list(places)[:_MEMBERS]]


def _telling_draws(study: Study, scenario: Scenario, results: xr.Dataset) -> list[int]:
    """Those in which a key is likeliest to act, as a trigger that seldom fires, then any others."""
    own, baseline = results.sel(scenario=scenario.name), results.isel(scenario=0)
    size = next(name for total, _ in COUNTS.values() if (name := f"total_{total}") in own)
    scores = [abs(own[size] - baseline[size])]
    later = slice(pd.Timestamp(scenario.after or study.cutoff), None)
    for name in (*(trigger.watch for trigger in scenario.triggers), "icu_occupancy"):
        if name in own:
            scores.append(own[name].sel(date=later).max("date"))
    scores += [own[name] for name in ("peak_icu_occupancy", "peak_notifications") if name in own]
    scores.append(-own[size])
    telling = [int(score.values.argmax()) for score in scores]
    return list(dict.fromkeys([*telling, *range(results.sizes["draw"])[:_DRAWS]]))[:_DRAWS]


def _rows(values: Draws, rows: slice | list[int]) -> Draws:
    return {name: column[rows] for name, column in values.items()}


def _notices(family: _Family) -> list[str]:
    acting: set[KeyPath] = set()
    inert: dict[KeyPath, str] = {}
    for scenario, values in family.members:
        keys = [each for each in written_keys(family.study, scenario) if each.path not in acting]
        if not keys:
            continue
        suspects, evidence = _inert(family, scenario, values, keys)
        acting |= {each.path for each in keys} - {each.path for each in suspects}
        for each in suspects:
            where = " in the runs that were tried without it" * family.is_sample
            text = f"changes nothing{where}: {reason_for(each, evidence)}."
            inert.setdefault(each.path, scenario.notice(each.key, text))
    paths = [path for path in inert if path not in acting]
    outermost = (path for path in paths if not any(path[:n] in paths for n in range(len(path))))
    return [inert[path] for path in outermost]


def _inert(
    family: _Family, scenario: Scenario, values: Draws, keys: list[Written]
) -> tuple[list[Written], Evidence]:
    """One draw clears nearly every key, so only the rest are run on the others."""
    suspects = [(key, rest) for key in keys if (rest := without(family.study, scenario, key.path))]
    runs: list[_Run] = []
    for draw in range(len(next(iter(values.values()), [0]))):
        if not suspects:
            break
        scenarios = [scenario, *(rest for _, rest in suspects)]
        results = _runs(family, _rows(values, slice(draw, draw + 1)), scenarios)
        runs.append(whole := next(results) or {})
        suspects = [each for each, run in zip(suspects, results, strict=True) if _same(whole, run)]
    evidence = Evidence(family.study, scenario, values, runs, family.beds[scenario.name])
    return [key for key, _ in suspects], evidence


def _runs(family: _Family, values: Draws, scenarios: list[Scenario]) -> Iterator[_Run | None]:
    """None for a scenario that cannot run without what was left out."""
    try:
        found = list(family.engine.project(values, scenarios, family.outputs))
    except InputError:
        half = len(scenarios) // 2
        if not half:
            yield None
        for some in (scenarios[:half], scenarios[half:]) if half else ():
            yield from _runs(family, values, some)
    else:
        yield from found


def _same(whole: _Run, other: _Run | None) -> bool:
    if not whole or other is None:
        return False
    return all(equal_to_rounding(whole[name], other[name]) for name in whole.keys() - {_UNHEEDED})
