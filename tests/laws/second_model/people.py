"""The state: everyone's compartment, and the day's flows so far, as views of one vector."""

import math

import numpy as np

from second_model.ages import BAND_OF, BANDS, YEARS, by_band, share

FLOWS = (
    "infections",
    "first_infections",
    "notifications",
    "admissions",
    "icu_admissions",
    "deaths",
)
E2, I1, I2 = range(3)


class People:
    def __init__(self, strata, strains, vector=None):
        self.sizes = strata, strains
        shapes = {
            # Never infected, then recovered from each strain, then no longer immune.
            "well": (BANDS, strata, strains + 2),
            # In a first infection, or a repeat.
            "e1": (BANDS, strata, strains, 2),
            # By stage and class. `doomed` and `bedless` are those among them who will die.
            "ill": (3, BANDS, strata, strains, 5),
            "doomed": (3, BANDS, strata, strains, 5),
            "bedless": (BANDS, strata, strains),
            "years": (strata, len(YEARS)),
            "flows": (len(FLOWS), BANDS),
            "incidence": (strains,),
        }
        self.vector = np.zeros(sum(map(math.prod, shapes.values()))) if vector is None else vector
        first = 0
        for name, shape in shapes.items():
            last = first + math.prod(shape)
            setattr(self, name, self.vector[first:last].reshape(shape))
            first = last

    def living(self):
        """By band and stratum."""
        return by_band(self.years).T

    def make_up(self):
        """Each year's share of its band, by stratum."""
        return share(self.years, by_band(self.years)[:, BAND_OF])

    def uninfected_by_year(self):
        return self.well.sum(axis=-1).T[:, BAND_OF] * self.make_up()

    def wane(self, moves):
        """`moves` has the shares that come to each stratum (rows) from each."""
        uninfected = self.uninfected_by_year()
        self.years += moves @ uninfected - uninfected
        self.well[:] = moves @ self.well

    def move(self, taken, target):
        """Move some of the uninfected, counted by stratum and year of age, to one stratum."""
        moved = self.well * share(by_band(taken).T, self.well.sum(axis=-1))[..., None]
        self.well -= moved
        self.well[:, target] += moved.sum(axis=1)
        self.years -= taken
        self.years[target] += taken.sum(axis=0)
        # Rounding can overdraw a stratum that has just been emptied.
        np.maximum(self.well, 0, out=self.well)
        np.maximum(self.years, 0, out=self.years)
