"""Giving doses: each supply has a shelf of dated lots, and serves whoever is there to take them."""

from collections import defaultdict
from itertools import groupby

import numpy as np
from scipy.linalg import expm

from second_model import supplies
from second_model.ages import BAND_OF, YEARS, by_band, share
from second_model.strata import BOOSTER
from second_model.supplies import COVERAGE, DAILY, DUE, RECORDED, Supply

SHELF_LIFE = 28


class Shelf:
    """Lots by the day of their arrival. A lot is one number, or one for each band or year."""

    def __init__(self):
        self.lots = {}

    def add(self, day, doses):
        self.lots[day] = self.lots.get(day, 0) + doses

    def stock(self):
        return sum(self.lots.values())

    def take(self, doses):
        for day, lot in list(self.lots.items()):
            taken = np.minimum(lot, doses)
            self.lots[day], doses = lot - taken, doses - taken
            if not self.lots[day].any():
                del self.lots[day]

    def discard_through(self, last):
        return sum(self.lots.pop(day).sum() for day in list(self.lots) if day <= last)


class Clinic:
    def __init__(self, setting, strata):
        self.setting, self.strata = setting, strata
        recorded = {s: o for s, o in supplies.recorded(setting).items() if s.dose in strata.delay}
        self.closes = {s: max(offers) + strata.delay[s.dose] for s, offers in recorded.items()}
        self.offers = recorded | supplies.planned(setting)
        self.first_day = min([1, *(min(offers) for offers in recorded.values())])
        self.shelves = defaultdict(Shelf)
        self.history = {}
        """Doses by stratum and year of age, under the days of their injection and their effect."""
        self.given = self.discarded = 0.0

    def serve(self, people, day, part):
        """Give this part of a day's doses."""
        in_order = sorted(self.offers, key=Supply.precedence)
        for _, alike in groupby(in_order, key=lambda each: (each.dose, each.kind, each.interval)):
            self._serve_alike(people, list(alike), day, part)

    def _serve_alike(self, people, alike, day, part):
        """Supplies of one dose, kind and interval, which draw in turn on the same people."""
        first = alike[0]
        injected = day - self.strata.delay[first.dose]
        offered = {s: self.offers[s][injected] * part for s in alike if injected in self.offers[s]}
        if not offered and not any(self.shelves[supply].lots for supply in alike):
            return
        eligible = self._eligible(people, first, injected)
        waiting = eligible.sum(axis=0)
        rates = {supply: rate for supply, rate in offered.items() if supply.form == COVERAGE}
        total = sum(rates.values())
        given = {s: waiting * -np.expm1(-total) * share(own, total) for s, own in rates.items()}
        have_had = self._have_had(people, first, injected)
        for supply in (each for each in alike if each.form != COVERAGE):
            earmarked = offered.get(supply, 0) if supply.form == RECORDED else 0
            if supply in offered:
                lot = by_band(earmarked) if supply.form == RECORDED else offered[supply]
                self.shelves[supply].add(day, lot)
            so_far = sum(given.values())
            accepting = np.array(supply.uptake) * people.years.sum(axis=0)
            room = accepting - have_had - so_far
            left = np.maximum(waiting - so_far, 0)
            given[supply] = self._from_shelf(supply, left, room, earmarked)
        target = self.strata.target(first.dose, first.kind)
        people.move(eligible * share(sum(given.values()), waiting), target)
        for supply, doses in given.items():
            self._record(supply, injected, target, doses)

    def _rested(self, people, supply, injected):
        """The living whose stratum takes this dose, less those whose last dose is too recent."""
        rested = people.years * self.strata.sources(supply.dose)[:, None]
        if not supply.interval:
            return rested
        today = injected + self.strata.delay[supply.dose]
        one_day = expm(self.strata.waning_rates(today)).T
        for (day, took_effect), doses in self.history.items():
            if day > injected - supply.interval:
                waned = np.linalg.matrix_power(one_day, today - took_effect) @ doses
                rested -= waned * self.strata.sources(supply.dose)[:, None]
        # Doses that a stratum cannot account for are taken off the others.
        positive = np.maximum(rested, 0)
        return positive * share(np.maximum(rested.sum(axis=0), 0), positive.sum(axis=0))

    def _eligible(self, people, supply, injected):
        rested = share(self._rested(people, supply, injected), people.years)
        eligible = people.uninfected_by_year() * rested
        unreached = self.setting.value(self.setting.vaccination.get("unreached", 0), injected)
        eligible[0] = np.maximum(eligible[0] - unreached * people.years.sum(axis=0), 0)
        return eligible

    def _have_had(self, people, supply, injected):
        """Those who count towards an uptake, by year of age."""
        if supply.dose != BOOSTER:
            return people.years[self.strata.doses_had >= supply.dose].sum(axis=0)
        finished = people.years[self.strata.sources(BOOSTER)].sum(axis=0)
        return finished - self._rested(people, supply, injected).sum(axis=0)

    def _from_shelf(self, supply, waiting, room, earmarked):
        shelf = self.shelves[supply]
        stock = shelf.stock()
        if supply.form == DUE:
            given = np.minimum(stock, waiting)
            shelf.take(given)
        elif supply.form == DAILY:
            willing = np.clip(room, 0, waiting) * np.isin(YEARS, supply.ages)
            given = _in_turn(np.sum(stock), willing, supply.turns)
            shelf.take(given.sum())
        else:
            own = np.minimum(earmarked, waiting)
            rest = share(stock - by_band(own), by_band(waiting - own))
            given = own + (waiting - own) * np.clip(rest, 0, 1)[BAND_OF]
            shelf.take(by_band(given))
        return given

    def _record(self, supply, injected, target, given):
        self.given += given.sum()
        nobody = np.zeros((len(self.strata.all), len(YEARS)))
        days = injected, injected + self.strata.delay[supply.dose]
        self.history.setdefault(days, nobody)[target] += given
        if supply.next_dose_after:
            due = self.offers.setdefault(Supply(supply.dose + 1, DUE, supply.kind), {})
            sooner = self.strata.delay[supply.dose] - self.strata.delay[supply.dose + 1]
            day = injected + max(supply.next_dose_after, sooner + 1)
            due[day] = due.get(day, 0) + given

    def close(self, day):
        """The day's outputs."""
        for supply, shelf in self.shelves.items():
            is_over = day >= self.closes.get(supply, np.inf)
            self.discarded += shelf.discard_through(day if is_over else day - SHELF_LIFE)
        waiting = sum(np.sum(shelf.stock()) for shelf in self.shelves.values())
        given, self.given = self.given, 0.0
        return {"doses": given, "unused_doses": self.discarded + waiting}


def _in_turn(stock, willing, turns):
    given, turns = np.zeros(len(YEARS)), np.array(turns)
    for turn in np.unique(turns):
        queue = willing * (turns == turn)
        if queue.sum() >= stock:
            return given + queue * share(stock, queue.sum())
        given, stock = given + queue, stock - queue.sum()
    return given
