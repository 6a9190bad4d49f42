"""The options that the commands share, declared once."""

import functools
import inspect
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, ParamSpec, TypedDict, TypeVar, get_args

from autumn_my.config.loading import load_places, load_study
from autumn_my.config.places import expand_places
from autumn_my.config.regions import expand_regions
from autumn_my.config.study import Study

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Location = str | Path
Regions = str | Sequence[str] | None
Overrides = Mapping[str, Any] | None


class DataOptions(TypedDict, total=False):
    """Of every command that takes a study."""

    data: Location | None
    out: Location | None
    region: Regions
    set: Overrides
    force: bool


class Options(DataOptions, total=False):
    """Of those that also compute."""

    seed: int
    workers: int | None
    scheduler: str | None


_DEFAULTS = {
    "data": None,
    "out": None,
    "seed": 0,
    "region": None,
    "set": None,
    "workers": None,
    "scheduler": None,
    "force": False,
}


def spell_out_options(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Make `**options: Unpack[Options]` at run time what it is to a type checker.

    Each option shows in the signature, arrives with its default if it is not given, and no other
    keyword is accepted.
    """
    written = inspect.signature(function)
    *own, options = written.parameters.values()
    types = get_args(options.annotation)[0].__annotations__
    shared = [
        inspect.Parameter(
            name, options.KEYWORD_ONLY, default=_DEFAULTS[name], annotation=types[name]
        )
        for name in sorted(types, key=list(_DEFAULTS).index)
    ]
    signature = written.replace(parameters=[*own, *shared])

    @functools.wraps(function)
    def command(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        try:
            bound = signature.bind(*args, **kwargs)
        except TypeError as error:
            raise TypeError(f"{function.__name__}() {error}") from None
        bound.apply_defaults()
        return function(*bound.args, **bound.kwargs)

    command.__signature__ = signature  # type: ignore[attr-defined]
    command.__annotations__ = function.__annotations__ | types
    del command.__annotations__[options.name]
    return command


def with_settings(options: Options, settings: Mapping[str, Any]) -> Options:
    """A command's own keywords as keys of the study. Those that are given win over `set`."""
    given = {key: value for key, value in settings.items() if value is not None}
    return options | {"set": {**(options["set"] or {}), **given}}


def region_names(study: Location, options: DataOptions) -> list[str]:
    """The usual names of those that are asked for."""
    region = options["region"]
    names = [region] if isinstance(region, str) else region or []
    places = load_places(study, options["set"] or {}) if names else {}
    return expand_places(names, places) if places else expand_regions(names)


def study_loaders(study: Location, options: DataOptions) -> list[Callable[[], Study]]:
    """One for each region that is asked for, or else the study in its own region."""
    names: Sequence[str | None] = region_names(study, options) or [None]
    load = functools.partial(load_study, study, overrides=options["set"] or {})
    return [functools.partial(load, region=name) for name in names]
