"""The option `posterior`: finding each region's, and the study that goes with it."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import cast

import xarray as xr

from autumn_my.analysis.posterior.as_fitted import Attributes, Chosen, study_as_fitted
from autumn_my.commands.options import DataOptions, Location, study_loaders
from autumn_my.config.regions import resolve_region
from autumn_my.config.study import Study
from autumn_my.errors import InputError
from autumn_my.results.files import store

_Given = Location | xr.DataTree | Mapping[str, xr.DataTree]


def posterior_for(given: _Given, study: Study) -> xr.DataTree:
    found = _find(given, study)
    return store.read_posterior(found) if isinstance(found, Path) else found


def studies_for(given: _Given | None, study: Location, options: DataOptions) -> list[Chosen]:
    loaders = study_loaders(study, options)
    if given is None:
        return [Chosen(load()) for load in loaders]
    return [study_as_fitted(load, partial(_attributes, given)) for load in loaders]


def _attributes(given: _Given, study: Study) -> Attributes:
    if not isinstance(found := _find(given, study), Path):
        return found.attrs
    with store.opened(found) as tree:
        return dict(tree.attrs)


def _find(given: _Given, study: Study) -> xr.DataTree | Path:
    if isinstance(given, xr.DataTree):
        return given
    region = resolve_region(study.region)
    if isinstance(given, Mapping):
        if region.name not in given:
            raise InputError(f"posterior: has none for {region.name}. Calibrate that region.")
        return cast(xr.DataTree, given[region.name])
    path = Path(given).expanduser()
    if path.is_dir():
        path = (path / region.slug if (path / region.slug).is_dir() else path) / "posterior.nc"
    return path
