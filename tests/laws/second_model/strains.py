"""The study's strains, and after them the scenario's new one."""

import numpy as np

from second_model.ages import BANDS


class Strains:
    def __init__(self, setting):
        self.setting = setting
        self.own = setting.study.get("strains", {"wild": {}})
        self.new = setting.scenario.get("new_strain")
        self.names = list(self.own)
        if self.new is not None:
            self.like = self.names.index(self.new.get("like", self.names[-1]))
            self.names.append(self.new.get("name", "variant"))
            self.arrival = setting.value(self.new.get("arrives", setting.after), 0)

    def multiplier(self, key, day):
        values = [self.setting.value(strain.get(key, 1), day) for strain in self.own.values()]
        if self.new is not None:
            values.append(values[self.like] * self.new.get(key, 1))
        return np.array(values, float)

    def escape(self, day):
        """Susceptibility to each strain (columns) after recovery from each (rows)."""
        escape = np.zeros((len(self.names),) * 2)
        for place, strain in enumerate(self.own.values()):
            escape[:place, place] = self.setting.value(strain.get("immune_escape", 0), day)
        if self.new is not None:
            kept = (1 - self.new.get("immune_escape", 0)) * (1 - escape[:-1, self.like])
            escape[:-1, -1] = 1 - kept
            escape[-1, :-1] = escape[self.like, :-1]
        return escape

    def seeds(self, day):
        """Arrivals during a day, by band and strain."""
        setting = self.setting
        seedings = [strain.get("seeding") for strain in self.own.values()]
        if self.new is not None:
            seedings.append({"start": self.arrival} | self.new)
        seeds = np.zeros((BANDS, len(seedings)))
        for place, seeding in enumerate(seedings):
            if seeding is None:
                continue
            first = setting.value(seeding.get("start", 0), day)
            last = first + setting.value(seeding.get("days", 10), day)
            part_of_day = max(0, min(day, last) - max(day - 1, first))
            scale = setting.population / 1e6 if seeding.get("per") == "million" else 1
            seeds[:, place] = part_of_day * setting.value(seeding.get("daily", 1), day) * scale
        return seeds
