"""A folder of results, read as far as it is needed."""

import json
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from autumn_my.analysis.scenarios.age_groups import COUNTED, SUFFIX, group_labels
from autumn_my.analysis.scenarios.observed import OBSERVED
from autumn_my.errors import InputError
from autumn_my.results.files import store
from autumn_my.results.files.compact import TOGETHER

NETCDF = ("posterior", "scenarios", "prcc", "sobol", "forecast", "backtest", "hindcast", "plan")
_OTHER_RESULTS = ("policy.json", "ve.csv", "exploratory.png")
_TEXT = (
    "scenario",
    "target",
    "parameter",
    "check",
    "group",
    "horizon",
    "note",
    "adjusted_for",
    "compared_with",
)
_AXES = ("date", "age", "age_group")
_USUALLY_BY_GROUP = ("admissions", "infections", "notifications", "deaths")
LEVELS = (0.025, 0.5, 0.975)
MOST_SCENARIOS = 24


class Results:
    """Anything may be absent: a table is then empty, and the rest is None."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def has(self, name: str) -> bool:
        return (self.folder / name).is_file()

    def any(self) -> bool:
        return any(map(self.has, (*(f"{stem}.nc" for stem in NETCDF), *_OTHER_RESULTS)))

    def table(self, name: str, *columns: str) -> pd.DataFrame:
        if not self.has(name):
            return pd.DataFrame(columns=list(columns))
        return store.read_csv(self.folder / name, columns, text=_TEXT)

    @cached_property
    def attributes(self) -> dict[str, dict[Any, Any]]:
        """Of each netCDF file that is present, by its stem."""
        found = {}
        for stem in NETCDF:
            if self.has(f"{stem}.nc"):
                with store.opened(self.folder / f"{stem}.nc") as tree:
                    found[stem] = dict(tree.attrs)
        return found

    def study_of(self, stem: str) -> dict[str, Any]:
        """A file's study as plain data, so that any release can describe it."""
        return json.loads(self.attributes.get(stem, {}).get("study", "{}"))

    @cached_property
    def study(self) -> dict[str, Any]:
        return next(filter(None, map(self.study_of, ("scenarios", *NETCDF))), {})

    @property
    def outputs(self) -> list[str]:
        """Those that the study lists, the most important first. Empty if it reports all."""
        return self.study.get("outputs", [])

    @cached_property
    def region(self) -> str:
        return self.study.get("region") or (self.policy or {}).get("region") or self.folder.name

    @cached_property
    def policy(self) -> dict[str, Any] | None:
        return store.read_json(self.folder / "policy.json") if self.has("policy.json") else None

    @cached_property
    def posterior(self) -> xr.DataTree | None:
        path = self.folder / "posterior.nc"
        return store.read_posterior(path) if path.is_file() else None

    @cached_property
    def hindcast(self) -> xr.Dataset | None:
        return store.read_netcdf(self.folder / "hindcast.nc") if self.has("hindcast.nc") else None

    @cached_property
    def later_data(self) -> dict[str, pd.Series]:
        """By output: the means of the weeks after the cut-off, each amid its reported days."""
        with store.opened(self.folder / "scenarios.nc") as tree:
            daily = {
                str(name).removeprefix(OBSERVED): each.to_series().dropna()
                for name, each in tree.data_vars.items()
                if str(name).startswith(OBSERVED)
            }
        return {name: _weekly_means(each, self.study["cutoff"]) for name, each in daily.items()}

    @cached_property
    def measures(self) -> xr.Dataset | None:
        """Every scenario's labels, and its peaks and totals by draw."""
        if not self.has("scenarios.nc"):
            return None
        with store.opened(self.folder / "scenarios.nc") as tree:
            dataset = tree.to_dataset()
            return dataset.drop_dims(dataset.sizes.keys() - {"scenario", "draw"}).load()

    @cached_property
    def dated_beds(self) -> pd.DataFrame | None:
        """ICU beds on (date, scenario), if a date or a scenario changes them."""
        with store.opened(self.folder / "scenarios.nc") as tree:
            beds = tree.to_dataset().get("icu_capacity")
            return None if beds is None else pd.DataFrame(beds.to_pandas()).T

    @property
    def age_groups(self) -> list[str]:
        lowest = json.loads(self.attributes["scenarios"].get("age_groups", "[]"))
        return group_labels(lowest) if lowest else []

    @cached_property
    def by_group(self) -> list[str]:
        """What age groups divide, the most important first."""
        return [name for name in self.outputs or _USUALLY_BY_GROUP if name in COUNTED]

    @cached_property
    def weekly_by_group(self) -> xr.DataArray:
        """The first, on (level, scenario, week, age group), from the first day compared."""
        with store.opened(self.folder / "scenarios.nc") as tree:
            weekly = tree.to_dataset()[f"weekly_{self.by_group[0]}{SUFFIX}"].sel(
                scenario=self.shown,
                statistic=["lower", "median", "upper"],
                week=slice(tree.attrs["summary_from"], None),
            )
            return weekly.transpose("statistic", ...).load()

    @cached_property
    def summary(self) -> dict[str, pd.DataFrame]:
        """By measure: the median, lower and upper of each scenario."""
        columns = ["median", "lower", "upper"]
        table = self.table("summary.csv", "scenario", "measure", "units", *columns)
        found = {}
        try:
            for measure, rows in table.set_index("scenario").groupby("measure", sort=False):
                parse = pd.to_datetime if rows["units"].iloc[0] == "date" else pd.to_numeric
                found[str(measure)] = rows[columns].apply(parse)
        except ValueError as error:
            raise self._stale_summary() from error
        names = [] if self.measures is None else list(self.measures["scenario"].values)
        if names and (not found or any(list(rows.index) != names for rows in found.values())):
            raise self._stale_summary()
        return found

    def _stale_summary(self) -> InputError:
        return InputError(
            f"{self.folder / 'summary.csv'}: is missing, or does not match scenarios.nc. "
            "Run `autumn-my scenarios` again with --force."
        )

    @cached_property
    def shown(self) -> list[str]:
        """The scenarios to name one by one. A large grid is left to its heat map."""
        if self.measures is None:
            return []
        names = self.measures["scenario"].values
        if len(names) > MOST_SCENARIOS:
            names = names[self.measures["family"].values == ""]
        return [str(name) for name in names[:MOST_SCENARIOS]]

    @cached_property
    def bands(self) -> xr.Dataset:
        """The shown scenarios' outputs on (level, scenario, date or age), read one at a time."""
        if not self.shown:
            return xr.Dataset()
        with store.opened(self.folder / "scenarios.nc") as tree:
            dataset = tree.to_dataset().sel(scenario=self.shown)
            bands = {
                str(name).removesuffix("_quantiles"): _band(output)
                for name, output in dataset.data_vars.items()
                if output.ndim == 3
            }
            axes = {name: dataset[name].values for name in _AXES if name in dataset}
        return xr.Dataset(bands, {"scenario": self.shown, **axes})

    def subfolders(self) -> list["Results"]:
        inside = (Results(path) for path in sorted(self.folder.iterdir()) if path.is_dir())
        found = [results for results in inside if results.any()]
        if len({results.region for results in found}) < len(found):
            for results in found:
                results.region = results.folder.name
        return found


def _weekly_means(daily: pd.Series, cutoff: str) -> pd.Series:
    weeks = (pd.DatetimeIndex(daily.index) - pd.Timestamp(cutoff)).days.to_numpy() - 1
    means = daily.rename("value").reset_index().groupby(weeks // 7).mean()
    return pd.Series(means["value"].to_numpy(), pd.DatetimeIndex(means["date"]).round("D"))


def _band(output: xr.DataArray) -> xr.Variable:
    if "quantile" in output.dims:
        levels = output.sel(quantile=list(LEVELS)).values.swapaxes(0, 1)
    else:
        # Scenarios that are compressed together are read together.
        some = (output[at : at + TOGETHER].values for at in range(0, len(output), TOGETHER))
        levels = np.concatenate([np.quantile(each, LEVELS, axis=1) for each in some], axis=1)
    return xr.Variable(("level", "scenario", output.dims[-1]), levels, output.attrs)
