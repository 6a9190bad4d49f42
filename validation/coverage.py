"""On data simulated from the prior, 90% intervals must hold the truth nine times in ten."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import jax
import numpy as np
from scipy import stats

from autumn_my.analysis.calibration.density import build_problem, target_kinds
from autumn_my.config.blocks.calibration import Calibration
from autumn_my.config.loading import load_study
from autumn_my.engines.selection import engine_for
from autumn_my.inference.density.likelihoods import simulate
from autumn_my.inference.density.problem import Problem
from autumn_my.inference.sampling import sample
from autumn_my.inputs.fit_data import read_observations
from autumn_my.inputs.model_data import read_model_data
from autumn_my.inputs.study_reader import StudyReader
from validation import Check

DATA_SETS = 60
SAMPLERS = (
    Calibration(sampler="metropolis", chains=2, starts=1, warmup=1000, draws=2000),
    Calibration(sampler="nuts", chains=2, starts=1, warmup=100, draws=150),
)


def checks(data: Path, out: Path) -> Iterator[Check]:
    study = load_study(Path(__file__).with_suffix(".yml"))
    reader = StudyReader(study, data)
    engine = engine_for(study, read_model_data(reader))
    problem = build_problem(study, engine, read_observations(reader, target_kinds(study, engine)))
    cases = [_simulated(problem, seed) for seed in range(DATA_SETS)]
    for settings in SAMPLERS:
        ranks = np.array([_ranks(*case, settings, seed) for seed, case in enumerate(cases)])
        # Each test is at 1% over all the parameters together.
        level = 0.01 / len(problem.names)
        fewest, most = stats.binom.interval(1 - level, DATA_SETS, 0.9)
        covered = (np.abs(ranks - 0.5) <= 0.45).sum(axis=0)
        listed = ", ".join(f"{name} {n}" for name, n in zip(problem.names, covered, strict=True))
        yield Check(
            f"{settings.sampler}: {fewest:.0f} to {most:.0f} of {DATA_SETS} intervals cover",
            f"{listed}; {covered.mean() / DATA_SETS:.1%} in all",
            bool(fewest <= covered.min() and covered.max() <= most),
        )
        least = stats.kstest(ranks, "uniform").pvalue.min()
        yield Check(
            f"{settings.sampler}: the truth's rank is uniform",
            f"smallest Kolmogorov-Smirnov p-value {least:.3f}",
            bool(least > level),
        )


def _simulated(problem: Problem, seed: int) -> tuple[Problem, np.ndarray]:
    """The problem with data from one draw of the prior, and that draw."""
    position, random = problem.draw_prior(jax.random.key(seed)), np.random.default_rng(seed)
    values = problem.values(position)
    expected = _predict(problem, values)
    terms = tuple(
        replace(
            term,
            values=simulate(
                term.likelihood, expected[term.name], term.dispersion(values), None, random
            ),
        )
        for term in problem.terms
    )
    return replace(problem, terms=terms), np.asarray(problem.constrain(position))


@jax.jit
def _predict(problem: Problem, values: dict[str, jax.Array]) -> dict[str, jax.Array]:
    return problem.predict(values)


def _ranks(problem: Problem, truth: np.ndarray, settings: Calibration, seed: int) -> np.ndarray:
    """The share of the posterior that lies below the truth, by parameter."""
    return (sample(problem, settings, seed).values < truth).mean(axis=(0, 1))
