"""The model against its targets, and against what it was not fitted to."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from autumn_my.results.figures import style
from autumn_my.results.files.fit_table import closeness
from autumn_my.results.report import drawing
from autumn_my.results.report.blocks import Block, Gallery, Picture, Table, Text
from autumn_my.results.report.folder import Results
from autumn_my.results.wording import day, label

_LEVELS = ["q05", "q50", "q95"]
_PSEUDO = (
    "This fit uses the published pseudo-likelihood, in which a whole series weighs as much as one "
    "observation. Its bands are wide by design, so a high share inside them proves little."
)


def _targets(results: Results) -> dict[str, pd.DataFrame]:
    table = results.table("fit.csv", "target", "date", "observed", *_LEVELS)
    table["date"] = pd.to_datetime(table["date"], errors="coerce")
    return dict(list(table.groupby("target", sort=False)))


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
        yield Gallery([_picture(results, name, rows) for name, rows in targets.items()])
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
        dates = f"{day(fit['date'].min())} to {day(fit['date'].max())}"
        typical = "–" if np.isnan(error) else f"{error:.0%}"
        rows.append([label(name), typical, f"{inside:.0%}", f"{len(fit):,}", dates])
    header = ["Target", "Median error", "Inside the 90% band", "Observations", "Dates"]
    return Table("How close the fit is", header, rows)


def _picture(results: Results, name: str, fit: pd.DataFrame) -> Picture:
    settings = _settings(results, name)
    output, period = settings.get("output") or name, settings.get("period", "day")
    share = output.endswith("_share") or output == "detection"
    if share or output.endswith("_occupancy") or output.startswith("reproduction"):
        title = label(name) + ("" if period == "day" else f", mean of each {period}")
    else:
        title = f"{label(name)} per {period}"
    figure, axes = drawing.panel(title)
    # At its last day, June's figure would sit on the tick for July.
    dates = fit["date"] - pd.Timedelta(days={"week": 3, "month": 15}.get(period, 0))
    drawing.band(axes, dates, fit[_LEVELS].to_numpy().T, style.BLUE, "Model")
    size = 2 if len(fit) > 150 else 3.5
    axes.plot(dates, fit["observed"], "o", color=style.INK, markersize=size, label="Data")
    drawing.finish(axes, share=share)
    return Picture(f"fit_{name}", f"{title}: the data against the model.", figure)
