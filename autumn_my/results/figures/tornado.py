"""Tornado plots of a sensitivity analysis: one panel for each mobility return."""

import textwrap
from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from autumn_my.results.figures.style import (
    BLUE,
    GREY,
    INK,
    PALETTE,
    RULE,
    VERMILION,
    new_figure,
    plain,
)
from autumn_my.results.wording import label

MOST_BARS = 16
_PANELS_IN_A_ROW = 3


def prcc_figure(
    table: pd.DataFrame, description: str, caveat: str, varied: Collection[str] = ()
) -> Figure:
    figure = new_figure()
    for axes, rows in _panels(figure, table, "prcc", description, caveat, varied):
        colours = np.where(rows["prcc"] < 0, BLUE, VERMILION)
        _bars(axes, np.arange(len(rows)), rows["prcc"], rows["lower"], rows["upper"], 0.7, colours)
        axes.set(
            xlim=(-1, 1), xticks=np.linspace(-1, 1, 5), xlabel="← lowers     PRCC     raises →"
        )
    return figure


def sobol_figure(
    table: pd.DataFrame, description: str, caveat: str, varied: Collection[str] = ()
) -> Figure:
    figure = new_figure()
    orders = {"first_order": (-0.18, BLUE), "total": (0.18, PALETTE[4])}
    for axes, rows in _panels(figure, table, "total", description, caveat, varied):
        for order, (shift, colour) in orders.items():
            ends = rows[f"{order}_lower"], rows[f"{order}_upper"]
            _bars(axes, np.arange(len(rows)) + shift, rows[order], *ends, 0.36, colour)
        axes.set(xlim=(-0.05, max(1, table["total"].max())), xlabel="Share of the variance")
    first = figure.axes[0]
    first.legend(first.containers, ["Alone", "With interactions"], loc="lower right", frameon=False)
    return figure


def _bars(
    axes: Axes,
    places: np.ndarray,
    values: pd.Series,
    lower: pd.Series,
    upper: pd.Series,
    height: float,
    colour: str | np.ndarray,
) -> None:
    axes.barh(places, values.fillna(0), height, color=colour)
    axes.hlines(places, lower, upper, color=INK, linewidth=1)


def _panels(
    figure: Figure,
    table: pd.DataFrame,
    strength: str,
    description: str,
    caveat: str,
    varied: Collection[str],
) -> Iterator[tuple[Axes, pd.DataFrame]]:
    """Each panel with its rows. All list the inputs in one order, so that they can be compared."""
    sizes = table[strength].abs().groupby(table["parameter"], sort=False).mean()
    ranked = sizes.sort_values(ascending=False, kind="stable").index
    # The varied inputs are what was asked about, so they are shown however weak.
    is_varied = ranked.isin(varied)
    order = ranked[is_varied | (np.cumsum(~is_varied) <= MOST_BARS - is_varied.sum())]
    bold = set() if is_varied.all() else set(ranked[is_varied])
    groups = list(table.groupby("mobility_return", dropna=False, sort=False))
    lines = -(-len(groups) // _PANELS_IN_A_ROW)
    figure.set_size_inches(10.5, 1.1 + lines * (0.9 + max(0.29 * len(order), 1.8)))
    caveat = caveat.strip() + " Inputs in bold were varied, and the rest are fitted." * bool(bold)
    if len(sizes) > len(order):
        shown, of = len(order) - len(bold), len(sizes) - len(bold)
        caveat += f" The {shown} strongest of {of} {'fitted ' * bool(bold)}inputs are shown."
    figure.suptitle(_wrapped(description, 100), color=INK, x=0.01, ha="left", fontweight="bold")
    note = _wrapped(f"Lines are 95% intervals. {caveat}", 150)
    figure.supxlabel(note, color=GREY, x=0.01, ha="left", fontsize=9)
    for place, (share, rows) in enumerate(groups):
        axes = figure.add_subplot(lines, min(len(groups), _PANELS_IN_A_ROW), place + 1)
        axes.set_yticks(range(len(order)), [plain(label(name)) for name in order])
        for name, text in zip(order, axes.get_yticklabels(), strict=False):
            text.set_fontweight("bold" if name in bold else "normal")
        axes.tick_params(axis="y", length=0, labelleft=place % _PANELS_IN_A_ROW == 0)
        axes.set_ylim(len(order) - 0.5, -0.5)
        axes.axvline(0, color=GREY, linewidth=0.8)
        axes.grid(axis="x", color=RULE, linewidth=0.6)
        if pd.notna(share):
            axes.set_title(f"{100 * share:g}% return of mobility", color=INK, fontsize=11)
        yield axes, rows.set_index("parameter").loc[order]


def _wrapped(text: str, width: int) -> str:
    return plain(textwrap.fill(text, width))
