"""Projecting an origin's fit, as `scenarios` does, and what might then be reported each week."""

from collections.abc import Mapping, Sequence

import numpy as np
from jaxtyping import Float

from autumn_my.analysis.calibration.density import dispersion_of
from autumn_my.analysis.forecast.weeks import LEVELS, weekly
from autumn_my.analysis.hindcast.fitting import OriginFit
from autumn_my.analysis.hindcast.studies import as_projected
from autumn_my.analysis.posterior.draws import parameter_draws
from autumn_my.config.blocks.targets import Target
from autumn_my.config.scenario import Scenario
from autumn_my.engines.interface import Draws, Engine
from autumn_my.engines.selection import engine_for
from autumn_my.inference.density.likelihoods import simulate, with_clusters
from autumn_my.inputs.data import AtOrigin, Observations, kind_of
from autumn_my.workers import SERIAL, Workers

SIMULATIONS = 10_000
_DRAWS_PER_JOB = 25


def project_fit(
    known: AtOrigin,
    fit: OriginFit,
    targets: Mapping[str, str],
    seed: int,
    workers: Workers = SERIAL,
) -> Float[np.ndarray, "target horizon quantile"]:
    """`targets` gives each output's target. One that was not yet observed has NaN."""
    study, origin = known.study, known.study.cutoff
    values = parameter_draws(study, fit.posterior(), len(fit.values), seed)
    outputs = {name: study.output_of(key) for name, key in targets.items() if key in study.targets}
    daily = days_ahead(known, values, tuple(outputs.values()) or tuple(targets), workers)
    rows = np.resize(np.arange(len(fit.values)), max(SIMULATIONS, len(fit.values)))
    quantiles = np.full((len(targets), (study.end - origin).days // 7, len(LEVELS)), np.nan)
    for place, (output, key) in enumerate(targets.items()):
        if (seen := known.observations.get(key)) is None or not len(seen.values):
            continue
        dispersion, _ = dispersion_of(key, study.targets[key], seen)
        reports = weekly_reports(
            daily[outputs[output]][rows],
            output,
            study.targets[key],
            _days_covered(seen),
            values[dispersion][rows, None] if isinstance(dispersion, str) else dispersion,
            np.random.default_rng([seed, origin.toordinal(), place]),
        )
        quantiles[place] = np.quantile(reports, LEVELS, axis=0).T
    return quantiles


def days_ahead(
    known: AtOrigin, values: Draws, outputs: Sequence[str], workers: Workers = SERIAL
) -> dict[str, Float[np.ndarray, "draw day"]]:
    """The baseline after the origin, given the mobility and doses that followed."""
    engine = engine_for(as_projected(known.study), known.stated)
    firsts = range(0, len(next(iter(values.values()))), _DRAWS_PER_JOB)
    jobs = (
        (engine, {name: own[at : at + _DRAWS_PER_JOB] for name, own in values.items()}, outputs)
        for at in firsts
    )
    runs, origin = list(workers.map(_project, jobs)), known.study.day(known.study.cutoff)
    return {name: np.concatenate([run[name][:, origin:] for run in runs]) for name in outputs}


def _project(job: tuple[Engine, Draws, Sequence[str]]) -> dict[str, np.ndarray]:
    engine, values, outputs = job
    return next(engine.project(values, [Scenario()], outputs))


def weekly_reports(
    daily: Float[np.ndarray, "path day"],
    output: str,
    target: Target,
    days_covered: float,
    dispersion: np.ndarray | float | None,
    random: np.random.Generator,
) -> Float[np.ndarray, "path week"]:
    """Weekly values with the noise of observations that each covered this many days.

    Days that were fitted singly scatter singly. Otherwise a week scatters as one observation.
    """

    def reported(expected: np.ndarray) -> np.ndarray:
        scatter = with_clusters(dispersion, target.cluster_size, np.maximum(expected, 0))
        return simulate(target.likelihood, expected, scatter, None, random)

    if max(days_covered, target.trailing_mean) < 2:
        reports = weekly(reported(daily), output)
    else:
        if target.likelihood in ("normal", "pseudo") and kind_of(output) == "flow":
            # Only these two measure scatter in the units of an observation.
            dispersion = np.asarray(dispersion) * 7 / days_covered
        reports = reported(weekly(daily, output))
    return np.maximum(reports, 0)


def _days_covered(seen: Observations) -> float:
    return float(np.median((seen.weights > 0).sum(-1)))
