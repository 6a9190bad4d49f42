"""What every figure shares: colours, plain labels, axes, and saving."""

import io
import threading
import warnings
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from autumn_my.files import atomic
from autumn_my.results.wording import number

# Okabe and Ito's colour-blind-safe set, with wine and indigo in place of its faint yellow.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#882255", "#332288")
BLUE, VERMILION, GREEN = PALETTE[:3]
INK = "#1F2933"
GREY = "#66727F"
RULE = "#DFE3E8"

_drawing = threading.Lock()


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def plain(text: object) -> str:
    """A user's text, kept from being read as matplotlib's mathematics."""
    return str(text).replace("$", r"\$")


def new_figure(width: float = 9, height: float = 4.5) -> Figure:
    """A figure of this size in inches. It stays out of pyplot, so any thread may draw it."""
    return Figure(figsize=(width, height), layout="constrained", facecolor="white")


def date_axis(axes: Axes) -> None:
    locator = AutoDateLocator(minticks=3, maxticks=8)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator, show_offset=True))


def count_axis(axes: Axes) -> None:
    """A vertical axis from zero, with thousands separators. Call it after plotting."""
    axes.set_ylim(bottom=0)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: number(value, digits=4)))
    axes.grid(axis="y", color=RULE, linewidth=0.6)


def render(figure: Figure, format: str = "png") -> bytes:
    """The figure as an image, with its axes in the house style."""
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set_color(GREY)
        axes.tick_params(color=GREY, labelcolor=INK)
        axes.set_axisbelow(True)
    image = io.BytesIO()
    with _drawing, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(image, format=format, dpi=150)
    return image.getvalue()


def save_figure(figure: Figure, path: Path) -> None:
    """Write PNG or SVG, as the suffix says."""
    with atomic(path) as scratch:
        scratch.write_bytes(render(figure, path.suffix[1:]))
