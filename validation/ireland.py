"""Another country runs from YAML and public files alone, and its fit is a sensible one."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import xarray as xr

from autumn_my.results.files.fit_table import closeness
from validation import Check
from validation._runs import Run, command

CUTOFF = "2021-04-18"


def checks(data: Path, out: Path) -> Iterator[Check]:
    run = command(data, out / "ireland", "run", "ireland")
    has_report = (run.folder / "report.html").is_file()
    yield Check("The run passes its own checks", str(run), not run.status and has_report)
    for target, weeks in run.table("fit.csv").groupby("target", sort=False):
        yield from _fit(str(target), weeks.set_index(pd.to_datetime(weeks["date"])))
    yield from _scenarios(run)


def _fit(target: str, weeks: pd.DataFrame) -> Iterator[Check]:
    observed, fitted = weeks["observed"], weeks["q50"]
    error, inside = closeness(weeks).loc[target]
    yield Check(
        f"{target}: 80% or more inside the 90% band, median error under 20%",
        f"{inside:.0%} of {len(weeks)} weeks, {error:.0%}",
        bool(inside >= 0.8 and error < 0.2),
    )
    late, total = (fitted.idxmax() - observed.idxmax()).days, fitted.sum() / observed.sum()
    yield Check(
        f"{target}: the peak within 14 days, the total within 20%",
        f"{late:+d} days, {fitted.max():,.0f} for {observed.max():,.0f}; total {total - 1:+.0%}",
        bool(abs(late) <= 14 and abs(total - 1) < 0.2),
    )


def _scenarios(run: Run) -> Iterator[Check]:
    with xr.open_dataset(run.folder / "scenarios.nc") as runs:
        infected = runs["infected_share"].sel(scenario="baseline", date=CUTOFF)
        lower, median, upper = infected.quantile([0.025, 0.5, 0.975]).values
        deaths = runs["deaths"].sel(date=slice(CUTOFF, None)).sum("date").median("draw").to_series()
    yield Check(
        "Between 4% and 20% are infected by the cut-off",
        f"{median:.1%} ({lower:.1%} to {upper:.1%})",
        bool(0.04 < median < 0.2),
    )
    yield Check(
        "More mobility costs lives, and more vaccination saves them",
        ", ".join(f"{name} {value:,.0f}" for name, value in deaths.items()),
        bool(deaths["S3"] < deaths["S1"] < deaths["S2"] and deaths["S5"] < deaths["S6"]),
    )
