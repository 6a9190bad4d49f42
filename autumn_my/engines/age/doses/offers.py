"""Supplies as the model's arrays: one set for each route, by the day on which doses take effect."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from autumn_my.config.blocks.disease import AGES
from autumn_my.config.blocks.vaccines import Vaccination
from autumn_my.engines.age.ages import YEARS, Parts
from autumn_my.engines.age.doses.strata import RouteKey, dose_delay
from autumn_my.engines.age.doses.supplies import Amounts, Product, Supply
from autumn_my.model.drivers import Offers, Terms
from autumn_my.model.vaccination.programme import WAITING_DAYS


class Slots(NamedTuple):
    """How many supplies of each kind a route has room for."""

    coverage: int = 0
    schedule: int = 0
    pool: int = 0
    has_next: bool = False

    def joined(self, other: "Slots") -> "Slots":
        return Slots._make(map(max, self, other))


def products_of(supplies: Sequence[Supply]) -> list[Product]:
    return sorted({Product(), *(supply.product for supply in supplies)})


def by_route(supplies: Sequence[Supply]) -> dict[RouteKey, list[Supply]]:
    products, routes = products_of(supplies), dict[RouteKey, list[Supply]]()
    for supply in supplies:
        alike = (s for s in supplies if (s.dose, s.product) == (supply.dose, supply.product))
        intervals = sorted({0, *(each.interval for each in alike)})
        key = RouteKey(
            supply.dose, products.index(supply.product), intervals.index(supply.interval)
        )
        routes.setdefault(key, []).append(supply)
        if supply.next_dose_after:
            routes.setdefault(key.following, [])
    return routes


def slots_for(supplies: Sequence[Supply]) -> Slots:
    kinds = [supply.kind for supply in supplies]
    has_next = any(supply.next_dose_after for supply in supplies)
    return Slots(kinds.count("coverage"), kinds.count("schedule"), kinds.count("pool"), has_next)


def lead_days(vaccination: Vaccination, supply: Supply) -> int:
    """How long before the start its first doses take effect."""
    first = min((each.first_day for each in supply.amounts), default=0)
    return max(-first - dose_delay(vaccination, supply.dose), 0)


def on_timeline(first_day: int, daily: np.ndarray, timeline: range) -> np.ndarray:
    rows = np.zeros((len(timeline), *daily.shape[1:]))
    first, last = max(first_day, timeline.start), min(first_day + len(daily), timeline.stop)
    if first < last:
        kept = daily[first - first_day : last - first_day]
        rows[first - timeline.start : last - timeline.start] = kept
    return rows


def keepable(offered: Any) -> Any:
    """By day: the doses that may still wait that night. For NumPy or JAX."""
    so_far = offered.cumsum(0)
    earlier = np.arange(len(offered)) - WAITING_DAYS
    is_within = (earlier >= 0).reshape(-1, *(1,) * (offered.ndim - 1))
    return so_far - is_within * so_far[np.maximum(earlier, 0)]


class Timetable(NamedTuple):
    """What the scenarios of a batch have in common."""

    vaccination: Vaccination
    routes: Mapping[RouteKey, Slots]
    parts: Parts
    turns: int
    timeline: range

    def arrays(self, supplies: Sequence[Supply]) -> tuple[tuple[Offers, ...], tuple[Terms, ...]]:
        routes = by_route(supplies)
        made = [self._route(key, routes.get(key, [])) for key in sorted(self.routes)]
        return tuple(offers for offers, _ in made), tuple(terms for _, terms in made)

    def _route(self, key: RouteKey, supplies: list[Supply]) -> tuple[Offers, Terms]:
        slots, delay = self.routes[key], dose_delay(self.vaccination, key.dose)
        coverages, schedules, pools = (
            [supply for supply in supplies if supply.kind == kind] for kind in Slots._fields[:3]
        )
        turns = _rows([each.turns for each in pools], slots.pool, len(YEARS))
        offers = Offers._make(
            (
                self._daily(coverages, delay, (slots.coverage,))[0],
                *self._daily(schedules, delay, (slots.schedule, len(AGES))),
                self._earmarked(schedules, delay, slots.schedule),
                *self._daily(pools, delay, (slots.pool,)),
            )
        )
        terms = Terms._make(
            (
                self._uptakes(coverages, slots.coverage),
                self._lags(coverages, slots.coverage),
                self._lags(schedules, slots.schedule),
                self._uptakes(pools, slots.pool),
                self.parts.of(1.0 * (turns[:, None] == np.arange(self.turns)[:, None])),
                self._lags(pools, slots.pool),
                self._intervals(supplies, delay) if key.interval else None,
            )
        )
        return offers, terms

    def _daily(
        self, supplies: list[Supply], delay: int, shape: tuple[int, ...]
    ) -> tuple[np.ndarray, np.ndarray]:
        offered, kept = np.zeros((2, len(self.timeline), *shape))
        for slot, supply in enumerate(supplies):
            for amounts in sorted(supply.amounts, key=_whatever_the_order):
                daily = on_timeline(amounts.first_day + delay, amounts.daily, self.timeline)
                offered[:, slot] += daily
                if supply.kind != "coverage":
                    last = amounts.last_waiting_day
                    end = None if last is None else max(last + delay - self.timeline.start, 0)
                    kept[:end, slot] += keepable(daily)[:end]
        return offered, kept

    def _earmarked(self, schedules: list[Supply], delay: int, room: int) -> np.ndarray | None:
        if len(self.parts.shares) == 1:
            return None
        doses = np.zeros((len(self.timeline), room, *self.parts.shares.shape))
        for slot, supply in enumerate(schedules):
            for first, _, _, by_year in supply.amounts:
                if by_year is not None:
                    by_part = self.parts.totals(by_year)
                    doses[:, slot] += on_timeline(first + delay, by_part, self.timeline)
        return doses

    def _uptakes(self, supplies: list[Supply], room: int) -> np.ndarray:
        return self.parts.of(_rows([supply.uptake for supply in supplies], room, len(YEARS)))

    def _lags(self, supplies: list[Supply], room: int) -> np.ndarray:
        """Between the days on which the two doses take effect, which cannot be in reverse."""
        lags = np.zeros(room, int)
        for slot, supply in enumerate(supplies):
            if supply.next_dose_after:
                own, later = (dose_delay(self.vaccination, supply.dose + step) for step in (0, 1))
                lags[slot] = max(supply.next_dose_after + later - own, 1)
        return lags

    def _intervals(self, supplies: list[Supply], delay: int) -> np.ndarray:
        earlier = np.array([dose_delay(self.vaccination, key.dose) for key in sorted(self.routes)])
        return (supplies[0].interval if supplies else 0) + delay - earlier


def _whatever_the_order(amounts: Amounts) -> tuple[int, bytes]:
    """Sums round alike only if their terms come in one order."""
    return amounts.first_day, amounts.daily.tobytes()


def _rows(rows: list[np.ndarray], room: int, length: int) -> np.ndarray:
    return np.array(rows + [np.zeros(length)] * (room - len(rows))).reshape(room, length)
