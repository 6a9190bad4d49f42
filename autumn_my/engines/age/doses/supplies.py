"""The record and a scenario's roll-outs as supplies, in an order that no list decides."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from jaxtyping import Float

from autumn_my.config.blocks.disease import AGES
from autumn_my.config.changes.vaccination import BOOSTER, PastDoses, Priority, Rollout
from autumn_my.config.scenario import Scenario
from autumn_my.config.study import Study
from autumn_my.engines.age.ages import BAND, YEARS, band_totals, limits_of, spread, within
from autumn_my.engines.age.doses.past_doses import completion, respaced, within_seasons
from autumn_my.engines.age.records import Records
from autumn_my.engines.age.windows import days_of

BOOSTER_DOSE = 4
"""`booster`, as a number that sorts after the study's doses."""
ByYear = Float[np.ndarray, " year"]
_EVERYONE, _ONE_TURN = np.ones(len(YEARS)), np.zeros(len(YEARS), int)


class Product(NamedTuple):
    """What is in the syringe. The default is the study's mix of brands."""

    brand: str = ""
    is_matched: bool = False


class Amounts(NamedTuple):
    first_day: int
    daily: np.ndarray
    """By the day of the offer: a rate, doses, or doses by age band."""
    last_waiting_day: int | None = None
    """Recorded doses were all given by the record's end, so they are no stock after it."""
    by_year: np.ndarray | None = None
    """The years of age that recorded doses were for, within their bands."""


@dataclass(frozen=True)
class Supply:
    kind: Literal["coverage", "schedule", "pool"]
    dose: int
    amounts: tuple[Amounts, ...]
    uptake: ByYear
    """0 for the ages that it is not open to."""
    turns: np.ndarray
    """By year of age: its place in the queue."""
    product: Product = Product()  # noqa: RUF009
    interval: int = 0
    next_dose_after: int = 0

    @property
    def rank(self) -> tuple[object, ...]:
        """Narrow supplies go first, which wastes least. Those of equal rank are one supply."""
        narrowness = (np.count_nonzero(self.uptake), self.uptake.max(), self.uptake.tolist())
        terms = (self.dose, self.product, self.interval, self.kind)
        return *terms, *narrowness, self.turns.tolist(), self.next_dose_after


def supplies_for(
    study: Study, records: Records, population: np.ndarray, scenario: Scenario
) -> list[Supply]:
    found = [
        *_recorded(study, records, population, scenario.past_doses or PastDoses()),
        *(_rolled_out(study, records, scenario, rollout) for rollout in scenario.rollout),
    ]
    merged: list[Supply] = []
    for supply in sorted(found, key=lambda supply: supply.rank):
        if merged and merged[-1].rank == supply.rank:
            supply = replace(supply, amounts=merged.pop().amounts + supply.amounts)
        merged.append(supply)
    return merged


def _recorded(
    study: Study, records: Records, population: np.ndarray, change: PastDoses
) -> Iterator[Supply]:
    if records.doses is None:
        return
    doses, first = records.doses, records.first_dose_day + change.shift_days
    if study.seasons and change.shift_days:
        doses, first = within_seasons(
            doses, records.first_dose_day, change.shift_days, study.seasons.every
        )
    recorded_days, takers = len(doses), doses.sum(0)
    if doses.shape[1] > 1 and (change.second_dose_after or change.priority is not None):
        completing = completion(doses[:, 0], doses[:, 1])
        takers[1] = completing * takers[0]
        if (interval := change.second_dose_after) is not None:
            doses = np.pad(doses, ((0, interval), (0, 0), (0, 0)))
            doses[:, 0], doses[:, 1] = respaced(doses[:, 0], doses[:, 1], completing, interval)
    for dose, by_year in enumerate(doses.swapaxes(0, 1), start=1):
        by_year = by_year * (dose in change.keep)
        last = first + np.flatnonzero(by_year.sum(1) > 1e-6).max(initial=recorded_days - 1)
        if change.priority is None:
            amounts = Amounts(first, band_totals(by_year), last, by_year)
            yield Supply("schedule", dose, (amounts,), _EVERYONE, _ONE_TURN)
        else:
            uptake = takers[dose - 1] / np.maximum(spread(population), 1e-300)
            amounts = Amounts(first, by_year.sum(1), last)
            yield Supply("pool", dose, (amounts,), uptake, _turns(change.priority, uptake))


def _rolled_out(study: Study, records: Records, scenario: Scenario, rollout: Rollout) -> Supply:
    window, uptake = days_of(study, scenario, rollout), rollout.uptake * within(rollout)
    end = study.day(study.end)
    days = min(window.stop, end) - window.start

    def rounds(daily: np.ndarray) -> tuple[Amounts, ...]:
        firsts = range(window.start, end, rollout.repeat_every or end)
        return tuple(Amounts(day, daily) for day in firsts)

    kind: Literal["coverage", "schedule", "pool"] = "schedule"
    if rollout.coverage is not None:
        kind, amounts = (
            "coverage",
            rounds(np.full(days, -np.log1p(-rollout.coverage) / len(window))),
        )
    elif rollout.daily_doses is not None:
        kind, amounts = "pool", rounds(np.full(days, rollout.daily_doses))
    elif rollout.campaign is not None:
        amounts = (_campaign(records, scenario, uptake * rollout.campaign, window),)
        # Only a limit inside a band needs a supply of its own.
        uptake = uptake if limits_of(uptake) else _EVERYONE
    else:
        daily = np.zeros((days, len(AGES)))
        for date, by_age in sorted((rollout.schedule or {}).items()):
            daily[max(study.day(date) - window.start, 0) :] = [by_age.get(age, 0) for age in AGES]
        amounts = rounds(daily)
    return Supply(
        kind,
        BOOSTER_DOSE if rollout.dose == BOOSTER else rollout.dose,
        amounts,
        uptake,
        _turns(rollout.priority, uptake),
        Product(rollout.brand or "", rollout.matched_to is not None),
        rollout.interval,
        rollout.next_dose_after or 0,
    )


def _campaign(records: Records, scenario: Scenario, open_to: ByYear, window: range) -> Amounts:
    """The study's campaign, times this share in each year of age."""
    if records.campaign is None:
        raise scenario.error("rollout", "the study's data.coverage was not found. Supply its file.")
    first = max(window.start, 0)
    by_year = spread(records.campaign[first : window.stop]) * open_to
    return Amounts(first, band_totals(by_year), None, by_year)


def _turns(priority: Priority, uptake: ByYear) -> np.ndarray:
    """Numbered from 0 among the ages that it is open to, so that equal queues look equal."""
    if isinstance(priority, str):
        places = {"pro_rata": 0, "oldest_first": -1, "youngest_first": 1}[priority] * BAND
    else:
        places = np.full(len(YEARS), len(priority))
        for lowest in sorted(priority):
            places[lowest <= YEARS] = priority.index(lowest)
    turns = _ONE_TURN.copy()
    turns[uptake > 0] = np.unique(places[uptake > 0], return_inverse=True)[1]
    return turns
