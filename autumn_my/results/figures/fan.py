"""Fan charts: one forecast after its recent weeks, and a backtest over what happened."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter, PercentFormatter, SymmetricalLogLocator

from autumn_my.inputs.data import kind_of
from autumn_my.results import wording
from autumn_my.results.figures import style

TITLES = {
    "notifications": "Reported cases per week",
    "icu_occupancy": "ICU beds in use, weekly mean",
    "deaths": "Deaths reported per week",
    "admissions": "Hospital admissions per week",
    "hospital_occupancy": "Hospital beds in use, weekly mean",
    "icu_admissions": "ICU admissions per week",
}
_BANDS = {"90% interval": (0.05, 0.95, 0.18), "50% interval": (0.25, 0.75, 0.35)}
OBSERVED: dict[str, Any] = {"color": style.INK, "marker": "o", "linewidth": 1, "label": "Observed"}


def fan_chart(forecast: xr.Dataset) -> Figure:
    latest = forecast.isel(origin=-1)
    origin: Any = latest["origin"].values
    title = f"{forecast.attrs['location']}: forecast from the data to {wording.day(origin)}"
    figure, column = panels(forecast, title)
    dates = origin + pd.to_timedelta(7 * latest["week"].values, unit="D")
    for target, axes in column.items():
        axes.plot(dates, latest["recent"].sel(target=target), markersize=3.5, **OBSERVED)
        axes.axvline(origin, color=style.GREY, linewidth=0.8, linestyle=":")
        draw_fan(axes, latest.sel(target=target), line_width=2)
        if latest["quantiles"].sel(model="ensemble", target=target).isnull().all():
            caption(axes, "Not forecast: no recent data")
        elif target == "icu_occupancy":
            _capacity(axes, latest)
        if kind_of(target) == "share":
            _share_axis(axes)
        else:
            axes.set_ylim(top=max(axes.get_ylim()[1], 1))
            style.count_axis(axes)
    legend(figure)
    return figure


def backtest_chart(backtest: xr.Dataset) -> Figure:
    figure, column = panels(backtest, f"{backtest.attrs['location']}: forecasts and what happened")
    for target, axes in column.items():
        chosen = backtest.sel(target=target)
        for index in range(chosen.sizes["origin"]):
            draw_fan(axes, chosen.isel(origin=index), joined=False)
        observed = pd.Series(
            chosen["observed"].values.ravel(), chosen["target_end_date"].values.ravel()
        )
        axes.plot(observed.groupby(level=0).first(), markersize=2, **OBSERVED)
        if kind_of(target) == "share":
            _share_axis(axes)
            continue
        log_axis(axes, max(axes.dataLim.y0 * 0.8, 0) if np.isfinite(axes.dataLim.y0) else 0)
        caption(axes, "Logarithmic scale")
    legend(figure)
    return figure


def _share_axis(axes: Axes) -> None:
    axes.set_ylim(0, 1)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(axis="y", color=style.RULE, linewidth=0.6)


def log_axis(axes: Axes, bottom: float, top: float | None = None) -> None:
    """A vertical axis that is logarithmic above 1, and so has room for zero."""
    axes.set_yscale("symlog", linthresh=1, linscale=0.3)
    axes.set_ylim(bottom, top)
    is_tall = top is not None and top > 1000 * max(bottom, 1)
    steps = (1,) if is_tall else (1, 3)
    axes.yaxis.set_major_locator(SymmetricalLogLocator(base=10, linthresh=1, subs=steps))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: wording.number(value)))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.grid(axis="y", color=style.RULE, linewidth=0.6)


def panels(
    forecasts: xr.Dataset, title: str, titles: dict[str, str] = TITLES
) -> tuple[Figure, dict[str, Axes]]:
    targets = forecasts["target"].values.tolist()
    figure = style.new_figure(9, 1 + 2.5 * len(targets))
    figure.suptitle(style.plain(title), color=style.INK, fontweight="bold")
    column = figure.subplots(len(targets), sharex=True, squeeze=False)[:, 0]
    for target, axes in zip(targets, column, strict=True):
        per_week = " per week" if kind_of(target) == "flow" else ", weekly mean"
        title = titles.get(target) or wording.label(target) + per_week
        axes.set_title(style.plain(title), loc="left", color=style.INK, fontsize=11)
    style.date_axis(column[-1])
    column[-1].set_xlabel("Week ending", color=style.GREY)
    return figure, dict(zip(targets, column, strict=True))


def draw_fan(
    axes: Axes,
    forecast: xr.Dataset,
    model: str = "ensemble",
    colour: str = style.BLUE,
    *,
    joined: bool = True,
    faint: bool = False,
    line_width: float = 1.2,
) -> None:
    """One target from one origin. If `joined`, the fan opens from the last week observed."""
    quantiles = forecast["quantiles"].sel(model=model)
    first = 0 if joined else 1
    dates = np.append(forecast["origin"].values, forecast["target_end_date"].values)[first:]

    def line(level: float) -> np.ndarray:
        return np.append(forecast["recent"].values[-1], quantiles.sel(quantile=level))[first:]

    for name, (lower, upper, opacity) in _BANDS.items():
        alpha = opacity * (0.6 if faint else 1)
        axes.fill_between(
            dates, line(lower), line(upper), color=colour, alpha=alpha, lw=0, label=name
        )
    axes.plot(dates, line(0.5), color=colour, linewidth=line_width, label="Median")


def _capacity(axes: Axes, forecast: xr.Dataset) -> None:
    beds = float(forecast["icu_capacity"])
    if np.isnan(beds):
        caption(axes, "Capacity is not known")
        return
    chances = ", ".join(map(wording.chance, forecast["icu_capacity_exceeded_chance"].values))
    caption(axes, f"Chance of exceeding {beds:,.0f} beds in weeks 1 to 4:\n{chances}")
    # A capacity far above the fan would flatten it, and the caption already says enough.
    if beds <= 3 * max(axes.dataLim.y1, 1):
        axes.axhline(beds, color=style.VERMILION, linestyle="--", linewidth=1.2, label="Capacity")
        axes.set_ylim(top=1.08 * max(axes.dataLim.y1, beds, 1))


def caption(axes: Axes, text: str) -> None:
    axes.set_title(text, loc="right", color=style.INK, fontsize=9.5)


def legend(figure: Figure) -> None:
    handles = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(handles.values(), handles, loc="outside lower center", ncols=5, frameon=False)
