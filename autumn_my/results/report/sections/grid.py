"""Heat maps of scenario grids."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from autumn_my.results.figures import style
from autumn_my.results.report.blocks import Block, Gallery, Picture, Text
from autumn_my.results.report.comparison import Comparison
from autumn_my.results.report.folder import Results
from autumn_my.results.wording import count, label, number

MOST_PANELS = 12
MOST_TICKS = 10
MOST_GRIDS = 4
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_NULL = ("null", "Null", "NULL", "~")


def blocks(results: Results) -> Iterator[Block]:
    if results.measures is None:
        return
    labels = results.measures["scenario"].to_dataframe("name")
    labels = labels[labels["family"] != ""]
    # Two files may share a name and still have different axes.
    axes = labels["definition"].map(lambda each: str(list(json.loads(each)["grid_point"])))
    families = list(labels.groupby(["family", axes], sort=False))
    for index, ((family, _), members) in enumerate(families[:MOST_GRIDS], start=1):
        points = _points(members)
        yield Text(f"{family}: {len(points):,} scenarios. Each cell is one scenario's median.")
        yield Gallery(list(_pictures(Comparison(results), points, index)), wide=True)
    if len(families) > MOST_GRIDS:
        yield Text(f"{len(families) - MOST_GRIDS} more grids are in summary.csv.", "aside")


def _points(members: pd.DataFrame) -> pd.DataFrame:
    """A column for each axis. Its values are read from the names, which alone keep a % sign."""
    values = [json.loads(each)["grid_point"] for each in members["definition"]]
    pattern = re.compile(",".join(f"{re.escape(key)}=(.*)" for key in values[0]), re.DOTALL)
    inside = members.index.str[len(members["family"].iloc[0]) + 1 : -1]
    written = inside.str.extract(pattern)
    columns = {}
    for place, key in enumerate(values[0]):
        texts = dict(zip(written[place], (each[key] for each in values), strict=True))
        columns[label(key)] = pd.Categorical(written[place], _in_order(texts), ordered=True)
    return pd.DataFrame(columns, members.index)


def _in_order(values: dict[str, Any]) -> list[str]:
    """Numbers and dates rise, after any `null`. Words stay as they were listed."""

    def rank(text: str) -> tuple[int, Any]:
        if isinstance(value := values[text], int | float):
            return 1, value
        return (2, value) if _DATE.fullmatch(value) else (0 if text in _NULL else 3, 0)

    return sorted(values, key=rank)


def _pictures(comparison: Comparison, points: pd.DataFrame, index: int) -> Iterator[Picture]:
    if points.shape[1] < 2:
        points = points.assign(**{" ": ""})
    across, up, *rest = points.columns
    panels = list(points.groupby(rest, observed=True)) if rest else [((), points)]
    spaced = np.unique(np.linspace(0, len(panels) - 1, MOST_PANELS).round().astype(int))
    thinned = f" {len(spaced)} of {len(panels)} panels are shown." * (len(spaced) < len(panels))
    titles = {
        f"{comparison.burden}_averted": f"{comparison.heading} averted",
        comparison.peak: comparison.peak_label,
    }
    if comparison.results.dated_beds is not None:
        titles["icu_capacity_exceeded_days"] = "Days over ICU capacity"
    if comparison.has_measures:
        titles["days_under_measures"] = "Days under measures"
    for measure, title in titles.items():
        medians = comparison.summary[measure]["median"]
        if "days" in measure and not (medians[points.index] > 0).any():
            continue
        sheets = {
            _panel_title(rest, place): _sheet(rows, medians, up, across)
            for place, rows in (panels[each] for each in spaced)
        }
        scale: tuple[float | None, str]
        if measure.endswith("_averted"):
            other = comparison.against(list(points.index))
            title += f" against {other}" * (not comparison.all_from_baseline)
            scale, caption = (0, "RdBu"), f"Blue is better than {other}, and red is worse."
        elif measure == comparison.peak and comparison.leads_with_icu and comparison.capacity:
            caption = f"Red is over the capacity of {comparison.capacity:,.0f} beds."
            scale = (comparison.capacity, "RdBu_r")
        else:
            scale, caption = (None, "cividis_r"), "Darker is higher."
        figure = _heat_maps(title, sheets, *scale)
        yield Picture(f"grid_{index}_{measure}", f"{title}. {caption}{thinned}", figure)


def _panel_title(keys: list[str], values: tuple[Any, ...]) -> str:
    return "\n".join(f"{key} = {_tick(value)}" for key, value in zip(keys, values, strict=True))


def _sheet(points: pd.DataFrame, medians: pd.Series, up: str, across: str) -> pd.DataFrame:
    sheet = medians[points.index].groupby([points[up], points[across]], observed=True).first()
    return sheet.unstack()


def _tick(text: str) -> str:
    try:
        return number(float(text), digits=7)
    except ValueError:
        return "not set" if text in _NULL else text[:24]


def _heat_maps(
    title: str, sheets: dict[str, pd.DataFrame], centre: float | None, colours: str
) -> Figure:
    values = np.concatenate([sheet.to_numpy().ravel() for sheet in sheets.values()])
    low, high = np.nanmin(values), np.nanmax(values)
    reach = max(abs(low - (centre or 0)), abs(high - (centre or 0))) or 1
    norm = Normalize(low, high) if centre is None else Normalize(centre - reach, centre + reach)
    columns = len(sheets) if len(sheets) <= 3 else 2 if len(sheets) == 4 else 3
    rows = -(-len(sheets) // columns)
    figure = style.new_figure(10.5, 0.5 + 2.9 * rows)
    figure.suptitle(style.plain(title), x=0.005, ha="left", fontweight="bold", color=style.INK)
    for place, (name, sheet) in enumerate(sheets.items(), start=1):
        axes = figure.add_subplot(rows, columns, place)
        image = axes.imshow(sheet, cmap=colours, norm=norm, origin="lower", aspect="auto")
        axes.set_title(style.plain(name), fontsize=10)
        _label_axes(axes, sheet)
        if sheet.shape[1] * columns <= 15 and len(sheet) <= MOST_TICKS:
            _write_values(axes, sheet.to_numpy(), image.to_rgba(sheet.to_numpy()))
    ticks = FuncFormatter(lambda value, _: count(value))
    bar = figure.colorbar(image, ax=figure.axes, format=ticks, aspect=20 * rows, pad=0.02)
    bar.ax.set_ylim(*((low, high) if low < high else (norm.vmin, norm.vmax)))
    return figure


def _label_axes(axes: Axes, sheet: pd.DataFrame) -> None:
    for axis, values in ((axes.xaxis, sheet.columns), (axes.yaxis, sheet.index)):
        places = range(0, len(values), -(-len(values) // (MOST_TICKS // 2 + 1)))
        axis.set_ticks(places, [style.plain(_tick(values.tolist()[each])) for each in places])
        axis.set_label_text(style.plain(values.name))


def _write_values(axes: Axes, values: np.ndarray, colours: np.ndarray) -> None:
    for (row, column), value in np.ndenumerate(values):
        ink = "white" if colours[row, column, :3] @ (0.3, 0.59, 0.11) < 0.5 else style.INK
        text = count(value).replace(" million", "m")
        axes.text(column, row, text, ha="center", va="center", color=ink, fontsize=8.5)
