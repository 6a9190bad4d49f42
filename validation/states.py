"""`malaysia` in every state with the same settings, and Laplace against NUTS in one of them."""

from collections.abc import Iterator
from pathlib import Path

import xarray as xr

from autumn_my.config.regions import expand_regions, resolve_region
from autumn_my.results.files.fit_table import closeness
from validation import Check
from validation._runs import Run, command, disagreement
from validation.malaysia import TARGETS

COMPARED = "Melaka"


def checks(data: Path, out: Path) -> Iterator[Check]:
    for name in expand_regions(["all"]):
        folder = out / "states" / resolve_region(name).slug
        run = command(data, folder, "calibrate", "malaysia", "--region", name, "--draws", 50)
        yield _fits(name, run)
    fit = ("calibrate", "malaysia", "--region", COMPARED, "--set", "disease.fatality=null")
    laplace = command(data, out / "states-laplace", *fit, "--draws", 200)
    lengths = ("--warmup", 60, "--draws", 150, "--set", "calibration.starts=1")
    yield _agree(laplace, command(data, out / "states-nuts", *fit, "--sampler", "nuts", *lengths))


def _fits(name: str, run: Run) -> Check:
    fit = closeness(run.table("fit.csv")).reindex(TARGETS).dropna(how="all")
    doses = run.table("checks.csv").set_index("group").loc["dose_1"]
    measured = (
        f"errors {' / '.join(f'{error:.0%}' for error in fit['error'])}; inside the band "
        f"{' / '.join(f'{share:.0%}' for share in fit['inside'])}; first doses "
        f"{doses['q50'] / doses['observed']:.0%}; {run} {run.posterior.attrs['warning']}"
    )
    return Check(name, measured, not run.status and bool((fit["inside"] >= 0.8).all()))


def _agree(laplace: Run, nuts: Run) -> Check:
    gaps = disagreement(laplace.draws, nuts.draws)
    widths = laplace.draws.std() / nuts.draws.std()
    mixing: xr.DataTree = nuts.posterior["diagnostics"]
    measured = (
        f"medians differ by {gaps.median():.2f} sd typically and {gaps.max():.2f} at most "
        f"({gaps.idxmax()}); sd ratios {widths.min():.2f} to {widths.max():.2f}, typically "
        f"{widths.median():.2f}; NUTS has R-hat up to {nuts.mixing[0]:.2f}, median bulk ESS "
        f"{float(mixing['ess_bulk'].median()):.0f}, {nuts.diagnostics['divergences']} divergences"
    )
    return Check(f"{COMPARED}: Laplace is within 1 sd of NUTS", measured, bool(gaps.max() < 1))
