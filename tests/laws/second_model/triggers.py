"""Measures that the epidemic switches on and off."""

from second_model.care import beds


class Trigger:
    def __init__(self, setting, entry):
        self.setting, self.entry = setting, entry
        self.begins = None

    def _threshold(self, key, day):
        written = self.entry.get(key, self.entry["above"])
        if not isinstance(written, str):
            return written
        whole = beds(self.setting, day) if self.entry["watch"] == "icu_occupancy" else 1
        return float(written.removesuffix("%")) / 100 * whole

    def holds(self, day, yesterday):
        """Ask once for each day, in order, with the day before's outputs."""
        first, last = self.setting.window(self.entry)
        if not first < day <= last or yesterday is None:
            return False
        seen = yesterday[self.entry["watch"]]
        if self.begins is None:
            if seen > self._threshold("above", day - 1):
                self.begins = day + self.entry.get("delay_days", 0)
        elif day - self.begins >= max(self.entry.get("least_days", 0), 1):
            self.begins = None if seen < self._threshold("below", day - 1) else self.begins
        return self.begins is not None and day >= self.begins
