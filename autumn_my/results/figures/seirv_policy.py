"""The cheapest trapezoid as `policy.json` and as a figure."""

import math
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from autumn_my.results.figures import style
from autumn_my.results.wording import count, number

_LOOKS = {
    "optimal": ("Cheapest trapezoid", style.BLUE),
    "actual": ("Real roll-out", style.VERMILION),
    "none": ("No vaccination", style.GREY),
}
_INTERVAL = (0.025, 0.975)


def _mean_and_interval(name: str, by_draw: xr.DataArray) -> dict[str, Any]:
    interval = {f"{name}_interval": np.quantile(by_draw, _INTERVAL)} if by_draw.size > 1 else {}
    return {name: float(by_draw.mean()), **interval}


def _plan_summary(policy: xr.Dataset, plan: str) -> dict[str, Any]:
    own = policy.sel(plan=plan)
    return {
        "people_vaccinated": float(own.vaccinated.sum()),
        **_mean_and_interval("cases", own.notifications.sum("date")),
        **_mean_and_interval("cost", own.cost),
    }


def _sweep_row(row: xr.Dataset) -> dict[str, float]:
    return {
        "plateau_start": float(row.plateau_start),
        "theta": float(row.theta),
        "people_vaccinated": float(row.people_vaccinated),
        "cost": float(row.expected_cost),
        "cost_of_delay": float(row.cost_of_delay),
    }


def policy_summary(policy: xr.Dataset) -> dict[str, Any]:
    """Means over the draws, with 95% intervals if there are several. Extra costs are paired."""
    chosen = _sweep_row(policy.sel(plateau_start=policy.attrs["plateau_start"]))
    sweep = [_sweep_row(policy.sel(plateau_start=start)) for start in policy.plateau_start]
    days = sweep[-1]["plateau_start"] - sweep[0]["plateau_start"]
    others = {
        plan: _plan_summary(policy, plan)
        | _mean_and_interval(
            "extra_cost", policy.cost.sel(plan=plan) - policy.cost.sel(plan="optimal")
        )
        for plan in policy.plan.values[1:]
    }
    return {
        **chosen,
        **_plan_summary(policy, "optimal"),
        "plateau_people_per_day": 0.0 if math.isnan(chosen["theta"]) else math.exp(chosen["theta"]),
        "mean_cost_of_delay": (sweep[-1]["cost"] - sweep[0]["cost"]) / days if days else None,
        **{name: policy.attrs[name] for name in ("currency", "waning", "population")},
        "draws": policy.sizes["draw"],
        "compared_with": others,
        "sweep": sweep,
    }


def _draw_rollouts(axes: Axes, policy: xr.Dataset) -> None:
    for plan in policy.plan.values[:-1]:
        name, colour = _LOOKS[plan]
        daily = policy.vaccinated.sel(plan=plan)
        axes.plot(policy.date, daily, color=colour, label=f"{name}: {count(float(daily.sum()))}")
    axes.set_title("People fully vaccinated each day", loc="left")


def _draw_cases(axes: Axes, policy: xr.Dataset) -> None:
    for plan in policy.plan.values:
        name, colour = _LOOKS[plan]
        own = policy.sel(plan=plan)
        cost = f"{count(float(own.cost.mean()))} {style.plain(policy.attrs['currency'])}"
        lower, middle, upper = np.quantile(own.notifications, (_INTERVAL[0], 0.5, _INTERVAL[1]), 0)
        axes.fill_between(policy.date, lower, upper, color=colour, alpha=0.2, linewidth=0)
        axes.plot(policy.date, middle, color=colour, label=f"{name}: {cost}")
    axes.set_title("Modelled cases each day, and the total cost", loc="left")


def _draw_sweep(axes: Axes, policy: xr.Dataset) -> None:
    axes.plot(policy.plateau_start, policy.expected_cost, "o-", color=style.BLUE, markersize=4)
    delay = count(policy_summary(policy)["mean_cost_of_delay"])
    currency = style.plain(policy.attrs["currency"])
    axes.set_title(f"Each day's delay costs {delay} {currency}", loc="left")
    axes.set_xlabel("T1: the day on which the plateau is reached")
    unit, word = (1e6, "million ") if policy.expected_cost.max() > 1e7 else (1, "")
    axes.set_ylabel(f"Least cost ({word}{currency})")
    axes.yaxis.set_major_formatter(FuncFormatter(lambda cost, _: number(cost / unit, digits=4)))
    axes.grid(axis="y", color=style.RULE, linewidth=0.6)


def policy_figure(policy: xr.Dataset) -> Figure:
    panels = 3 if policy.sizes["plateau_start"] > 1 else 2
    figure = style.new_figure(9, 3 * panels)
    axes = figure.subplots(panels)
    for own, draw in zip(axes, (_draw_rollouts, _draw_cases), strict=False):
        draw(own, policy)
        style.date_axis(own)
        style.count_axis(own)
        own.legend(frameon=False, loc="best")
    if panels == 3:
        _draw_sweep(axes[2], policy)
    return figure
