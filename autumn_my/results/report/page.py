"""Sections to one self-contained page of HTML."""

import base64
import io
from collections.abc import Sequence
from importlib.resources import files
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from PIL import Image

from autumn_my.errors import InputError
from autumn_my.results.report.blocks import InteractiveChart, Picture, Section, Text

WIDEST_PIXELS = 1600


class Heading(NamedTuple):
    title: str
    facts: Sequence[str]
    banners: Sequence[Text]


def page(heading: Heading, sections: Sequence[Section]) -> str:
    environment = Environment(
        loader=PackageLoader(__package__, "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters["embedded"] = _embedded
    interactive = any(
        isinstance(b, InteractiveChart) for section in sections for b in section.blocks
    )
    return environment.get_template("page.html").render(
        heading=heading, sections=sections, plotly=_plotly() if interactive else ""
    )


def _plotly() -> str:
    return (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")


def _embedded(picture: Picture) -> str:
    """A data address. A palette of 256 colours makes a chart about a third of the size."""
    try:
        image = Image.open(io.BytesIO(picture.png)).convert("RGB")
    except OSError as error:
        raise InputError(f"{picture.source}: is not a whole image. Remove it.") from error
    image.thumbnail((WIDEST_PIXELS, 4 * WIDEST_PIXELS))
    small = io.BytesIO()
    image.quantize(256, Image.Quantize.MAXCOVERAGE).save(small, "png")
    return "data:image/png;base64," + base64.b64encode(small.getvalue()).decode()
