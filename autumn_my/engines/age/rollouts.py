"""A scenario's roll-outs as doses and rates by day, dose and age."""

from typing import NamedTuple

import numpy as np

from autumn_my.config.blocks.disease import AGES
from autumn_my.config.changes.vaccination import Rollout
from autumn_my.config.scenario import Scenario
from autumn_my.config.study import Study
from autumn_my.engines.age.dose_allocation import allocate, by_band, by_year, delayed, within_ages


class Supply(NamedTuple):
    doses: np.ndarray
    """On (day, dose, age), by the day on which they are given."""
    unwanted: np.ndarray
    """By day: doses for which nobody was left within the age limits and the uptake."""


def _window(study: Study, scenario: Scenario, rollout: Rollout) -> slice:
    first = rollout.first or scenario.after or study.cutoff
    return slice(study.day(first), study.day(rollout.last or study.end))


def supply(study: Study, scenario: Scenario, past: np.ndarray, population: np.ndarray) -> Supply:
    """The past doses, with each roll-out by daily doses or by schedule added in turn."""
    doses, unwanted = past.copy(), np.zeros(len(past))
    for rollout in scenario.rollout:
        running = np.zeros(len(past))
        running[_window(study, scenario, rollout)] = 1
        if rollout.daily_doses is not None:
            willing = _willing(rollout, doses, population)
            added = allocate(rollout.daily_doses * running, willing, rollout.priority)
            unwanted += np.maximum(rollout.daily_doses * running - added.sum(1), 0)
        elif rollout.schedule is not None:
            added = np.zeros((len(past), len(AGES)))
            for date, daily in sorted(rollout.schedule.items()):
                added[study.day(date) :] = [daily.get(age, 0.0) for age in AGES]
            added *= running[:, None]
        else:
            continue
        doses[:, rollout.dose - 1] += added
        if rollout.next_dose_after is not None:
            doses[:, rollout.dose] += delayed(added, rollout.next_dose_after)
    return Supply(doses, unwanted)


def _willing(rollout: Rollout, doses: np.ndarray, population: np.ndarray) -> np.ndarray:
    """On (day, year of age): who would take this dose, less those who get it some other way."""
    ceiling = np.broadcast_to(rollout.uptake * population, doses[:, 0].shape)
    if rollout.dose > 1:
        ceiling = np.minimum(ceiling, np.cumsum(doses[:, rollout.dose - 2], axis=0))
    eligible = within_ages(rollout.min_age, rollout.max_age)
    share = np.maximum(by_band(by_year(np.ones(len(AGES))) * eligible), 1e-300)
    # Earlier doses in a band that an age limit splits are taken to have gone to its eligible part.
    limit = np.minimum(ceiling, share * rollout.uptake * population)
    return by_year(np.maximum(limit - doses[:, rollout.dose - 1].sum(0), 0) / share) * eligible


def dose_rates(
    study: Study, scenario: Scenario, shape: tuple[int, ...], coverage: float | None = None
) -> np.ndarray:
    """Per-person rates on (day, dose, age) that reach each roll-out's coverage, or this one."""
    rates = np.zeros(shape)
    for rollout in scenario.rollout:
        if rollout.coverage is not None:
            window = _window(study, scenario, rollout)
            eligible = by_band(
                by_year(np.ones(len(AGES))) * within_ages(rollout.min_age, rollout.max_age)
            )
            reached = eligible * (rollout.coverage if coverage is None else coverage)
            rates[window, rollout.dose - 1] -= np.log1p(-reached) / (window.stop - window.start)
    return rates
