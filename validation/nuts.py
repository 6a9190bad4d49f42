"""The default fit of `malaysia` against NUTS in two states, both with their default settings."""

from collections.abc import Iterator
from pathlib import Path

from autumn_my.config.regions import resolve_region
from validation import Check
from validation._runs import Run, command, disagreement

STATES = ("Melaka", "Selangor")
CPU_MINUTES = 33
"""About 30, which allows a tenth more."""


def checks(data: Path, out: Path) -> Iterator[Check]:
    for state in STATES:
        fit = ("calibrate", "malaysia", "--region", state)
        folder = out / "nuts" / resolve_region(state).slug
        exact = command(data, folder / "nuts", *fit, "--sampler", "nuts")
        yield _converges(state, exact)
        yield _agrees(state, command(data, folder / "default", *fit), exact)


def _converges(state: str, run: Run) -> Check:
    r_hat, size = run.mixing
    steps = run.posterior["sample_stats"]["n_steps"]
    measured = (
        f"R-hat {r_hat:.3f}, bulk ESS {size:.0f}, {steps.size} draws of {float(steps.mean()):.0f} "
        f"steps, {run.diagnostics['divergences']} divergences; {run}"
    )
    quick = not run.status and run.cpu_seconds <= 60 * CPU_MINUTES
    return Check(f"{state}: NUTS converges in about 30 minutes of CPU", measured, quick)


def _agrees(state: str, default: Run, exact: Run) -> Check:
    gaps = disagreement(default.draws, exact.draws)
    widths = default.draws.std() / exact.draws.std()
    measured = (
        f"medians differ by {gaps.median():.2f} sd typically and {gaps.max():.2f} at most "
        f"({gaps.idxmax()}); sd ratios {widths.min():.2f} to {widths.max():.2f}, typically "
        f"{widths.median():.2f}; {default}"
    )
    close = not default.status and bool(gaps.max() <= 0.5)
    return Check(f"{state}: the default fit is within half a deviation of NUTS", measured, close)
