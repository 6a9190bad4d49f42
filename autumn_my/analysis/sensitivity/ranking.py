"""Which inputs drive an outcome: the sample, the runs, and PRCC or Sobol indices from them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from jaxtyping import Float
from scipy.stats import qmc

from autumn_my.analysis.sensitivity.prcc import fewest_draws, prcc
from autumn_my.analysis.sensitivity.question import COVERAGE, Question, Subject, returning
from autumn_my.analysis.sensitivity.seasons import unseen_traits
from autumn_my.analysis.sensitivity.sobol import sobol_design, sobol_indices
from autumn_my.analysis.sensitivity.varied_keys import EDGE
from autumn_my.config.checks.study import model_parameters
from autumn_my.config.scenario import BASELINE
from autumn_my.config.study import Study
from autumn_my.engines.interface import Draws, Engine, ScenarioByDraw
from autumn_my.inference.density.priors import quantile
from autumn_my.progress import log, task
from autumn_my.workers import Workers

FITTED = "fitted_parameters"
"""Sobol's method needs independent inputs, so a whole posterior draw counts as one."""

_RUNS_PER_JOB = 50


class Analysis(NamedTuple):
    table: pd.DataFrame
    sample: xr.Dataset
    """`input` on (draw, parameter) and `outcome` on (mobility_return, draw)."""


def rank_correlations(
    study: Study, engine: Engine, question: Question, draws: Draws, seed: int, workers: Workers
) -> Analysis:
    """Pair each posterior draw with a point of a Latin hypercube."""
    count, fitted = len(next(iter(draws.values()))), _fitted(study, question, draws)
    steps = set(study.steps)
    unseen = unseen_traits(study, draws, question.days)
    listed = [*question.vary, *(name for name in fitted if name not in steps), *unseen]
    controlled = [name for name in fitted if name in steps]
    _check_inputs(study, listed)
    if count < (fewest := fewest_draws(len(listed) + len(controlled))):
        raise study.error(
            "sensitivity.draws",
            f"{count} draws are too few for {len(listed) + len(controlled)} inputs. "
            f"Use at least {fewest}, and several hundred for a useful ranking.",
        )
    cube = qmc.LatinHypercube(len(question.vary), rng=seed).random(count)
    values = {**draws, **_varied(question, cube)}
    inputs = pd.DataFrame({name: (values | unseen)[name] for name in (*listed, *controlled)})
    outcomes = _outcomes(study, engine, question, values, workers)
    table = _table(
        question, outcomes, "prcc", lambda y: prcc(inputs[listed], y, inputs[controlled])
    )
    if undefined := table.parameter[table.prcc.isna()].unique().tolist():
        log.warning(
            f"No PRCC can be given for {', '.join(undefined)}: the other inputs already fix their "
            "ranks or the outcome's. Use more draws, from a longer calibration."
        )
    return Analysis(table, _sample(question, inputs, outcomes))


def variance_shares(
    study: Study, engine: Engine, question: Question, draws: Draws, seed: int, workers: Workers
) -> Analysis:
    """Sobol indices of the varied inputs, and of the posterior draw as one more input."""
    count = len(next(iter(draws.values())))
    names = [*question.vary, *([FITTED] if _fitted(study, question, draws) else [])]
    _check_inputs(study, names)
    cube = sobol_design(len(names), count, seed)
    chosen = (cube[:, -1] * count).astype(int)
    varied = _varied(question, cube)
    values = {name: column[chosen] for name, column in draws.items()} | varied
    outcomes = _outcomes(study, engine, question, values, workers)
    table = _table(question, outcomes, "total", lambda y: sobol_indices(names, y, seed))
    inputs = pd.DataFrame(varied | {FITTED: chosen})[names]
    return Analysis(table, _sample(question, inputs, outcomes))


def _fitted(study: Study, question: Question, draws: Draws) -> list[str]:
    """The model's own uncertain parameters. Those of the likelihood cannot affect an outcome."""
    used = set(model_parameters(study)) - set(question.vary)
    return [name for name in study.priors if name in used and np.ptp(draws[name]) > 0]


def _check_inputs(study: Study, names: list[str]) -> None:
    if not names:
        raise study.error("sensitivity.vary", "nothing is fitted or varied. List an input here.")


def _varied(question: Question, cube: Float[np.ndarray, "run input"]) -> dict[str, np.ndarray]:
    levels = np.clip(cube, EDGE, 1 - EDGE).T
    varied = {
        name: quantile(prior, level)
        for (name, prior), level in zip(question.vary.items(), levels, strict=False)
    }
    if COVERAGE in varied:
        # Reaching everyone at a constant rate per person would take an infinite rate.
        varied[COVERAGE] = np.minimum(varied[COVERAGE], 1 - EDGE)
    return varied


def _outcomes(
    study: Study, engine: Engine, question: Question, values: Draws, workers: Workers
) -> Float[np.ndarray, "mobility_return run"]:
    count = len(next(iter(values.values())))
    jobs = (
        (engine, question, {name: v[first : first + _RUNS_PER_JOB] for name, v in values.items()})
        for first in range(0, count, _RUNS_PER_JOB)
    )
    parts = []
    with task("Sensitivity", count) as advance:
        for part in workers.map(_run, jobs):
            parts.append(part)
            advance(part.shape[1])
    outcomes = np.hstack(parts)
    if not np.isfinite(outcomes).all():
        raise study.error(
            "sensitivity.vary", "the model cannot be solved at some of these values. Narrow them."
        )
    if not np.ptp(outcomes, axis=1).all():
        raise study.error(
            "sensitivity.outcome",
            f"no input makes a difference to {question.outcome} by {question.horizon}. "
            "Choose another outcome, scenario or horizon, or set `minus_baseline: false`.",
        )
    return outcomes


def _at_each_return(question: Question, subject: Subject, values: Draws) -> list[ScenarioByDraw]:
    each = subject.by_draw(values, question.vary)
    shares = (np.nan,) if subject.written.name == BASELINE else question.mobility_returns
    found = ([returning(scenario, share) for scenario in each] for share in shares)
    return [some if len(some) > 1 else some[0] for some in found]


def _run(job: tuple[Engine, Question, Draws]) -> Float[np.ndarray, "mobility_return run"]:
    engine, question, values = job
    subjects = filter(None, (question.scenario, question.comparator))
    scenarios = [one for each in subjects for one in _at_each_return(question, each, values)]
    runs = engine.project(values, scenarios, (question.outcome,), question.days.stop)
    daily = np.array([run[question.outcome][:, question.days] for run in runs])
    if question.measure == "on_horizon":
        measured = daily[..., -1]
    else:
        measured = daily.sum(axis=-1) if question.measure == "total" else daily.max(axis=-1)
    own, other = np.split(measured, [len(question.mobility_returns)])
    if question.comparator is None:
        return own
    # Runs that should be equal differ by rounding, and ranks would make that look like a signal.
    return np.where(np.isclose(own, other, rtol=1e-11, atol=0), 0.0, own - other)


def _table(
    question: Question,
    outcomes: np.ndarray,
    strength: str,
    analyse: Callable[[np.ndarray], pd.DataFrame],
) -> pd.DataFrame:
    tables = []
    for share, outcome in zip(question.mobility_returns, outcomes, strict=True):
        table = analyse(outcome).sort_values(strength, key=abs, ascending=False, kind="stable")
        table.insert(0, "mobility_return", share)
        tables.append(table)
    return pd.concat(tables, ignore_index=True)


def _sample(question: Question, inputs: pd.DataFrame, outcomes: np.ndarray) -> xr.Dataset:
    return xr.Dataset(
        {
            "input": (("draw", "parameter"), inputs.to_numpy(float)),
            "outcome": (("mobility_return", "draw"), outcomes),
        },
        coords={"parameter": list(inputs), "mobility_return": list(question.mobility_returns)},
    )
