"""Using a posterior: checking that it suits a study, and taking joint draws from it."""

import json
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

import numpy as np
import xarray as xr

from autumn_my.analysis.posterior.thinning import representative_rows
from autumn_my.config import limits
from autumn_my.config.settings_diff import describe_differences
from autumn_my.config.study import Study
from autumn_my.errors import InputError
from autumn_my.inference.density.priors import median
from autumn_my.progress import log

DEFAULT_DRAWS = 500

# What gives a parameter its meaning. The end, the scenarios and the analyses are free to change.
_MODEL = ("model", "region", "start", "cutoff")
_MODEL_BLOCKS = ("disease", "strains", "mixing", "vaccination", "walks")
_POLICY = ("trapezoid", "costs")
_DRIVERS = ("population", "contacts", "mobility", "tests", "doses", "fully_vaccinated")


def convergence_warning(posterior: xr.DataTree | None) -> str:
    """What every result that rests on this posterior must say; empty if nothing."""
    if posterior is None:
        return ""
    unexplained = "" if posterior.attrs.get("converged", 1) else "The fit has not converged."
    return str(posterior.attrs.get("warning") or unexplained)


def parameter_draws(
    study: Study,
    posterior: xr.DataTree | None,
    draws: int | None,
    seed: int,
    checksums: Mapping[str, str] | None = None,
) -> dict[str, np.ndarray]:
    """Joint draws of every parameter; without a posterior, one at the priors' medians.

    Give the `checksums` of the files that were read to be told if they are not those of the fit.
    """
    if draws is not None and not 1 <= draws <= limits.DRAWS:
        raise InputError(f"--draws is {draws}. Give from 1 to {limits.DRAWS:,}.")
    if posterior is None:
        medians = {name: median(prior) for name, prior in study.priors.items()}
        return {name: np.array([value]) for name, value in (study.fixed | medians).items()}

    check_compatible(study, posterior, checksums)
    if warning := convergence_warning(posterior):
        log.warning(warning)
    fitted = _pooled(posterior)
    available = len(next(iter(fitted.values())))
    count = draws or min(DEFAULT_DRAWS, available)
    if count > available:
        log.warning(f"The posterior has only {available:,} draws, so some of the {count:,} repeat.")
    rows = representative_rows(np.column_stack(list(fitted.values())), count, seed)
    fixed = {name: np.full(count, value) for name, value in study.fixed.items()}
    return {name: values[rows] for name, values in fitted.items()} | fixed


def check_compatible(
    study: Study, posterior: xr.DataTree, checksums: Mapping[str, str] | None = None
) -> None:
    """Refuse a posterior of another model; give notice of differences that a user may intend."""
    then, now = _fitted_study(posterior), settings_of(study)
    origin = f"posterior: was fitted to the study '{then.get('name')}'"
    if changes := describe_differences(_model_of(then), _model_of(now)):
        raise InputError(
            f"{origin}, and does not suit '{study.name}': {changes}. "
            "Calibrate this study, or give the study and --set values that the fit had."
        )
    fitted = set(posterior["posterior"].data_vars)
    if missing := [name for name in study.priors if name not in fitted]:
        held = then.get("parameters", {}).get(missing[0])
        cure = f"Add --set {missing[0]}={'VALUE' if held is None else held}"
        raise InputError(
            f"{origin}, and has no draws of {', '.join(missing[:6])}. "
            f"{cure}, or calibrate this study."
        )

    if overridden := [name for name in study.fixed if name in fitted]:
        log.warning(
            f"Fixed values replace the fitted draws of {', '.join(overridden)}. The other "
            "parameters were fitted jointly with those draws, so the model may miss the data."
        )
    if changes := describe_differences(*(_evidence_of(each, overridden) for each in (then, now))):
        log.warning(f"The posterior is used as it was fitted, although {changes}.")
    stored = json.loads(posterior.attrs.get("checksums", "{}"))
    read = checksums or {}
    if changed := [name for name in read if stored.get(name, read[name]) != read[name]]:
        log.warning(f"These files have changed since the fit: {', '.join(changed)}.")


def settings_of(study: Study) -> dict[str, Any]:
    """A study as JSON data. Files go by name, so that a folder can move."""
    return _portable(json.loads(study.model_dump_json(by_alias=True)))


def _portable(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _portable(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_portable(item) for item in value]
    is_path = isinstance(value, str) and PurePath(value).is_absolute()
    return PurePath(value).name if is_path else value


def _fitted_study(posterior: xr.DataTree) -> dict[str, Any]:
    try:
        return dict(_portable(json.loads(posterior.attrs["study"])))
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(
            "posterior: does not record the study that it was fitted to. "
            "Give one that `autumn-my calibrate` made."
        ) from error


def _model_of(settings: dict[str, Any]) -> dict[str, Any]:
    drivers = {name: settings.get("data", {}).get(name) for name in _DRIVERS}
    seirv = {key: item for key, item in settings.get("seirv", {}).items() if key not in _POLICY}
    model = {key: settings.get(key) for key in (*_MODEL, *_MODEL_BLOCKS)}
    return model | {"data": drivers, "seirv": seirv}


def _evidence_of(settings: dict[str, Any], skipped: list[str]) -> dict[str, Any]:
    parameters = settings.get("parameters", {})
    targets = settings.get("targets", {})
    return {
        "parameters": {name: parameters[name] for name in parameters if name not in skipped},
        "targets": targets,
        "data": {each["data"]: settings["data"].get(each["data"]) for each in targets.values()},
    }


def _pooled(posterior: xr.DataTree) -> dict[str, np.ndarray]:
    pooled = {}
    for name, variable in posterior["posterior"].data_vars.items():
        usable = set(variable.dims) == {"chain", "draw"} and variable.dtype.kind in "fi"
        if not (usable and variable.size and np.isfinite(variable.values).all()):
            raise InputError(
                f"posterior: {name} is not a number at every chain and draw. Calibrate again."
            )
        pooled[str(name)] = variable.transpose("chain", "draw").values.ravel().astype(float)
    return pooled
