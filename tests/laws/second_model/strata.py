"""The vaccination strata: who may take which dose, where it puts them, and where they wane to."""

from typing import NamedTuple

import numpy as np

UNVACCINATED, BOOSTER, LAPSED = "unvaccinated", "booster", "lapsed booster"


class Kind(NamedTuple):
    """What is in the syringe. The default is the study's mix."""

    brand: str = ""
    is_matched: bool = False


def kind_of(rollout):
    return Kind(rollout.get("brand", ""), "matched_to" in rollout)


class Status(NamedTuple):
    """One of the study's strata, or one that boosters need."""

    doses_had: int
    protects_as: str


class Strata:
    """Every kind of dose has its own copy of every vaccinated status."""

    def __init__(self, setting):
        self.setting = setting
        self.statuses = {UNVACCINATED: Status(0, UNVACCINATED)}
        self.entered_by, self.taken_from, self.delay, self.waning = {}, {}, {}, []
        for name, block in setting.vaccination.get("strata", {}).items():
            sources = block.get("from", list(self.statuses)[-1:])
            if dose := block.get("dose"):
                self.entered_by[dose], self.taken_from[dose] = name, sources
                self.delay[dose] = block.get("delay_days", 0)
            else:
                dose = max(self.statuses[source].doses_had for source in sources)
                self.waning += [(source, name, block["after_days"]) for source in sources]
            self.statuses[name] = Status(dose, name)
        self.booster_waning = None
        if self.entered_by:
            self._add_boosters()
        kinds = sorted({Kind(), *map(kind_of, setting.entries("rollout"))})
        vaccinated = [(name, kind) for kind in kinds for name in list(self.statuses)[1:]]
        self.all = [(UNVACCINATED, Kind()), *vaccinated]
        self.doses_had = np.array([self.statuses[name].doses_had for name, _ in self.all])

    def _wanes_into(self, name):
        return next(((to, days) for source, to, days in self.waning if source == name), None)

    def _add_boosters(self):
        last = self.last_dose = max(self.entered_by)
        course = min(last, 2)
        course_ends = self.entered_by[course]
        while self._wanes_into(course_ends):
            course_ends = self._wanes_into(course_ends)[0]
        boosted = self.entered_by[last]
        lapsed, days = self._wanes_into(boosted) or (None, None)
        can_wane = last == 3 or lapsed is not None
        if last < 3:
            self.statuses[BOOSTER] = Status(3, boosted)
            boosted, lapsed = BOOSTER, None
        if lapsed is None:
            lapsed = LAPSED
            self.statuses[LAPSED] = Status(3, course_ends)
        self.waning = [route for route in self.waning if route[:2] != (boosted, lapsed)]
        self.booster_waning = (boosted, lapsed, days) if can_wane else None
        self.entered_by[BOOSTER], self.delay[BOOSTER] = boosted, self.delay[last]
        self.taken_from[BOOSTER] = [n for n, s in self.statuses.items() if s.doses_had >= course]

    def sources(self, dose):
        return np.array([name in self.taken_from[dose] for name, _ in self.all])

    def target(self, dose, kind):
        return self.all.index((self.entered_by[dose], kind))

    def waning_rates(self, day):
        """From each stratum (rows) to each (columns), with all that leaves on the diagonal."""
        setting, routes = self.setting, list(self.waning)
        if self.booster_waning:
            boosted, lapsed, days = self.booster_waning
            if day > setting.after:
                days = setting.scenario.get("booster_waning_days", days)
            routes += [(boosted, lapsed, days)] if days else []
        rates = np.zeros((len(self.all),) * 2)
        for place, (name, kind) in enumerate(self.all):
            for source, target, days in routes:
                if source == name:
                    rates[place, self.all.index((target, kind))] += 1 / setting.value(days, day)
        return rates - np.diag(rates.sum(axis=1))
