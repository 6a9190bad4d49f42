"""An estimate, the rules for withholding one, and the table that every method returns."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Literal, NamedTuple, Self

import pandas as pd

Z = 1.959963984540054
FEWEST_EVENTS = 5
FEWEST_PEOPLE = 20
LARGEST_ERROR = 1.5
"""Of a log ratio. Beyond it, the 95% interval spans more than a 350-fold range."""

Effect = Literal["overall", "among_cases"]


class Estimate(NamedTuple):
    """Effectiveness in percent with its 95% interval, or NaN and the reason."""

    ve: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    note: str = ""

    @classmethod
    def from_log_ratio(cls, centre: float, error: float, note: str = "") -> Self:
        if error > LARGEST_ERROR:
            return cls.withheld("separation, or too little overlap with the unvaccinated")
        ends = (centre, centre + Z * error, centre - Z * error)
        ve, lower, upper = (-100 * math.expm1(end) for end in ends)
        return cls(ve, lower, upper, note)

    @classmethod
    def withheld(cls, reason: str) -> Self:
        return cls(note=f"not estimable: {reason}")


class Counts(NamedTuple):
    """Events, and people or person-days, in a group and among the unvaccinated."""

    events: float = math.nan
    size: float = math.nan
    reference_events: float = math.nan
    reference_size: float = math.nan

    def obstacle(self, unit: str = "people") -> str:
        """Why these counts cannot support an estimate, or "" if they can."""
        sizes = {"in this group": self.size, "among the unvaccinated": self.reference_size}
        for where, size in sizes.items():
            if size < FEWEST_PEOPLE:
                return f"too few {unit} ({size:g}) {where}"
        if self.reference_events < FEWEST_EVENTS:
            return f"too few events ({self.reference_events:g}) among the unvaccinated"
        expected = self.size * self.reference_events / self.reference_size
        if self.events == 0:
            return "no events in this group"
        # One death where hundreds were due is strong evidence; one where two were due is none.
        if max(self.events, expected) < FEWEST_EVENTS:
            return f"too few events ({self.events:g}) in a small group"
        return ""


@dataclass(frozen=True)
class Group:
    """Who is compared with the unvaccinated."""

    status: str
    brand: str = ""
    booster: str = ""
    since: str = ""
    subgroup: str = ""

    def __str__(self) -> str:
        booster = self.booster and f"booster {self.booster}"
        return ", ".join(
            filter(None, (self.status, self.brand, booster, self.since, self.subgroup))
        )


@dataclass(frozen=True)
class Finding:
    """One row of results."""

    group: Group
    outcome: str
    effect: Effect
    estimate: Estimate
    crude: Estimate = field(default_factory=Estimate)
    counts: Counts = field(default_factory=Counts)
    adjusted_for: Sequence[str] = ()
    extra: dict[str, float] = field(default_factory=dict)


def tabulate(findings: Sequence[Finding]) -> pd.DataFrame:
    return pd.DataFrame(map(_row, findings))


def _row(finding: Finding) -> dict[str, object]:
    ve, lower, upper, note = finding.estimate
    if not note and finding.counts.events < FEWEST_EVENTS:
        note = "few events, so the interval is rough"
    return {
        "group": str(finding.group),
        "ve": ve,
        "lower": lower,
        "upper": upper,
        **prefixed("crude", finding.crude),
        "outcome": "infection" if finding.outcome == "cases" else finding.outcome,
        "effect": finding.effect,
        **asdict(finding.group),
        **finding.counts._asdict(),
        **finding.extra,
        "adjusted_for": ", ".join(finding.adjusted_for),
        "note": note,
    }


def prefixed(prefix: str, estimate: Estimate) -> dict[str, float]:
    return {f"{prefix}_{name}": getattr(estimate, name) for name in ("ve", "lower", "upper")}


class Analysis(NamedTuple):
    """What a method found, and the tables that go beside it, by file name."""

    table: pd.DataFrame
    beside: dict[str, pd.DataFrame]
