"""The default fit of `malaysia` against NUTS in two states, both with their default settings."""

from collections.abc import Iterator
from pathlib import Path

import jax
import numpy as np

from autumn_my.config.loading import load_study
from autumn_my.config.regions import resolve_region
from autumn_my.inference.density.problem import Problem
from benchmarks.probes import fitting_problem
from validation import Check
from validation._runs import Run, command, disagreement

STATES = ("Melaka", "Selangor")
CPU_MINUTES = 33
"""About 30, which allows a tenth more."""
_STEP = 1e-6


def checks(data: Path, out: Path) -> Iterator[Check]:
    for state in STATES:
        fit = ("calibrate", "malaysia", "--region", state)
        folder = out / "nuts" / resolve_region(state).slug
        exact = command(data, folder / "nuts", *fit, "--sampler", "nuts")
        yield _converges(state, exact)
        yield _slopes_are_right(state, data, exact)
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


def _slopes_are_right(state: str, data: Path, run: Run) -> Check:
    """A wrong gradient leaves NUTS exact but slow, so nothing else would point to it."""
    problem = fitting_problem(load_study("malaysia", region=state), data)[1]
    density, gradient = jax.jit(Problem.log_density), jax.jit(jax.grad(Problem.log_density, 1))
    steps, gaps = _STEP * np.eye(len(problem.names)), []
    for at in problem.unconstrain(run.draws[list(problem.names)].to_numpy()[::100][:3]):
        rises = np.array([density(problem, at + by) - density(problem, at - by) for by in steps])
        gaps.append(np.abs(gradient(problem, at) - rises / (2 * _STEP)).max())
    measured = f"the slopes differ by {max(gaps):.0e} at most, per prior deviation"
    return Check(f"{state}: the gradient equals finite differences", measured, max(gaps) < 0.01)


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
