"""Figures of vaccine effectiveness."""

import math
import textwrap
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from autumn_my.results.figures import style
from autumn_my.results.wording import label

MOST_ROWS = 80
_LOWEST_SHOWN = -150
_AXIS = "Effectiveness (%), with 95% interval"


def heading(outcome: str, effect: str) -> str:
    return f"{label(outcome)}, {'among cases' if effect == 'among_cases' else 'overall'}"


def with_interval(ve: float, lower: float, upper: float) -> str:
    """51.4 (36.0, 63.1). Nothing is rounded up to 100, which would claim certainty."""
    if math.isnan(ve):
        return "not estimable"
    shown = [f"{min(v, 99.9) if v < 100 else v:.1f}".replace("-", "−") for v in (ve, lower, upper)]
    return shown[0] if math.isnan(lower) else f"{shown[0]} ({shown[1]}, {shown[2]})"


def is_minor(table: pd.DataFrame) -> pd.Series:
    """Brands and subgroups without an estimate, which would crowd out those with one."""
    return table["ve"].isna() & (table["group"] != table["status"])


def forest_plot(table: pd.DataFrame, title: str) -> Figure:
    """A line for each row of ve.csv, with the crude estimate under the adjusted one."""
    shown = table[~is_minor(table)].head(MOST_ROWS)
    blocks = shown.groupby(["outcome", "effect"], sort=False)
    lines = len(shown) + len(blocks)
    figure = style.new_figure(10, 2.0 + 0.3 * lines)
    axes = figure.subplots()
    lowest = shown[["ve", "lower", "crude_ve"]].min().min()
    left = max(min(0.0, lowest), _LOWEST_SHOWN) - 5
    names: list[str] = []
    values, headings = [], []
    for (outcome, effect), rows in blocks:
        headings.append(len(names))
        names.append(heading(outcome, effect))
        values.append("")
        for row in rows.itertuples():
            _draw_row(axes, row, len(names), left)
            names.append(textwrap.shorten(row.group, 60, placeholder="…") or row.group[:60])
            values.append(with_interval(row.ve, row.lower, row.upper))
    axes.axvline(0, color=style.GREY, linewidth=0.8)
    axes.set(xlim=(left, 102), ylim=(lines - 0.3, -0.7), xlabel=_AXIS)
    axes.grid(axis="x", color=style.RULE, linewidth=0.6)
    axes.set_yticks(range(lines), list(map(style.plain, names)))
    for line in headings:
        axes.get_yticklabels()[line].set_fontweight("bold")
    numbers = axes.secondary_yaxis("right")
    numbers.set_yticks(range(lines), values)
    numbers.spines["right"].set_visible(False)
    for each in (axes, numbers):
        each.tick_params(axis="y", length=0)
    if ((shown["adjusted_for"] != "") & shown["crude_ve"].notna()).any():
        keys = [
            Line2D([], [], color=style.BLUE, marker="s", label="adjusted"),
            Line2D([], [], color=style.GREY, marker="o", mfc="white", lw=0.8, label="crude"),
        ]
        axes.legend(handles=keys, ncols=2, loc="lower right", bbox_to_anchor=(1, 1), frameon=False)
    hidden = len(table) - len(shown)
    _caption(figure, title, table, f" ve.csv has {hidden} more groups." * bool(hidden))
    return figure


def _draw_row(axes: Axes, row: Any, line: float, left: float) -> None:
    if math.isnan(row.ve):
        reason = textwrap.shorten(row.note.removeprefix("not estimable: "), 75, placeholder="…")
        backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        axes.text(left + 1, line, reason, va="center", size=8, color=style.GREY, bbox=backing)
        return
    marks = [(line, row.ve, row.lower, row.upper, style.BLUE, "s", style.BLUE, 1.8)]
    if row.adjusted_for and not math.isnan(row.crude_ve):
        crude = (row.crude_ve, row.crude_lower, row.crude_upper)
        marks.append((line + 0.3, *crude, style.GREY, "o", "white", 0.8))
    edge = left + 1.5
    for height, centre, lower, upper, colour, marker, face, width in marks:
        axes.plot([max(lower, edge), max(upper, edge)], [height] * 2, color=colour, lw=width)
        if centre >= edge:
            axes.plot(centre, height, marker=marker, color=colour, mfc=face, markersize=4.5)
        if min(centre, lower) < edge:
            axes.plot(edge, height, marker="<", color=colour, markersize=4.5)


def _caption(figure: Figure, title: str, table: pd.DataFrame, more: str = "") -> None:
    first = table.iloc[0]
    terms = f"Adjusted for {first['adjusted_for']}." if first["adjusted_for"] else "Not adjusted."
    text = textwrap.fill(f"{terms} {first['bias']}{more}", 150)
    figure.suptitle(title, x=0.01, ha="left", fontweight="bold", color=style.INK)
    figure.supxlabel(style.plain(text), x=0.01, ha="left", size=8.5, color=style.GREY)


def end_date_plot(table: pd.DataFrame) -> Figure:
    """Each status's estimate as more dates are included."""
    blocks = table.groupby(["outcome", "effect"], sort=False)
    figure = style.new_figure(10, 1.2 + 3.4 * len(blocks))
    panels = figure.subplots(len(blocks), squeeze=False)[:, 0]
    for axes, ((outcome, effect), rows) in zip(panels, blocks, strict=True):
        for index, (group, own) in enumerate(rows.groupby("group", sort=False)):
            colour, dates = style.colour(index), own["end_date"]
            axes.fill_between(dates, own["lower"], own["upper"], color=colour, alpha=0.15, lw=0)
            axes.plot(dates, own["ve"], ".-", color=colour, label=style.plain(group))
        axes.axhline(0, color=style.GREY, linewidth=0.8)
        axes.set_ylim(max(axes.get_ylim()[0], _LOWEST_SHOWN), 100)
        axes.set(xlabel="Last date included", ylabel=_AXIS)
        axes.set_title(style.plain(heading(outcome, effect)), loc="left")
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
        style.date_axis(axes)
    _caption(figure, "Vaccine effectiveness as the end date moves", table)
    return figure
