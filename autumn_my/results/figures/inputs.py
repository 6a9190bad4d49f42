"""The figure of `data check`: a panel for each input, on the study's own dates."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from autumn_my.config.study import Study
from autumn_my.inputs.review import Review
from autumn_my.results.figures import style
from autumn_my.results.wording import count, label

_COLUMNS = 3
_MARGIN = pd.Timedelta(days=28)
_UNITS = {
    "flow": "per day",
    "parts": "per day",
    "stock": "on each day",
    "shares": "share of the total",
    "mobility": "a normal day is 1",
    "contacts": "per person per day",
}


def inputs_figure(study: Study, reviews: Sequence[Review]) -> Figure:
    columns = min(len(reviews), _COLUMNS)
    rows = -(-len(reviews) // columns)
    figure = style.new_figure(max(4.6 * columns, 7), 3 * rows + 0.8)
    figure.suptitle(
        style.plain(f"{study.region}: the inputs of {study.name}"),
        fontweight="bold",
        color=style.INK,
    )
    figure.supxlabel(
        "Grey: before the start or after the cut-off. Orange: no record.",
        fontsize=9,
        color=style.GREY,
    )
    for place, each in enumerate(reviews, start=1):
        axes = figure.add_subplot(rows, columns, place)
        if each.shape == "population":
            _population(axes, each.values.iloc[:, 0])
        elif each.shape == "contacts":
            _contacts(figure, axes, each.values)
        else:
            _dated(axes, study, each)
        units = _UNITS.get(each.shape) or f"{count(each.values.to_numpy().sum())} in all"
        axes.set_title(style.plain(f"{label(each.name)}, {units}"), loc="left", fontsize=11)
    return figure


def _population(axes: Axes, people: pd.Series) -> None:
    axes.bar(people.index, people, width=4.6, align="edge", color=style.BLUE)
    axes.set_xlabel("Age (the last band is 80+)")
    style.count_axis(axes)


def _contacts(figure: Figure, axes: Axes, matrix: pd.DataFrame) -> None:
    edges = np.append(matrix.index, matrix.index[-1] + 5)
    cells = axes.pcolormesh(edges, edges, matrix.to_numpy(), cmap="Blues", vmin=0)
    axes.set(xlabel="Age of the contact", ylabel="Age of the person")
    figure.colorbar(cells, cax=axes.inset_axes((1.02, 0, 0.04, 1)))


def _dated(axes: Axes, study: Study, each: Review) -> None:
    start, cutoff = pd.Timestamp(study.start), pd.Timestamp(study.cutoff)
    first, last = start - _MARGIN, cutoff + _MARGIN
    values = each.values.loc[first:last]
    is_crowded = len(values.columns) > len(style.PALETTE)
    for index, (name, line) in enumerate(values.items()):
        colour = colormaps["viridis"](index / len(values.columns)) if is_crowded else None
        # A value between two gaps has no line to show it.
        is_alone = line.notna() & line.shift().isna() & line.shift(-1).isna()
        axes.plot(
            line.index,
            line,
            color=colour or style.colour(index),
            linewidth=1,
            marker=".",
            markevery=(is_alone | (each.shape == "shares")).tolist(),
            label=style.plain(label(str(name)).strip()),
        )
    for opens, closes in ((first, start), (cutoff, last)):
        axes.axvspan(opens, closes, color=style.RULE, alpha=0.6, linewidth=0)
    half = pd.Timedelta(hours=12)
    for opens, closes in each.gaps:
        axes.axvspan(opens - half, closes + half, color=style.PALETTE[4], alpha=0.3, linewidth=0)
    axes.set_xlim(first, last)
    style.date_axis(axes)
    style.count_axis(axes)
    if each.shape == "shares":
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    if len(values.columns) > 1:
        axes.legend(fontsize=7, ncols=1 + is_crowded, framealpha=0.7, edgecolor="none")
