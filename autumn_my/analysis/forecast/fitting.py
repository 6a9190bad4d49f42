"""The posterior of the window study at one origin, and a head start from an earlier origin."""

from collections.abc import Mapping
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax.tree_util import Partial
from jaxtyping import Array

from autumn_my.analysis.forecast import window
from autumn_my.analysis.forecast.evidence import Evidence
from autumn_my.analysis.forecast.weeks import TARGETS, by_week, weekly
from autumn_my.analysis.forecast.window import NAMES, PAST_WEEKS, RATIOS, STEP_SD, Values, steps
from autumn_my.compiling import compiled
from autumn_my.config.blocks.priors import Prior
from autumn_my.inference.density.likelihoods import Observed
from autumn_my.inference.density.problem import Problem, make_problem

LEAST_DETECTION = 0.15
"""Of the symptomatic, so about one infection in ten."""

_INFECTED_DAYS = window.INCUBATION_DAYS + window.ACTIVE_DAYS
_STEP = Prior(normal=(0.0, 1.0))
_DISPERSION = Prior(log_normal=(0.005, 1.0))
_WIDE = 1.5


class Fit(NamedTuple):
    """What a later origin needs to start from this one: the best fit and its daily run."""

    vector: np.ndarray
    daily: dict[str, np.ndarray]


@compiled
def _run(whole: Partial, vector: Array) -> dict[str, Array]:
    return window.reported(whole, dict(zip(NAMES, vector, strict=True)))


def run(whole: Partial, vector: np.ndarray) -> dict[str, np.ndarray]:
    """Every day of the window, with the parameters in the order of `NAMES`."""
    return {name: np.asarray(daily) for name, daily in _run(whole, vector).items()}


def vectors(problem: Problem, positions: np.ndarray) -> np.ndarray:
    """Unconstrained positions as values on (draw, parameter), in the order of `NAMES`."""
    values = dict(zip(problem.fixed_names, problem.fixed, strict=True))
    values |= dict(zip(problem.names, np.asarray(_constrain(problem, positions)).T, strict=True))
    return np.column_stack([np.broadcast_to(values[name], len(positions)) for name in NAMES])


@compiled
def _constrain(problem: Problem, positions: Array) -> Array:
    return problem.constrain(positions)


def _expected(past: Partial, reported: Mapping[str, Array], values: Values) -> dict[str, Array]:
    """A day without a report is expected to show 0 and does, so it says nothing."""
    daily = window.reported(past, values)
    return {
        target: _grouped(target, jnp.where(seen, daily[target][-len(seen) :], 0.0))
        for target, seen in reported.items()
    }


def _grouped(target: str, daily: Array) -> Array:
    """Cases are fitted by the week, which removes the weekday pattern; the others by the day."""
    return by_week(daily).sum(-1) if target == "notifications" else daily


def build_problem(evidence: Evidence) -> Problem:
    share_reported = np.nansum(evidence.fitted("notifications")) / evidence.population
    # Where many have been reported, detection must be higher or there would be nobody left.
    fixed = dict.fromkeys(NAMES, 0.0) | {
        "detection": min(LEAST_DETECTION + 3 * share_reported, 0.95)
    }
    priors = _scale_priors(evidence, fixed)
    priors |= {step: _STEP for walk in STEP_SD for step in steps(walk)[:PAST_WEEKS]}
    priors |= {f"{target}_dispersion": _DISPERSION for target in TARGETS}
    reported = {target: np.isfinite(evidence.fitted(target)) for target in TARGETS}
    observed = {
        target: Observed(
            _grouped(target, np.nan_to_num(evidence.fitted(target))),
            "negative_binomial",
            f"{target}_dispersion",
        )
        for target in TARGETS
    }
    return make_problem(priors, fixed, Partial(_expected, evidence.past, reported), observed)


def _scale_priors(evidence: Evidence, fixed: Mapping[str, float]) -> dict[str, Prior]:
    """Wide priors about a steady epidemic of the size seen, scaled by one trial run."""
    trial = {**fixed, "contact_rate": 0.02, "infected": 1.0, **{f"{n}_ratio": 1.0 for n in RATIOS}}
    first_day = {
        name: daily[0]
        for name, daily in run(evidence.whole, np.array([trial[name] for name in NAMES])).items()
    }
    cases = weekly(evidence.fitted("notifications"), "notifications", estimate=True)
    infected = (cases[np.isfinite(cases)][0] + 1) / 7 / first_day["notifications"]
    medians = {"infected": min(infected, 0.05 * evidence.population)}
    for name in RATIOS:
        seen = _daily_mean(evidence.fitted(name)) / _daily_mean(evidence.fitted("notifications"))
        medians[f"{name}_ratio"] = seen * first_day["notifications"] / first_day[name]
    steady = trial["contact_rate"] / first_day["reproduction_number"]
    return {"contact_rate": Prior(log_normal=(steady, 0.3))} | {
        name: Prior(log_normal=(median, _WIDE)) for name, median in medians.items()
    }


def _daily_mean(daily: np.ndarray) -> float:
    return (np.nansum(daily) + 1) / max(np.isfinite(daily).sum(), 1)


def head_start(problem: Problem, earlier: Fit, days: int) -> np.ndarray | None:
    """The position that carries on a fit made this many days before, if their windows overlap."""
    weeks = round(days / 7)
    if weeks >= PAST_WEEKS:
        return None
    values = dict(zip(NAMES, earlier.vector, strict=True))
    for walk in STEP_SD:
        later = [values[step] for step in steps(walk)[weeks:]] + [0.0] * weeks
        values |= dict(zip(steps(walk), later, strict=True))
    then = {name: daily[7 * weeks] for name, daily in earlier.daily.items()}
    values["contact_rate"] *= then["reproduction_number"] / earlier.daily["reproduction_number"][0]
    values["infected"] = then["infections"] * _INFECTED_DAYS
    values |= {f"{name}_ratio": then[f"{name}_ratio"] for name in RATIOS}
    position = np.asarray(problem.unconstrain(np.array([values[name] for name in problem.names])))
    return position if np.isfinite(position).all() else None
