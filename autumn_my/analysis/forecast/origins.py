"""Forecasts from a series of origins: warm-started, in parallel, and resumable."""

import datetime
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from autumn_my.analysis.forecast import baselines, mechanistic
from autumn_my.analysis.forecast.ensemble import chance_above, combine
from autumn_my.analysis.forecast.evidence import Evidence, evidence_from
from autumn_my.analysis.forecast.fitting import Fit
from autumn_my.analysis.forecast.weeks import HORIZONS, LEVELS, TARGETS, weekly
from autumn_my.inference.checkpoint import Arrays, Checkpoint, section
from autumn_my.inputs.data import KnownAtOrigin
from autumn_my.progress import hushed, task
from autumn_my.workers import Workers

MODELS = ("ensemble", "mechanistic", "trend", "flat")
CHAIN = 4
"""Origins go in runs of this many, each starting from the fit of the one before it.

The runs are fixed by the origins alone, so neither workers nor interruptions change a result.
"""


class _Job(NamedTuple):
    evidence: Evidence
    seed: int
    earlier: tuple[Fit, int] | None


def forecast_origins(
    region: str,
    known: Sequence[KnownAtOrigin],
    seed: int,
    workers: Workers,
    checkpoint: Checkpoint | None = None,
    resume: bool = False,
) -> xr.Dataset:
    """Every model's quantiles. The checkpoint is saved after each origin."""
    origins = [each.origin for each in known]
    done = _unpack(section(checkpoint.load(), "origins")) if checkpoint and resume else {}

    def job(index: int) -> _Job:
        origin, earlier = origins[index], None
        if index % CHAIN:
            before = origins[index - 1]
            earlier = _fit_of(done[str(before)]), (origin - before).days
        return _Job(evidence_from(region, known[index]), seed, earlier)

    with task("Forecasting", len(origins)) as advance:
        advance(sum(str(origin) in done for origin in origins))
        for place in range(CHAIN):
            due = [at for at in range(place, len(origins), CHAIN) if str(origins[at]) not in done]
            for index, result in zip(due, workers.map(_forecast, map(job, due)), strict=True):
                done[str(origins[index])] = result
                if checkpoint:
                    checkpoint.save({"origins": _pack(done)})
                advance(1, f"origin {origins[index]}")
    dataset = _dataset(origins, [done[str(origin)] for origin in origins])
    return dataset.sel(target=list(known[0].daily))


def _forecast(job: _Job) -> Arrays:
    with hushed():
        prediction = mechanistic.predict(*job)
    recent = np.array([weekly(job.evidence.daily[each], each, estimate=True) for each in TARGETS])
    trend = np.array([baselines.damped_trend(weeks) for weeks in recent])
    flat = np.array([baselines.flat(weeks) for weeks in recent])
    ensemble = np.array(list(map(combine, prediction.quantiles, trend, TARGETS)))
    beds, occupancy = job.evidence.icu_capacity, ensemble[TARGETS.index("icu_occupancy")]
    return {
        "quantiles": np.array([ensemble, prediction.quantiles, trend, flat]),
        "recent": recent,
        "icu_capacity": np.array(beds),
        "icu_capacity_exceeded_chance": np.array([chance_above(week, beds) for week in occupancy]),
        "fit_converged": np.array(prediction.converged, np.int8),
        "fit": prediction.fit.vector,
        **{f"fit.{name}": daily for name, daily in prediction.fit.daily.items()},
    }


def _fit_of(result: Arrays) -> Fit:
    return Fit(result["fit"], section(result, "fit"))


def _pack(done: dict[str, Arrays]) -> Arrays:
    results = list(done.values())
    stacked = {name: np.stack([result[name] for result in results]) for name in results[0]}
    return stacked | {"origin": np.array(list(done))}


def _unpack(arrays: Arrays) -> dict[str, Arrays]:
    return {
        str(origin): {name: rows[index] for name, rows in arrays.items() if name != "origin"}
        for index, origin in enumerate(arrays.get("origin", []))
    }


def _dataset(origins: Sequence[datetime.date], results: list[Arrays]) -> xr.Dataset:
    axes = {
        "quantiles": ("model", "target", "horizon", "quantile"),
        "recent": ("target", "week"),
        "icu_capacity": (),
        "icu_capacity_exceeded_chance": ("horizon",),
        "fit_converged": (),
    }
    dates = pd.DatetimeIndex(origins).as_unit("ns").to_numpy()
    ends = dates[:, None] + np.array(HORIZONS) * np.timedelta64(7, "D")
    return xr.Dataset(
        {
            name: (("origin", *own), np.stack([result[name] for result in results]))
            for name, own in axes.items()
        },
        coords={
            "origin": dates,
            "model": list(MODELS),
            "target": list(TARGETS),
            "horizon": list(HORIZONS),
            "quantile": LEVELS,
            "week": np.arange(1 - baselines.WEEKS, 1),
            "target_end_date": (("origin", "horizon"), ends),
        },
    )
