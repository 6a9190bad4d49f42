"""Forecasts from a series of origins: in parallel, and resumable."""

import datetime
from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from autumn_my.analysis.forecast import baselines
from autumn_my.analysis.forecast.one_origin import MODELS, forecast_from
from autumn_my.analysis.forecast.weeks import HORIZONS, LEVELS
from autumn_my.inference.checkpoint import Arrays, Checkpoint, section
from autumn_my.inputs.data import KnownAtOrigin
from autumn_my.notices import Notices
from autumn_my.progress import task
from autumn_my.workers import Workers

_AXES = {
    "quantiles": ("model", "target", "horizon", "quantile"),
    "recent": ("target", "week"),
    "mechanistic_weight": ("target", "horizon"),
    "widening": ("target", "horizon"),
    "icu_capacity": (),
    "icu_capacity_exceeded_chance": ("horizon",),
    "fit_converged": (),
}


def finished_origins(checkpoint: Checkpoint, notices: Notices) -> dict[str, Arrays]:
    """By origin. Those of another forecaster are not kept, or the scores would be of neither."""
    arrays = section(checkpoint.load(), "origins")
    if arrays and not _AXES.keys() <= arrays.keys():
        notices.add(
            "--resume: the checkpoint is from an earlier forecaster, so its origins are forecast "
            "again."
        )
        return {}
    return {
        str(origin): {name: arrays[name][index] for name in _AXES}
        for index, origin in enumerate(arrays.get("origin", []))
    }


def forecast_origins(
    known: Sequence[KnownAtOrigin],
    workers: Workers,
    checkpoint: Checkpoint | None = None,
    finished: dict[str, Arrays] | None = None,
) -> xr.Dataset:
    """Every model's quantiles. The checkpoint is saved after each origin."""
    done = dict(finished or {})
    due = [each for each in known if str(each.origin) not in done]
    with task("Forecasting", len(known)) as advance:
        advance(len(known) - len(due))
        for each, result in zip(due, workers.map(forecast_from, due), strict=True):
            done[str(each.origin)] = result
            if checkpoint:
                stacked = _stacked(list(done.values()))
                checkpoint.save({"origins": stacked | {"origin": np.array(list(done))}})
            advance(1, f"origin {each.origin}")
    origins = [each.origin for each in known]
    return _dataset(origins, list(known[0].targets), [done[str(origin)] for origin in origins])


def _stacked(results: Sequence[Arrays]) -> Arrays:
    return {name: np.stack([result[name] for result in results]) for name in _AXES}


def _dataset(
    origins: Sequence[datetime.date], targets: list[str], results: Sequence[Arrays]
) -> xr.Dataset:
    dates = pd.DatetimeIndex(origins).as_unit("ns").to_numpy()
    ends = dates[:, None] + np.array(HORIZONS) * np.timedelta64(7, "D")
    return xr.Dataset(
        {name: (("origin", *_AXES[name]), each) for name, each in _stacked(results).items()},
        coords={
            "origin": dates,
            "model": list(MODELS),
            "target": targets,
            "horizon": list(HORIZONS),
            "quantile": LEVELS,
            "week": np.arange(1 - baselines.WEEKS, 1),
            "target_end_date": (("origin", "horizon"), ends),
        },
    )
