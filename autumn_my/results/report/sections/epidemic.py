"""The baseline's course: who was infected, how fast it spread, and what testing found."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from autumn_my.results.figures import style
from autumn_my.results.report import drawing
from autumn_my.results.report.blocks import Block, Gallery, Picture, Text
from autumn_my.results.report.folder import Results
from autumn_my.results.wording import day, label

_BY_AGE = {
    "infected_share_at_cutoff_by_age": "Share infected by the end of the data, by age",
    "infected_share_by_age": "Share ever infected, by age",
    "deaths_by_age": "Deaths by age",
    "notifications_by_age": "Reported cases by age",
}
_CHECKS = {
    "cases_by_age": "Reported cases by age, to the end of the data",
    "admissions_by_age": "Admissions by age, to the end of the data",
    "deaths_by_age": "Reported deaths by age, to the end of the data",
    "cases_by_status": "Share of cases, by vaccination status",
    "admissions_by_status": "Share of admissions, by vaccination status",
    "deaths_by_status": "Share of deaths, by vaccination status",
    "hospital_occupancy": "Hospital patients, mean of each quarter",
    "doses": "Doses given",
}
_CURVES = {
    "susceptibility": "Susceptibility",
    "detection": "Odds of detection",
    "hospital": "Odds of admission",
    "death": "Odds of death",
}
_REPRODUCTION = "reproduction_number"


def ages(results: Results) -> Iterator[Block]:
    checks = results.table("checks.csv", "check", "group", "observed", "q05", "q50", "q95")
    pictures = [_check(str(name), rows) for name, rows in checks.groupby("check", sort=False)]
    curves = results.table("age_curves.csv", "curve", "age", "q05", "q50", "q95")
    pictures += [_curve(str(name), rows) for name, rows in curves.groupby("curve", sort=False)]
    pictures += [_by_age(results, name) for name in _BY_AGE if name in results.bands]
    if len(checks):
        yield Text("Grey bars are records. Those that the model was not fitted to test it.")
    if pictures:
        yield Gallery(pictures)


def spread(results: Results) -> Iterator[Block]:
    bands, pictures = results.bands, []
    if _REPRODUCTION in bands:
        pictures.append(_reproduction(results))
    strains = {name: f"{name}_share" for name in results.study.get("strains", ())}
    if shares := {name: output for name, output in strains.items() if output in bands}:
        caption = "Each later strain's share of new infections, in the baseline."
        pictures.append(_shares(results, "strains", "Variants", shares, caption))
    if "detection" in bands:
        title, caption = label("detection"), "Of people with symptoms, the share who are reported."
        pictures.append(_shares(results, "detection", title, {title: "detection"}, caption))
    immunity = {
        label(name): name for name in ("infected_share", "susceptible_share", "vaccinated_share")
    }
    if shares := {
        name: own for name, own in immunity.items() if own in bands and bands[own][:, 0].any()
    }:
        caption = f"{' and '.join(shares).capitalize()}, in the baseline."
        title = "Infection and vaccination" if len(shares) > 1 else next(iter(shares))
        pictures.append(_shares(results, "immunity", title, shares, caption))
    if pictures:
        yield Text("Medians with 95% bands. A dotted line marks the end of the data.")
        yield Gallery(pictures)


def _columns(axes: Axes, places: np.ndarray, levels: np.ndarray, width: float, name: str) -> None:
    lower, median, upper = levels
    axes.bar(places, median, width, color=style.BLUE, label=name)
    axes.vlines(places, lower, upper, color=style.INK, linewidth=1)


def _check(name: str, rows: pd.DataFrame) -> Picture:
    title = _CHECKS.get(name, label(name))
    figure, axes = drawing.panel(title)
    places = np.arange(len(rows))
    axes.bar(places - 0.2, rows["observed"], 0.4, color="#A9B3BD", label="Recorded")
    _columns(axes, places + 0.2, rows[["q05", "q50", "q95"]].to_numpy().T, 0.4, "Model")
    drawing.name_groups(axes, [label(group) for group in rows["group"]])
    drawing.finish(axes, share=rows["observed"].max() <= 1, dated=False)
    caption = "The records beside the model, with its 90% interval."
    if name == "doses":
        caption += " These are an input: the model gives fewer only if nobody is left to take them."
    elif "fitted" in rows and rows["fitted"].astype(str).eq("True").all():
        caption += " The model was fitted to these, so they are no test."
    else:
        caption += " The model was not fitted to these."
    return Picture(f"check_{name}", caption, figure)


def _curve(name: str, rows: pd.DataFrame) -> Picture:
    figure, axes = drawing.panel(f"{_CURVES.get(name, label(name))}: fitted multiplier by age")
    lower, median, upper = rows[["q05", "q50", "q95"]].to_numpy().T
    axes.fill_between(rows["age"] + 2.5, lower, upper, color=style.BLUE, alpha=0.2, linewidth=0)
    axes.plot(rows["age"] + 2.5, median, color=style.BLUE, label="Fitted")
    axes.axhline(1, color=style.GREY, linewidth=1, linestyle="--")
    axes.set_xlabel("Age")
    drawing.finish(axes, dated=False)
    caption = "What multiplies the study's own values: the median and 90% interval."
    return Picture(f"curve_{name}", caption, figure)


def _by_age(results: Results, name: str) -> Picture:
    output, dates = results.bands[name], results.bands["date"].values
    bounds = output["age"].values
    figure, axes = drawing.panel(_BY_AGE[name])
    _columns(axes, np.arange(len(bounds)), output.values[:, 0], 0.75, "Baseline")
    drawing.name_groups(
        axes, [*(f"{low}–{high - 1}" for low, high in pairwise(bounds)), f"{bounds[-1]}+"]
    )
    drawing.finish(axes, share=output.attrs["units"] == "share", dated=False)
    period = f"{day(dates[0])} to {day(results.study['cutoff'] if 'cutoff' in name else dates[-1])}"
    return Picture(name, f"The baseline from {period}: medians and 95% intervals.", figure)


def _reproduction(results: Results) -> Picture:
    baseline = results.bands.isel(scenario=0)
    figure, axes = drawing.panel("Reproduction number R(t)")
    strains = [
        name for name in results.study.get("strains", ()) if f"{_REPRODUCTION}_{name}" in baseline
    ]
    for index, strain in enumerate(strains if len(strains) > 1 else []):
        levels = baseline[f"{_REPRODUCTION}_{strain}"]
        if (share := baseline.get(f"{strain}_share")) is not None:
            # Before a strain arrives, its R is only what it would have been.
            levels = levels.where((share[1] > 0).cumsum() > 0)
        drawing.band(axes, baseline["date"], levels.values, style.colour(index), label(strain))
    overall = baseline[_REPRODUCTION].values
    overall = overall[[1, 1, 1]] if len(strains) > 1 else overall
    drawing.band(axes, baseline["date"], overall, style.INK, "Overall")
    axes.axhline(1, color=style.GREY, linewidth=1, linestyle="--")
    drawing.mark_cutoff(axes, results)
    drawing.finish(axes)
    caption = "People infected by each infected person, in the baseline. Above 1, infections grow."
    return Picture(_REPRODUCTION, caption, figure)


def _shares(
    results: Results, name: str, title: str, outputs: dict[str, str], caption: str
) -> Picture:
    baseline = results.bands.isel(scenario=0)
    figure, axes = drawing.panel(title)
    # The first strain has no share of its own, and the others keep the colours of their R(t).
    for index, (text, output) in enumerate(outputs.items(), start=name == "strains"):
        drawing.band(
            axes, baseline["date"], baseline[output].values, style.colour(index), label(text)
        )
    drawing.mark_cutoff(axes, results)
    drawing.finish(axes, share=True)
    return Picture(name, caption, figure)
