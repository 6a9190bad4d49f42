"""A study, its records and one scenario, as plain dicts: dates become days and names values."""

import datetime

import numpy as np

_STAYS = {"before_ward": 7.7, "ward": 12.8, "before_icu": 10.5, "icu": 13.3}
_NAMED_ALIKE = (
    *("contact_rate", "incubation_days", "active_days", "asymptomatic_infectiousness"),
    *("symptomatic_adjuster", "ifr_adjuster", "icu_share", "detection_at_reference"),
)
_DISEASE = {name: name for name in _NAMED_ALIKE} | {
    "hospital_adjuster": 1,
    "isolated_infectiousness": 0.2,
    "reference_tests": 1e-4,
}


def listed(written):
    return list(written) if isinstance(written, list | tuple) else [written]


class Setting:
    """`records` has `population` (17 bands) and `contacts` (a matrix by location). It may have,
    each by date, `mobility` (by location), `tests`, `doses` (dose × group) and `brand_doses`.
    `dose_ages` has the age at which each group begins."""

    def __init__(self, study, scenario, records):
        self.study, self.scenario, self.records = study, scenario, records
        self.cutoff, self.end = self.day(study["cutoff"]), self.day(study["end"])
        self.after = self.day(scenario.get("after", study["cutoff"]))
        self.disease = _DISEASE | study["disease"]
        self.stays = _STAYS | {"ward_share_before_icu": 2.8 / 10.5} | self.disease.get("stays", {})
        self.vaccination = study.get("vaccination", {})
        people = np.asarray(records["population"], float)
        self.population = np.append(people[:15], people[15:].sum())
        self.oldest_weights = people[15:] / people[15:].sum()

    def day(self, date):
        return (date - self.study["start"]).days

    def value(self, written, day):
        """On the day that ends at t = `day`. A date comes back as its day."""
        if isinstance(written, str):
            own = self.study["parameters"][written]
            new = self.scenario.get("parameters", {}).get(written, own) if day > self.after else own
            written = own * new["times"] if isinstance(new, dict) else new
        return self.day(written) if isinstance(written, datetime.date) else written

    def entries(self, key):
        return listed(self.scenario.get(key, []))

    def window(self, entry):
        """An entry acts on the days after the first of these, through the second."""
        first = self.day(entry["from"]) if "from" in entry else self.after
        return first, self.day(entry["to"]) if "to" in entry else self.end

    def acting(self, key, day):
        windows = ((entry, *self.window(entry)) for entry in self.entries(key))
        return [entry for entry, first, last in windows if first < day <= last]

    def by_day(self, dated):
        return {self.day(date): value for date, value in sorted(dated.items())}

    def held(self, dated, day, before):
        """The value of the latest date that has come."""
        come = [value for first, value in self.by_day(dated).items() if first <= day]
        return come[-1] if come else before
