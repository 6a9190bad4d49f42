"""What becomes of those who fall ill on one day. Axes: band, stratum, strain, repeat, class."""

import numpy as np

from second_model.ages import YEARS, audience, band_mean

ASYMPTOMATIC, UNDETECTED, ISOLATED, WARD, ICU = range(5)


def adjusted(share, by):
    return share * by / (1 + share * (by - 1))


def _left_by_treatment(setting, outcome, day):
    left = np.ones(len(YEARS))
    for entry in setting.acting("treatment", day):
        left[audience(entry)] *= 1 - entry["reach"] * entry.get(outcome, 0)
    return band_mean(left)[:, None, None, None]


class Severity:
    def __init__(self, setting, strains, ratios, day, icu_walk, death_walk):
        disease = setting.disease
        on_odds = setting.vaccination.get("effects_on") == "odds"
        odds, risks = (ratios, np.ones_like(ratios)) if on_odds else (np.ones_like(ratios), ratios)

        def by_age(table, adjuster, key, outcome):
            by = setting.value(disease[adjuster], day) * strains.multiplier(key, day)
            return adjusted(np.array(disease[table])[:, None, None], by * odds[outcome])

        y = by_age("symptomatic", "symptomatic_adjuster", "symptoms", 1)
        h = y * by_age("hospitalised", "hospital_adjuster", "hospital", 2)
        f = by_age("fatality", "ifr_adjuster", "death", 3)
        f = np.concatenate([f[:15], [np.average(f[15:], axis=0, weights=setting.oldest_weights)]])
        y, h, f = (
            np.minimum(1, each * risks[at])[..., None] for at, each in enumerate((y, h, f), 1)
        )
        y = np.maximum(y, h)
        repeat_risk = setting.value(disease.get("reinfection", {}).get("admission_risk", 1), day)
        h = h * [1, repeat_risk] * _left_by_treatment(setting, "admission", day)
        f = f * [1, repeat_risk] * _left_by_treatment(setting, "death", day)
        self.symptomatic, self.admitted = y + 0 * h, h
        self.icu = h * adjusted(setting.value(disease["icu_share"], day), icu_walk)

        to_place = f * death_walk
        self.doomed = np.zeros((*h.shape, 5))
        for place, room in ((ICU, self.icu / 2), (WARD, h - self.icu), (ASYMPTOMATIC, 1 - y)):
            self.doomed[..., place] = np.minimum(to_place, room)
            to_place = to_place - self.doomed[..., place]
        self.doomed[..., UNDETECTED] = to_place
        self.doomed /= death_walk

    def classes(self, detection):
        y, h = self.symptomatic, self.admitted
        isolated = np.maximum(y * detection - h, 0)
        return np.stack([1 - y, y - h - isolated, isolated, h - self.icu, self.icu], axis=-1)
