"""Random walks."""

import math

import numpy as np


class Walk:
    """A multiplier by time. It is 1 throughout if the study has no such walk."""

    def __init__(self, setting, name):
        self.after = setting.after
        self.block = block = setting.study.get("walks", {}).get(name)
        if block is None:
            return
        every = block.get("every", 14)
        first = setting.day(block["from"]) if "from" in block else 0
        self.last = setting.day(block["to"]) if "to" in block else setting.cutoff
        self.knots = first + every * np.arange(math.ceil((self.last - first) / every) + 1)
        self.old = self._logs_at_knots(setting, name, self.after)
        self.new = self._logs_at_knots(setting, name, self.after + 1)

    def _logs_at_knots(self, setting, name, day):
        sd = setting.value(self.block.get("sd", 0.1), day)
        momentum = setting.value(self.block.get("momentum", 0), day)
        steps = [0.0]
        for number in range(1, len(self.knots)):
            normal = setting.value(f"{name}_step_{number:02}", day)
            steps.append(momentum * steps[-1] + sd * normal)
        return np.cumsum(steps)

    def __call__(self, t):
        if self.block is None:
            return 1.0
        t = min(t, self.last)
        turn = min(t, self.after)
        later = np.interp(t, self.knots, self.new) - np.interp(turn, self.knots, self.new)
        return math.exp(np.interp(turn, self.knots, self.old) + later)
