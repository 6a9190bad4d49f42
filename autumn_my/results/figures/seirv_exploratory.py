"""The SEIRV model's exploratory estimates as files and as a figure."""

from pathlib import Path

import xarray as xr
from matplotlib.figure import Figure

from autumn_my.results.figures import style
from autumn_my.results.files import store
from autumn_my.results.wording import count, number

WRITES = ("exploratory.csv", "exploratory.json", "exploratory.png")


def exploratory_figure(estimates: xr.Dataset) -> Figure:
    figure = style.new_figure(9, 8)
    transmission, recovery, state = figure.subplots(3)
    dates, found = estimates.date, estimates.attrs
    transmission.plot(dates, estimates.transmission_rate, ".", color=style.GREY, label="Data")
    curve = "Regression of ln β on powers of time"
    transmission.plot(dates, estimates.fitted_transmission_rate, color=style.BLUE, label=curve)
    transmission.set_title("Transmission rate β, per day, from the data alone", loc="left")
    days = found["infectious_days"]
    recovery.plot(dates, estimates.recovery_rate, ".", color=style.GREY, label="Data")
    recovery.axhline(1 / days, color=style.BLUE, label=f"Mean: 1 / {number(days)} days")
    recovery.set_title("Recovery rate γ, per day", loc="left")
    for name, colour in (("infectious", style.VERMILION), ("exposed", style.GREEN)):
        first = found[f"initial_{name}"]
        label = f"{name.capitalize()}: {count(first)} estimated at the start"
        state.plot(dates, estimates[name], color=colour, label=label)
        state.plot(dates[:1], [first], "o", color=colour)
    state.set_title("People", loc="left")
    for axes in figure.axes:
        style.date_axis(axes)
        style.count_axis(axes)
        axes.legend(frameon=False, loc="best")
    return figure


def write_exploratory(estimates: xr.Dataset, folder: Path) -> None:
    store.write_csv(estimates.to_dataframe().reset_index(), folder / "exploratory.csv")
    store.write_json(estimates.attrs, folder / "exploratory.json")
    style.save_figure(exploratory_figure(estimates), folder / "exploratory.png")
