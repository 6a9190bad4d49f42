"""Whether the fit can be trusted, and what the data taught about each parameter."""

import json
import re
import textwrap
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from autumn_my.inference.diagnostics import MAX_R_HAT, MIN_BULK_SIZE
from autumn_my.results.figures import style
from autumn_my.results.report.blocks import Block, Cell, Gallery, Picture, Table, Text, interval
from autumn_my.results.report.folder import LEVELS, Results
from autumn_my.results.wording import day, label, number

MOST_PANELS = 60

_SAMPLERS = {
    "metropolis": "adaptive Metropolis",
    "nuts": "the No-U-Turn sampler",
    "laplace": "the Laplace approximation",
    "importance": "importance sampling",
}
_MEANINGS = {
    "warmup": "Warm-up iterations per chain",
    "divergences": "Divergent transitions",
    "failed_solves": "Failed solves, each rejected",
    "pareto_k": "Pareto k of the weights (sound up to 0.7)",
    "effective_size": "Effective size of the weights",
    "median_deficit": "Median fall in log density from the peak",
    "gaussian_median_deficit": "The same, were the posterior Gaussian",
    "stray_share": "Share of draws that fit far too badly",
    "failed_share": "Share of draws that failed",
    "centre_error": "Likely error of the centre, in standard deviations",
    "rival_share": "Share of the posterior at other peaks",
}
_SIDES = {-1: "lower end of its prior", 1: "upper end of its prior"}
_WALK_STEP = re.compile(r".*_step_\d+")


def blocks(results: Results) -> Iterator[Block]:
    if (posterior := results.posterior) is None:
        return
    yield Text(verdict(posterior), "plain" if posterior.attrs["converged"] else "alarm")
    yield sampling(posterior)
    names = main_parameters(posterior)
    yield parameters(posterior, names)
    if steps := [name for name in _names(posterior) if name not in names]:
        others = ", age curves and seasons" if results.study.get("seasons") else " and age curves"
        yield parameters(posterior, steps, f"Steps of the random walks{others}", folded=True)
    if names:
        picture = _priors_and_posteriors(posterior, names)
        yield Gallery([picture], wide=True, title="Priors against posteriors")


def main_parameters(posterior: xr.DataTree) -> list[str]:
    return [name for name in _names(posterior) if not _WALK_STEP.fullmatch(name)]


def _names(posterior: xr.DataTree) -> list[str]:
    return list(map(str, posterior["posterior"].data_vars))


def verdict(posterior: xr.DataTree) -> str:
    sampler, sizes = posterior.attrs["sampler"], posterior["posterior"].sizes
    if sampler in ("laplace", "importance"):
        drawn = f"{sizes['chain'] * sizes['draw']:,} approximate draws"
        state = "It passed its checks" if posterior.attrs["converged"] else "It failed its checks"
    else:
        drawn = f"{sizes['chain']} × {sizes['draw']:,} draws"
        state = "It has converged" if posterior.attrs["converged"] else "It has not converged"
    return f"Fitted by {_SAMPLERS.get(sampler, sampler)}, with {drawn}. {state}."


def sampling(posterior: xr.DataTree) -> Table:
    found = posterior["diagnostics"].to_dataset().to_dataframe()
    rows = []
    if found["r_hat"].notna().any():
        least_bulk = found["ess_bulk"].min()
        rows = [
            [f"Largest R-hat (aim: {MAX_R_HAT} or less)", f"{found['r_hat'].max():.3f}"],
            [f"Smallest bulk effective size (aim: {MIN_BULK_SIZE} or more)", _whole(least_bulk)],
            ["Smallest tail effective size", _whole(found["ess_tail"].min())],
        ]
    for name, value in json.loads(posterior.attrs["diagnostics"]).items():
        written = _whole if isinstance(value, int) else number
        rows.append(
            [_MEANINGS.get(name, label(name)), "infinite" if value is None else written(value)]
        )
    return Table("Checks of the sampler", ["Check", "Found"], rows)


def parameters(
    posterior: xr.DataTree, names: list[str], title: str = "Fitted parameters", folded: bool = False
) -> Table:
    found = posterior["diagnostics"].to_dataset().to_dataframe()
    chained = found["r_hat"].notna().any()
    sampled, rows = posterior["posterior"].to_dataset(), []
    for name in names:
        draws, own = sampled[name], found.loc[name]
        lower, median, upper = np.quantile(draws.values, LEVELS)
        piled = f"piles up at the {_SIDES[own['piles_up']]}" if own["piles_up"] else ""
        spread = interval(median, lower, upper, _writer(draws))
        row = [Cell(name, piled, alarm=bool(piled)), Cell(spread.text), Cell(spread.detail)]
        if chained:
            row += [
                Cell(f"{own['r_hat']:.3f}", alarm=not own["r_hat"] <= MAX_R_HAT),
                Cell(_whole(own["ess_bulk"]), alarm=not own["ess_bulk"] >= MIN_BULK_SIZE),
                Cell(_whole(own["ess_tail"])),
            ]
        rows.append(row)
    header = [
        "Parameter",
        "Median",
        "95% interval",
        *["R-hat", "Bulk size", "Tail size"] * bool(chained),
    ]
    note = "Parameters are correlated, so their medians put together need not fit the data."
    return Table(title, header, rows, "" if folded else note, folded)


def _whole(value: float) -> str:
    return f"{int(value):,}" if np.isfinite(value) else "–"


def _writer(draws: Any) -> Callable[[float], str]:
    return partial(_date, draws.attrs["origin"]) if "origin" in draws.attrs else number


def _date(origin: str, days: float) -> str:
    return day(pd.Timestamp(origin) + pd.Timedelta(days=round(days)))


def _priors_and_posteriors(posterior: xr.DataTree, names: list[str]) -> Picture:
    omitted = len(names[MOST_PANELS:])
    names = names[:MOST_PANELS]
    columns = 4 if len(names) <= 20 else 5
    rows = -(-len(names) // columns)
    # Solving the layout of sixty panels takes seconds, and they are all alike.
    figure = Figure((10.5, 0.4 + 1.45 * rows))
    figure.set_layout_engine("none")
    margin = 0.4 / figure.get_figheight()
    figure.subplots_adjust(0.025, margin, 0.975, 1 - margin, wspace=0.18, hspace=0.9)
    groups = [posterior[group].to_dataset() for group in ("prior", "posterior")]
    for place, name in enumerate(names, start=1):
        axes = figure.add_subplot(rows, columns, place)
        before, after = (group[name].values.ravel() for group in groups)
        ends = np.quantile(before, [0.005, 0.98]), np.quantile(after, [0.002, 0.998])
        for draws, (low, high), colour in zip(
            (before, after), ends, ("#A9B3BD", style.BLUE), strict=True
        ):
            counts, edges = np.histogram(draws, 24 if len(draws) >= 500 else 10, (low, high))
            # Each has the same height, or a sharp posterior would flatten its prior to nothing.
            heights = counts / max(counts.max(), 1) * (1 if draws is after else 0.6)
            # The outline keeps a posterior that is narrower than a pixel in sight.
            axes.stairs(heights, edges, fill=True, fc=colour, ec=colour, linewidth=0.8, alpha=0.7)
        written = _writer(posterior["posterior"][name])
        axes.xaxis.set_major_locator(MaxNLocator(3 if written is number else 2))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _, written=written: written(x)))
        axes.tick_params(labelsize=8)
        title = textwrap.fill(name.replace("_", " "), 24, max_lines=2).replace(" ", "_")
        axes.set_title(style.plain(title), fontsize=9, loc="left")
        axes.set_yticks([])
        axes.spines["left"].set_visible(False)
    caption = (
        "What was assumed (the prior, grey) and what was learnt (the posterior, blue), each on its "
        "own vertical scale. Where the two have one shape, the data said little."
    ) + f" The last {omitted} parameters of the table are not drawn." * (omitted > 0)
    return Picture("priors_and_posteriors", caption, figure)
