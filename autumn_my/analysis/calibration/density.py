"""A study's targets, priors and model, joined into the density that samplers see."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.tree_util import Partial
from jaxtyping import Array, Float

from autumn_my.config.blocks.priors import Prior
from autumn_my.config.blocks.targets import Target
from autumn_my.config.study import Study
from autumn_my.engines.interface import Engine
from autumn_my.errors import suggestion
from autumn_my.inference.density.likelihoods import Observed
from autumn_my.inference.density.problem import Problem, make_problem
from autumn_my.inputs.data import Kind, Observations

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
WEEKDAY_RATIO = Prior(log_normal=(1.0, 0.5))


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class Reporting:
    """How a daily output becomes one target's expected values."""

    output: str = field(metadata={"static": True})
    weekday_ratios: tuple[str, ...] = field(metadata={"static": True})
    days: Any
    weights: Any
    weekdays: Any
    """Of each of `days` in the calendar, with Monday as 0."""

    def expected(self, daily: Float[Array, " day"], values: Mapping[str, Any]) -> Array:
        weights = self.weights
        if self.weekday_ratios:
            ratios = jnp.stack([1.0, *(values[name] for name in self.weekday_ratios)])
            weights = weights * (ratios / ratios.mean())[self.weekdays]
        return (daily[self.days] * weights).sum(axis=-1)


def _predict(
    history: Partial, reporting: dict[str, Reporting], values: Mapping[str, Any]
) -> dict[str, Array]:
    daily = history(values)
    return {key: each.expected(daily[each.output], values) for key, each in reporting.items()}


def target_kinds(study: Study, engine: Engine) -> dict[str, Kind]:
    """By each target's key, the kind of its output, which decides how its data are gathered."""
    if not study.targets:
        raise study.error("targets", "there are none, so there is nothing to fit to. Add one.")
    return {key: engine.outputs[_output(study, key, engine)].kind for key in study.targets}


def build_problem(
    study: Study, engine: Engine, observations: Mapping[str, Observations]
) -> Problem:
    """The posterior. A target without observations is left out."""
    priors, fixed = study.priors, study.fixed
    reporting, observed = {}, {}
    for key, seen in observations.items():
        if not len(seen.values):
            continue
        target, output = study.targets[key], _output(study, key, engine)
        ratios = weekday_ratios(key) if target.weekday_effect else ()
        days = np.asarray(seen.days)
        reporting[key] = Reporting(output, ratios, days, seen.weights, _weekdays(study, days))
        dispersion, default = _dispersion(key, target, seen)
        implied = default | dict.fromkeys(ratios, WEEKDAY_RATIO)
        priors |= {name: implied[name] for name in implied if name not in priors | fixed}
        observed[key] = Observed(
            seen.values, target.likelihood, dispersion, seen.trials, times=days.max(axis=-1)
        )
    if not observed:
        raise study.error("targets", "none has an observation by this date. Choose a later one.")
    history = engine.history(
        tuple(dict.fromkeys(each.output for each in reporting.values())),
        1 + max(int(each.days.max()) for each in reporting.values()),
    )
    predict = Partial(_predict, history, reporting)
    return make_problem(priors, fixed, predict, observed)


def weekday_ratios(key: str) -> tuple[str, ...]:
    """The parameters that say how much is reported on each other weekday, for one on Monday."""
    return tuple(f"{key}_{weekday}_ratio" for weekday in WEEKDAYS[1:])


def _weekdays(study: Study, days: np.ndarray) -> np.ndarray:
    return (study.start.weekday() + 1 + days) % 7


def _output(study: Study, key: str, engine: Engine) -> str:
    output = study.targets[key].output or key
    if output not in engine.outputs:
        raise study.error(
            f"targets.{key}",
            f"the model has no output '{output}'. {suggestion(output, engine.outputs)}",
        )
    return output


def _dispersion(
    key: str, target: Target, seen: Observations
) -> tuple[float | str | None, dict[str, Prior]]:
    """A target's dispersion, and the default prior if the study leaves it to be fitted."""
    if target.dispersion is not None or target.likelihood in ("poisson", "binomial"):
        return target.dispersion, {}
    largest = float(np.abs(seen.values).max()) or 1.0
    name = f"{key}_sigma" if target.likelihood == "pseudo" else f"{key}_dispersion"
    defaults = {
        "pseudo": Prior(uniform=(largest / 32, largest / 8)),
        "normal": Prior(log_normal=(largest / 20, 1.5)),
        "log_normal": Prior(log_normal=(0.25, 1.0)),
        "negative_binomial": Prior(log_normal=(0.05, 1.5)),
    }
    return name, {name: defaults[target.likelihood]}
