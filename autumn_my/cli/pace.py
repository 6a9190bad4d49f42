"""How long a task has left."""

import math
import time
from collections.abc import Callable

LONG_SECONDS = 600
_SECONDS_TO_JUDGE = 5
_SECONDS_TO_WARN = 15


class Pace:
    """Timed from the first report, which may follow a compilation or stand for resumed work."""

    def __init__(self, label: str, total: float | None, tell: Callable[[str], None]) -> None:
        self.label, self.total, self._tell = label, total, tell
        self.done, self.left = 0.0, ""
        self._first: tuple[float, float] | None = None
        self._has_warned = False

    def advance(self, steps: float, total: float | None = None) -> None:
        self.done, self.total = self.done + steps, total or self.total
        self._first = self._first or (time.monotonic(), self.done)
        elapsed, made = time.monotonic() - self._first[0], self.done - self._first[1]
        if not self.total or made <= 0 or elapsed < _SECONDS_TO_JUDGE:
            return
        seconds = max(self.total - self.done, 0) * elapsed / made
        self.left = f"about {_rounded(seconds)} left" if seconds else ""
        if seconds > LONG_SECONDS and elapsed >= _SECONDS_TO_WARN and not self._has_warned:
            self._has_warned = True
            self._tell(f"{self.label}: this is a long run, with {self.left}.")


def _rounded(seconds: float) -> str:
    if seconds < 90:
        return f"{5 * math.ceil(seconds / 5)} s"
    return f"{round(seconds / 60)} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"
