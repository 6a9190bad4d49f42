"""The model against its targets, one picture for each."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from autumn_my.config.blocks.targets import SEROPREVALENCE
from autumn_my.results.figures import style
from autumn_my.results.files.fit_table import closeness
from autumn_my.results.report import drawing
from autumn_my.results.report.blocks import Block, Gallery, Picture, Table, Text
from autumn_my.results.report.folder import Results
from autumn_my.results.wording import day, label

_LEVELS = ["q05", "q50", "q95"]
_LONGEST_BRIDGE = 15
"""In usual steps between observations."""
_PSEUDO = (
    "This fit uses the published pseudo-likelihood, in which a whole series weighs as much as one "
    "observation. Its bands are wide by design, so a high share inside them proves little."
)


def _targets(results: Results) -> dict[str, pd.DataFrame]:
    """In `fit.csv`, a group follows its target's name after a space."""
    table = results.table("fit.csv", "target", "date", "observed", *_LEVELS)
    table["date"] = pd.to_datetime(table["date"], errors="coerce")
    parts = table["target"].astype(str).str.partition(" ").reindex(columns=[0, 2])
    return dict(list(table.assign(target=parts[0], group=parts[2]).groupby("target", sort=False)))


def _settings(results: Results, target: str) -> dict[str, str]:
    """A target goes by its key, or by its output where no other target has the same."""
    targets = results.study_of("posterior").get("targets", {})
    by_output = (each for each in targets.values() if each.get("output") == target)
    return targets.get(target) or next(by_output, {})


def blocks(results: Results) -> Iterator[Block]:
    if targets := _targets(results):
        yield Text(
            "Dots are the data. The line is the model's median, and the band should hold about 90% "
            "of the dots: it includes the noise of reporting."
        )
        yield Gallery([each for pair in targets.items() for each in _pictures(results, *pair)])
        yield accuracy(results)
        if any(_settings(results, name).get("likelihood") == "pseudo" for name in targets):
            yield Text(_PSEUDO, "aside")
    yield from drawing.written_picture(
        results, "exploratory.png", "Estimates from the data alone, before any fit."
    )


def accuracy(results: Results) -> Table:
    rows = []
    for name, fit in _targets(results).items():
        error, inside = closeness(fit).loc[name]
        first, last = day(fit["date"].min()), day(fit["date"].max())
        dates = f"Up to {last}" if first == last else f"{first} to {last}"
        typical = "–" if np.isnan(error) else f"{error:.0%}"
        rows.append([_named(results, name), typical, f"{inside:.0%}", f"{len(fit):,}", dates])
    header = ["Target", "Median error", "Inside the 90% band", "Observations", "Dates"]
    return Table("How close the fit is", header, rows)


def _named(results: Results, target: str) -> str:
    disease = results.study_of("posterior").get("disease", {})
    is_partial = target.startswith("deaths") and disease.get("reported_deaths") is not None
    return label("reported_" * is_partial + target)


def _pictures(results: Results, name: str, fit: pd.DataFrame) -> Iterator[Picture]:
    is_survey = (_settings(results, name).get("output") or name) == SEROPREVALENCE
    if is_survey or fit["date"].nunique() == 1:
        yield _side_by_side(results, name, fit, is_survey)
    else:
        for group, rows in fit.groupby("group", sort=False):
            yield _over_time(results, name, str(group), rows)


def _side_by_side(results: Results, name: str, fit: pd.DataFrame, is_share: bool) -> Picture:
    title, last = _named(results, name), day(fit["date"].max())
    names = [label(group) if group else "All" for group in fit["group"]]
    if fit["date"].nunique() > 1:
        names = [f"{own}, {date:%b %Y}" for own, date in zip(names, fit["date"], strict=True)]
    figure, axes = drawing.panel(f"{title}, up to {last}")
    places, (lower, median, upper) = np.arange(len(fit)), fit[_LEVELS].to_numpy().T
    axes.bar(places, upper - lower, 0.5, lower, color=style.BLUE, alpha=0.3, label="Model")
    axes.hlines(median, places - 0.25, places + 0.25, color=style.BLUE)
    axes.plot(places, fit["observed"], "o", color=style.INK, markersize=3.5, label="Data")
    drawing.name_groups(axes, names)
    axes.set_xlim(-1, len(fit))
    axes.set_ylim(0, 1.1 * max(upper.max(), fit["observed"].max(), 1e-9))
    drawing.finish(axes, share=is_share or name.endswith("_share"), dated=False)
    return Picture(f"fit_{name}", f"{title}: the data against the model.", figure)


def _over_time(results: Results, name: str, group: str, fit: pd.DataFrame) -> Picture:
    settings = _settings(results, name)
    output, period = settings.get("output") or name, settings.get("period", "day")
    share = output.endswith("_share") or output == "detection"
    if share or output.endswith("_occupancy") or output.startswith("reproduction"):
        title = label(name) + ("" if period == "day" else f", mean of each {period}")
    else:
        title = f"{_named(results, name)} per {period}" + f": {label(group)}" * bool(group)
    figure, axes = drawing.panel(title)
    # At its last day, June's figure would sit on the tick for July.
    dates = fit["date"] - pd.Timedelta(days={"week": 3, "month": 15}.get(period, 0))
    # A line across months without reports would pass for the model's course in them.
    steps = dates.diff()
    gaps = np.flatnonzero(steps > _LONGEST_BRIDGE * steps.median())
    levels = np.insert(fit[_LEVELS].to_numpy(float), gaps, np.nan, axis=0).T
    along = np.insert(dates.to_numpy(), gaps, dates.to_numpy()[gaps])
    drawing.band(axes, along, levels, style.BLUE, "Model")
    size = 2 if len(fit) > 150 else 3.5
    axes.plot(dates, fit["observed"], "o", color=style.INK, markersize=size, label="Data")
    drawing.finish(axes, share=share)
    stem = "_".join(["fit", name, *re.findall(r"\w+", group)])
    return Picture(stem, f"{title}: the data against the model.", figure)
