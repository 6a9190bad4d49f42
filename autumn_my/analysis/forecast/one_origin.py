"""Every model's forecast from one origin."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from autumn_my.analysis.forecast import baselines, ensemble
from autumn_my.analysis.forecast.distribution import Belief, quantiles
from autumn_my.analysis.forecast.members import Members, members_at
from autumn_my.analysis.forecast.series import Series
from autumn_my.analysis.forecast.shares import share_quantiles
from autumn_my.analysis.forecast.weeks import (
    EARLIER_FORECASTS,
    HORIZONS,
    LEVELS,
    Quantiles,
    weekly,
)
from autumn_my.inference.checkpoint import Arrays
from autumn_my.inputs.data import KnownAtOrigin

MODELS = ("ensemble", "mechanistic", "trend", "flat", "growth")
_NONE = np.full(len(HORIZONS), np.nan)
_NO_QUANTILES = np.full((len(HORIZONS), len(LEVELS)), np.nan)
_FEWEST_DAYS_TO_MARK = 21


def forecast_from(known: KnownAtOrigin) -> Arrays:
    """The members forecast from the earlier weeks too, to be marked on what is now known."""
    days = pd.date_range(end=known.origin, periods=EARLIER_FORECASTS + 1, freq="7D")[::-1]
    record = [members_at(known, day) for day in days]
    found = {target: _of_target(known, target, record) for target in known.targets}
    names = next(iter(found.values()))
    result = {name: np.array([each[name] for each in found.values()]) for name in names}
    icu = found.get("icu_occupancy")
    occupancy = icu["quantiles"][MODELS.index("ensemble")] if icu else _NO_QUANTILES
    chances = [ensemble.chance_above(week, known.icu_capacity) for week in occupancy]
    return result | {
        "quantiles": result["quantiles"].swapaxes(0, 1),
        "icu_capacity": np.array(known.icu_capacity),
        "icu_capacity_exceeded_chance": np.array(chances),
        "fit_converged": np.array(all(each.is_settled for each in record[0].values()), np.int8),
    }


def _of_target(known: KnownAtOrigin, target: str, record: Sequence[dict[str, Members]]) -> Arrays:
    reported = known.targets[target]
    recent = weekly(reported.daily.to_numpy(), target, estimate=True)[-baselines.WEEKS :]
    models = {"trend": baselines.damped_trend(recent), "flat": baselines.flat(recent)}
    weight = widening = _NONE
    if reported.kind == "share":
        own = share_quantiles(reported.reports, pd.Timestamp(known.origin))
        models = {name: np.minimum(each, 1) for name, each in models.items()}
        models |= {"ensemble": own, "growth": own}
    elif now := record[0].get(target):
        belief, weight, widening = _joined(now, target, [each.get(target) for each in record[1:]])
        beliefs = {"ensemble": belief, "mechanistic": now.mechanistic, "growth": now.growth}
        models |= {name: _observable(each, now.series) for name, each in beliefs.items() if each}
    return {
        "quantiles": np.array([models.get(name, _NO_QUANTILES) for name in MODELS]),
        "recent": recent,
        "mechanistic_weight": weight,
        "widening": widening,
    }


def _joined(now: Members, target: str, earlier: Sequence[Members | None]) -> ensemble.Joined:
    record = [now, *(each if each and _has_begun(each.series) else None for each in earlier)]
    weeks = weekly(now.series.reported.as_marked.to_numpy(), target) / now.series.unit
    known_and_to_come = np.append(weeks[-len(earlier) :], _NONE)
    outcomes = np.lib.stride_tricks.sliding_window_view(known_and_to_come, len(HORIZONS))[::-1]
    return ensemble.join(
        _stacked([each.mechanistic if each else None for each in record]),
        _stacked([each.growth if each else None for each in record]),
        outcomes,
        target,
    )


def _has_begun(series: Series) -> bool:
    return bool(series.reports.ends[-1] - series.reports.ends[0] >= _FEWEST_DAYS_TO_MARK)


def _stacked(beliefs: Sequence[Belief | None]) -> Belief:
    return Belief(*np.array([each or (_NONE, _NONE) for each in beliefs]).swapaxes(0, 1))


def _observable(belief: Belief, series: Series) -> Quantiles:
    """Rounded to values that can be reported, or an interval could never quite hold a count."""
    steps = 7 if series.reports.is_stock else 1
    return np.round(quantiles(belief) * steps) / steps * series.unit
