"""The cost-effectiveness plane, and the chance that each option is best."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from autumn_my.analysis.costs.cost_effectiveness import Options
from autumn_my.analysis.costs.figures import Figures
from autumn_my.results.figures import style
from autumn_my.results.report import drawing
from autumn_my.results.report.blocks import Picture
from autumn_my.results.wording import count, short_count

MOST_DOTS = 300
_SHORT = FuncFormatter(lambda value, _: short_count(value))


def plane(options: Options, colours: dict[str, str], figures: Figures, index: int) -> Picture:
    figure, axes = drawing.panel("Cost-effectiveness plane")
    for name, colour in colours.items():
        place = options.names.index(name)
        averted, cost = options.averted[place], options.extra_cost[place]
        axes.scatter(averted[:MOST_DOTS], cost[:MOST_DOTS], 7, colour, alpha=0.3, linewidths=0)
        mark: dict[str, Any] = {"edgecolors": "white", "zorder": 3 + (not place)}
        text = drawing.legend_text(name)
        axes.scatter(averted.mean(), cost.mean(), 55, colour, marker="D", label=text, **mark)
    for rule in (axes.axhline, axes.axvline):
        rule(0, color=style.GREY, linewidth=0.8)
    limits = {"xlim": axes.get_xlim(), "ylim": axes.get_ylim()}
    caption = f"Each dot is one run against {options.names[0]}, and each diamond is a mean."
    if willingness := figures.values.get("willingness_to_pay"):
        ends = np.array(limits["xlim"])
        axes.plot(ends, willingness * ends, color=style.GREY, linestyle="--", linewidth=1)
        caption += (
            " Below the dashed line an option is worth its cost, at "
            f"{count(willingness)} {figures.currency} a DALY."
        )
    _label(axes, "DALYs averted", f"Extra cost ({figures.currency})", figures)
    axes.set(**limits)
    axes.yaxis.set_major_formatter(_SHORT)
    return Picture(f"cost_effectiveness_plane_{index}", caption, figure)


def acceptability(
    options: Options, colours: dict[str, str], figures: Figures, index: int
) -> Picture:
    figure, axes = drawing.panel("Chance that each option is best")
    willingness = figures.values.get("willingness_to_pay", 0)
    # Far enough to see the last change of the best option, unless that would hide the given value.
    furthest = 1.5 * np.nanmax(options.best_from())
    if willingness:
        furthest = np.clip(furthest, 2 * willingness, 10 * willingness)
        axes.axvline(willingness, color=style.GREY, linestyle="--", linewidth=1)
    typical = np.abs(options.extra_cost).mean() / (np.abs(options.averted).mean() or 1)
    values = np.linspace(0, furthest or 2 * typical or 1, 121)
    chances = np.array([options.chance_best(value) for value in values])
    for name, colour in colours.items():
        own = chances[:, options.names.index(name)]
        axes.plot(values, own, color=colour, linewidth=1.7, label=drawing.legend_text(name))
    across = f"Willingness to pay ({figures.currency} per DALY)"
    _label(axes, across, "", figures, share=True)
    axes.set(xlim=values[[0, -1]], ylim=(-0.02, 1.02))
    caption = (
        "The share of runs in which each has the highest net benefit, among "
        f"{options.names[0]} and the options counted from it."
    )
    return Picture(f"cost_effectiveness_acceptability_{index}", caption, figure)


def _label(axes: Axes, across: str, up: str, figures: Figures, share: bool = False) -> None:
    drawing.finish(axes, share=share, dated=False)
    axes.set(xlabel=style.plain(across), ylabel=style.plain(up))
    axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.xaxis.set_major_formatter(_SHORT)
    if figures.assumed:
        axes.set_title("Assumed figures", loc="right", color=style.GREY, fontsize=8.5)
