"""The choices behind an estimate, checked before any file is read."""

import datetime
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from autumn_my.config.yaml.fields import TableFormat
from autumn_my.errors import InputError

LONGEST_DELAY = 3650


@dataclass(frozen=True)
class Definitions:
    """Days from a dose to the status that it gives."""

    partial: int = 1
    full: int = 14
    boosted: int = 12
    waned: int | None = None


@dataclass(frozen=True)
class Options:
    """Each is the flag of the same name. None means that the method chooses."""

    outcome: tuple[str, ...] = ()
    adjust: tuple[str, ...] | None = None
    by: tuple[str, ...] | None = None
    from_: datetime.date | None = None
    to: datetime.date | None = None
    region: str | None = None
    min_age: int | None = None
    partial_days: int | None = None
    full_days: int | None = None
    boosted_days: int | None = None
    waned_days: int | None = None
    since: tuple[int, ...] = (30, 60, 90, 180)
    age_bands: tuple[int, ...] = (12, 18, 40, 60)
    periods: tuple[datetime.date, ...] = ()
    every: int | None = None
    keep_first_dates: bool = False
    overall: bool = False
    bootstrap: int = 200
    seed: int = 0
    totals: tuple[str, ...] = ()
    not_totals: tuple[str, ...] = ()
    data: Path | None = None
    format: TableFormat = field(default_factory=TableFormat)

    def __post_init__(self) -> None:
        if self.from_ and self.to and self.from_ > self.to:
            raise InputError(f"--from {self.from_} is after --to {self.to}. Swap them.")
        limits = dict.fromkeys(self.delays(), (0, LONGEST_DELAY)) | {
            "min_age": (0, 120),
            "every": (1, LONGEST_DELAY),
            "bootstrap": (40, 100_000),
            "seed": (0, 2**32 - 1),
        }
        for name, (low, high) in limits.items():
            if (value := getattr(self, name)) is not None and not low <= value <= high:
                raise InputError(f"{flag(name)} is {value}. Give a number from {low} to {high:,}.")
        for name in ("since", "age_bands", "periods"):
            edges = getattr(self, name)
            if any(first >= second for first, second in pairwise(edges)):
                raise InputError(f"{flag(name)}: give each start once, in rising order.")
            if name != "periods" and not (edges and 0 <= edges[0] <= edges[-1] <= LONGEST_DELAY):
                raise InputError(f"{flag(name)}: give numbers from 0 to {LONGEST_DELAY:,}.")
        days = self.definitions()
        if days.waned is not None and days.waned <= days.full:
            raise InputError(
                f"--waned-days is {days.waned}, and full status starts at {days.full}. "
                "Give a later day."
            )

    def delays(self) -> dict[str, int]:
        """The days-after-dose options that were given."""
        names = ("partial_days", "full_days", "boosted_days", "waned_days")
        return {name: days for name in names if (days := getattr(self, name)) is not None}

    def definitions(self, **defaults: int) -> Definitions:
        given = {name.removesuffix("_days"): days for name, days in self.delays().items()}
        return Definitions(**defaults | given)


def flag(name: str) -> str:
    return "--" + name.rstrip("_").replace("_", "-")
