"""What a report is made of. Every string is plain text: the page escapes it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple

from matplotlib.figure import Figure

from autumn_my.results.figures.style import render


@dataclass(frozen=True)
class Text:
    text: str
    tone: Literal["plain", "lead", "aside", "caution", "alarm"] = "plain"


@dataclass(frozen=True)
class Points:
    title: str
    points: Sequence[str]


@dataclass(frozen=True)
class Listing:
    """Folded, preformatted text."""

    title: str
    text: str


class Card(NamedTuple):
    label: str
    value: str
    detail: str
    alarm: bool = False


@dataclass(frozen=True)
class Cards:
    cards: Sequence[Card]


class Gauge(NamedTuple):
    """An interval against a limit, each as a share of the bar's length."""

    lower: float
    median: float
    upper: float
    limit: float | None


@dataclass(frozen=True)
class Cell:
    text: str
    detail: str = ""
    alarm: bool = False
    gauge: Gauge | None = None
    swatch: str = ""
    link: str = ""
    is_name: bool = False
    """Among numbers, which never wrap, a name does."""


@dataclass(frozen=True)
class Table:
    """The first cell of a row names it. The others are numbers, unless `prose`."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell | str]]
    note: str = ""
    folded: bool = False
    prose: bool = False

    def cells(self) -> list[list[Cell]]:
        return [[Cell(c) if isinstance(c, str) else c for c in row] for row in self.rows]

    @property
    def stacks(self) -> bool:
        """Whether a phone shows each row as a card: several intervals will not fit across it."""
        return len(self.header) > 3 and any(c.detail for row in self.cells() for c in row[1:])


@dataclass(frozen=True)
class Picture:
    """A figure that the report draws and saves as figures/<name>.png, or an existing image."""

    name: str
    caption: str
    source: Figure | Path

    @cached_property
    def png(self) -> bytes:
        return self.source.read_bytes() if isinstance(self.source, Path) else render(self.source)


@dataclass(frozen=True)
class Gallery:
    """Pictures side by side, or `wide`: one above another, and scrolling on a phone."""

    pictures: Sequence[Picture]
    wide: bool = False
    only_in_print: bool = False
    title: str = ""


@dataclass(frozen=True)
class InteractiveChart:
    """What `assets/interactive_chart.js` reads, one view per region."""

    views: Sequence[dict[str, Any]]


Block = Text | Points | Listing | Cards | Table | Gallery | InteractiveChart


class Section(NamedTuple):
    anchor: str
    title: str
    blocks: Sequence[Block]


def interval(
    median: float, lower: float, upper: float, written: Callable[[Any], str], **options: Any
) -> Cell:
    """An estimate over its interval. An interval without width, as from one run, is left out."""
    spread = f"{written(lower)} to {written(upper)}" if lower < upper else ""
    return Cell(written(median), spread, **options)


def pictures_in(sections: Iterable[Section]) -> list[Picture]:
    galleries = (b for section in sections for b in section.blocks if isinstance(b, Gallery))
    return [picture for gallery in galleries for picture in gallery.pictures]
