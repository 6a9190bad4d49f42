"""The picture of an optimised plan: who is vaccinated when, and how the simple rules compare."""

import textwrap

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from autumn_my.results.figures.style import (
    BLUE,
    GREY,
    INK,
    RULE,
    count_axis,
    date_axis,
    new_figure,
    plain,
)
from autumn_my.results.files.plan import MEASURES, comparison_table
from autumn_my.results.wording import count, label


def plan_figure(result: xr.Dataset) -> Figure:
    figure = new_figure(10.5, 7)
    panels = figure.subplot_mosaic("DD;OE", height_ratios=(3, 2))
    _doses(panels["D"], result)
    _comparison(panels["O"], panels["E"], result)
    figure.suptitle(plain(result.attrs["title"]), color=INK, x=0.01, ha="left", fontweight="bold")
    note = textwrap.fill(f"{result.attrs['description']} {result.attrs['warning']}", 150)
    figure.supxlabel(plain(note), color=GREY, x=0.01, ha="left", fontsize=9)
    return figure


def _doses(axes: Axes, result: xr.Dataset) -> None:
    daily = result["daily_doses"].sel(strategy="plan").to_numpy()
    weeks = result["week"].to_numpy()
    edges = np.append(weeks, weeks[-1] + np.timedelta64(int(result["week_length"][-1]), "D"))
    axes.stackplot(
        edges,
        np.vstack([daily, daily[-1]]).T,
        labels=result["age_group"].to_numpy(),
        colors=colormaps["viridis_r"](np.linspace(0, 1, daily.shape[1])),
        step="post",
        linewidth=0,
    )
    axes.axhline(result.attrs["daily_supply"], color=INK, linestyle="--", label="Supply")
    axes.set(xlim=edges[[0, -1]], ylabel="Doses per day")
    axes.legend(title="Age", reverse=True, frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    date_axis(axes)
    count_axis(axes)


def _comparison(outcome: Axes, excess: Axes, result: xr.Dataset) -> None:
    objective, table = result.attrs["objective"], comparison_table(result)
    rows = table[table["measure"] == objective]
    _bars(outcome, rows[["strategy", "mean", "lower", "upper"]].to_numpy())
    name = f"{MEASURES[objective]} ({result[objective].units})"
    outcome.set_title(plain(name), loc="left", color=INK, fontsize=11)
    rules = rows[~rows["strategy"].isin(["plan", "no_rollout"])]
    _bars(
        excess, rules[["strategy", "excess_over_plan", "excess_lower", "excess_upper"]].to_numpy()
    )
    excess.set_title("More than the plan, draw by draw", loc="left", color=INK, fontsize=11)
    excess.axvline(0, color=GREY, linewidth=0.8)


def _bars(axes: Axes, rows: np.ndarray) -> None:
    for place, (strategy, mean, lower, upper) in enumerate(rows):
        axes.barh(place, mean, 0.65, color=BLUE if strategy == "plan" else "#AAB4BF")
        axes.hlines(place, lower, upper, color=INK, linewidth=1)
    names = [label(strategy).replace("rollout", "roll-out") for strategy in rows[:, 0]]
    axes.set_yticks(range(len(rows)), names)
    axes.invert_yaxis()
    axes.tick_params(axis="y", length=0)
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: count(value)))
    axes.grid(axis="x", color=RULE, linewidth=0.6)
