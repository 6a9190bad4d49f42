"""A scenario's roll-outs and the record, as what is offered to whom on each day."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from second_model.ages import BAND_OF, BANDS, YEARS, audience, by_year, share
from second_model.strata import BOOSTER, Kind, kind_of

COVERAGE, DUE, RECORDED, SCHEDULED, DAILY = range(5)


class Supply(NamedTuple):
    """All that tells one supply from another, which is neither its dates nor its amounts."""

    dose: int | str
    form: int
    kind: Kind = Kind()
    interval: int = 0
    next_dose_after: int = 0
    ages: tuple[int, ...] = tuple(YEARS)
    uptake: tuple[float, ...] = (1.0,) * len(YEARS)
    turns: tuple[int, ...] = (0,) * len(YEARS)
    """For each year of age, its place in the queue."""

    def precedence(self):
        dose = 4 if self.dose == BOOSTER else self.dose
        uptakes = tuple(np.array(self.uptake) * np.isin(YEARS, self.ages))
        narrowest = len(self.ages), max(uptakes), uptakes, self.turns
        return dose, self.kind, self.interval, self.form, narrowest, self.next_dose_after


def _turns(priority):
    if isinstance(priority, str):
        return tuple({"pro_rata": 0, "oldest_first": -1, "youngest_first": 1}[priority] * BAND_OF)
    opened_by = [max((age for age in priority if age <= year), default=None) for year in YEARS]
    return tuple(len(priority) if age is None else priority.index(age) for age in opened_by)


def _offers(setting, rollout):
    """A roll-out's supply, and its amount on each day of the first round."""
    first, last = setting.window(rollout)
    days, dose = range(first + 1, last + 1), rollout.get("dose", 1)
    interval = rollout.get("least_interval", 90 if dose == BOOSTER else 0)
    supply = Supply(dose, COVERAGE, kind_of(rollout), interval, rollout.get("next_dose_after", 0))
    if "coverage" in rollout:
        rate = -np.log(1 - rollout["coverage"]) / len(days)
        return supply, dict.fromkeys(days, rate * audience(rollout))
    if "schedule" in rollout:
        rows = {day: setting.held(rollout["schedule"], day - 1, {}) for day in days}
        by_band = {d: np.array([r.get(5 * b, 0.0) for b in range(BANDS)]) for d, r in rows.items()}
        return supply._replace(form=SCHEDULED), by_band
    supply = supply._replace(
        form=DAILY,
        ages=tuple(YEARS[audience(rollout)]),
        uptake=(rollout.get("uptake", 1.0),) * len(YEARS),
        turns=_turns(rollout.get("priority", "pro_rata")),
    )
    return supply, dict.fromkeys(days, np.array([float(rollout["daily_doses"])]))


def planned(setting):
    """Each supply's amounts, by the day on which they are offered."""
    offers = defaultdict(dict)
    for rollout in setting.entries("rollout"):
        supply, amounts = _offers(setting, rollout)
        for shift in range(0, setting.end, rollout.get("repeat_every", setting.end)):
            for day, amount in amounts.items():
                offers[supply][day + shift] = offers[supply].get(day + shift, 0) + amount
    return dict(offers)


def recorded(setting):
    """The same for the record, as the scenario rewrites it."""
    record = setting.by_day(setting.records.get("doses", {}))
    if not record:
        return {}
    rewrite = setting.scenario.get("past_doses", {})
    doses = list(np.swapaxes(list(record.values()), 0, 1) @ _spread(setting))
    came_back = _came_back(*doses[:2])
    first_day = min(record) + rewrite.get("shift_days", 0)
    if interval := rewrite.get("second_dose_after"):
        longer = np.pad(doses[:2], [(0, 0), (0, interval), (0, 0)])
        doses[:2] = np.swapaxes(_with_interval(*longer, interval, came_back), 0, 1)
    offers = {}
    for dose, amounts in enumerate(doses, 1):
        if dose not in rewrite.get("keep", [1, 2, 3]):
            continue
        while len(amounts) > len(record) and amounts[-1].sum() < 1e-6:
            amounts = amounts[:-1]
        supply = Supply(dose, RECORDED)
        if "priority" in rewrite:
            takers = doses[0].sum(axis=0) * came_back if dose == 2 else amounts.sum(axis=0)
            uptake = tuple(takers / by_year(setting.population))
            supply = supply._replace(form=DAILY, uptake=uptake, turns=_turns(rewrite["priority"]))
            amounts = amounts.sum(axis=1, keepdims=True)
        offers[supply] = dict(enumerate(amounts, first_day))
    return offers


def _spread(setting):
    """The share of each recorded group (rows) that is of each year of age."""
    group = np.searchsorted(setting.records["dose_ages"], YEARS, side="right") - 1
    people = np.asarray(setting.records["population"])[np.minimum(YEARS // 5, 16)]
    members = people / np.where(YEARS < 80, 5, 10) * (group == np.unique(group)[:, None])
    members[:, 75:] = members[:, 75:].mean(axis=1, keepdims=True)
    return members / members.sum(axis=1, keepdims=True)


def _came_back(first, second):
    """By year of age: the share of those with time for a second dose who had it."""
    firsts, seconds = (doses.sum(axis=1).cumsum() for doses in (first, second))

    def misfit(interval):
        delayed = np.pad(firsts, (interval, 0))[: len(firsts)]
        return np.square(delayed * share(seconds[-1], delayed[-1]) - seconds).sum()

    usual = min(range(min(180, len(first))), key=misfit)
    returned, in_time = second.sum(axis=0), first[: len(first) - usual].sum(axis=0)
    most = np.maximum(share(returned, first.sum(axis=0)), 1)
    return np.minimum(share(returned, in_time), most)


def _served(queue, total):
    """By year of age: the first `total` of a queue, which is given as its running totals."""
    return np.array([np.interp(total, queue.sum(axis=1), year) for year in queue.T])


def _with_interval(first, second, interval, came_back):
    """Both doses, by day and year of age, from the same daily supply."""
    starting = np.vstack([np.zeros(len(YEARS)), first.cumsum(axis=0)])
    returning = np.minimum(starting * came_back, second.sum(axis=0))
    new, stock = np.zeros((len(first), 2, len(YEARS))), 0.0
    for day, supply in enumerate((first + second).sum(axis=1)):
        stock += supply
        started, returned = new.sum(axis=0)
        long_ago = new[: max(day - interval + 1, 0), 0].sum()
        due = np.interp(long_ago, starting.sum(axis=1), returning.sum(axis=1))
        new[day, 1] = _served(returning, min(due, returned.sum() + stock)) - returned
        new[day, 0] = _served(starting, started.sum() + stock - new[day, 1].sum()) - started
        stock -= new[day].sum()
    # Differences of running totals can round to just below zero.
    return np.maximum(new, 0)
