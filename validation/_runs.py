"""Running a command as a user would, once: its time and memory are kept beside its results."""

import json
import sys
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import xarray as xr

from autumn_my.errors import InputError
from benchmarks.timer import timed_python


class Run(NamedTuple):
    folder: Path
    seconds: float
    cpu_seconds: float
    gigabytes: float
    status: int

    def __str__(self) -> str:
        return (
            f"{self.seconds:.0f} s ({self.cpu_seconds:.0f} s of CPU), {self.gigabytes:.2f} GB, "
            f"exit status {self.status}"
        )

    def took_at_most(self, seconds: float) -> bool:
        """On a busy machine, the CPU time is what one free core would have needed."""
        return min(self.seconds, self.cpu_seconds) <= seconds

    def table(self, name: str) -> pd.DataFrame:
        return pd.read_csv(self.folder / name)

    @property
    def posterior(self) -> xr.DataTree:
        return xr.load_datatree(self.folder / "posterior.nc")

    @property
    def draws(self) -> pd.DataFrame:
        return self.posterior["posterior"].to_dataset().to_dataframe()

    @property
    def diagnostics(self) -> dict[str, float]:
        return json.loads(self.posterior.attrs["diagnostics"])

    @property
    def mixing(self) -> tuple[float, float]:
        """The largest R-hat and the smallest bulk effective size."""
        found = self.posterior["diagnostics"]
        return float(found["r_hat"].max()), float(found["ess_bulk"].min())


def command(data: Path, folder: Path, *arguments: object) -> Run:
    words, record = list(map(str, arguments)), folder / "measured.json"
    if record.exists() and (kept := json.loads(record.read_text()))["command"] == words:
        return Run(folder, *kept["cost"])
    flags = ("--data", data, "--out", folder, "--force")
    cost, _ = timed_python("-m", "autumn_my", *words, *flags, stdout=sys.stderr)
    if cost.failed:
        raise InputError(f"autumn-my {' '.join(words)} ended with status {cost.status}.")
    record.write_text(json.dumps({"command": words, "cost": cost}))
    return Run(folder, *cost)


def disagreement(draws: pd.DataFrame, reference: pd.DataFrame) -> pd.Series:
    """How far apart each parameter's medians are, in the reference's standard deviations."""
    return (draws.median() - reference.median()).abs() / reference.std()
