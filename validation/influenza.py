"""The hub's influenza round: one state whole, every place with the same settings, and the file."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from autumn_my.results.files.store import read_netcdf
from validation import Check
from validation._runs import Run, command

PLACES = 52


def checks(data: Path, out: Path) -> Iterator[Check]:
    state = command(data, out / "influenza-state", "run", "influenza", "--region", "Colorado")
    yield Check(
        "A state takes about three minutes",
        str(state),
        state.took_at_most(200) and not state.status,
    )

    fits = command(data, out / "influenza", "calibrate", "influenza", "--region", "all")
    folders = sorted(each.parent for each in fits.folder.glob("*/posterior.nc"))
    doubtful = [
        each.name for each in folders if not Run(each, *fits[1:]).posterior.attrs["converged"]
    ]
    measured = f"{len(folders)} fitted, in doubt: {doubtful}; {fits}"
    yield Check("Every place fits", measured, len(folders) == PLACES and not doubtful)
    weeks = {
        each.name: pd.read_csv(each / "fit.csv").query("target == 'admissions'") for each in folders
    }
    errors = pd.Series(
        {
            name: (own["q50"] - own["observed"]).abs().sum() / own["observed"].sum()
            for name, own in weeks.items()
        }
    )
    measured = f"median {errors.median():.0%}, at most {errors.max():.0%} ({errors.idxmax()})"
    yield Check("Weekly errors are under a third", measured, bool(errors.max() < 1 / 3))

    flags = ("--region", "all", "--posterior", fits.folder, "--draws", 300, "--hubverse")
    whole = command(data, out / "influenza-round", "scenarios", "influenza", *flags)
    written = [each.name for each in whole.folder.glob("model-output/*/*")]
    yield Check("The round's file suits the hub's tasks", f"{written}; {whole}", len(written) == 1)
    yield _averted(whole.folder / "united-states")


def _averted(folder: Path) -> Check:
    """Beside the hub's ensemble, for the record. Only the order of the scenarios is required."""
    run = read_netcdf(folder / "scenarios.nc").sel(date=slice("2025-08-10", None))
    totals = {"all": run["admissions"].sum("date")}
    totals["65+"] = run["total_admissions_by_age_group"].isel(age_group=-1)
    shares = {
        f"{name} at {ages}": 1 - own.sel(scenario=name) / own.sel(scenario="none")
        for ages, own in totals.items()
        for name in ("usual", "low")
    }
    levels = {
        name: np.quantile(own, [0.5, 0.025, 0.975]).round(2).tolist()
        for name, own in shares.items()
    }
    weekly = run["admissions"].sel(scenario="usual").coarsen(date=7).sum()
    peak = float(weekly.max("date").median())
    is_ordered = bool(
        ((shares["usual at all"] > shares["low at all"]) & (shares["low at all"] > 0)).mean() > 0.95
    )
    return Check("More coverage averts more", f"{levels}; peak week {peak:,.0f}", is_ordered)
