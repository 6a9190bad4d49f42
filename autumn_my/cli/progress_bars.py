"""Progress as live bars on a terminal, and as occasional plain lines in a log."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.progress import (
    BarColumn,
    Progress,
    SpinnerColumn,
    TaskProgressColumn,
    TextColumn,
    TimeElapsedColumn,
)

from autumn_my.cli.pace import Pace
from autumn_my.cli.terminal import errors, literal
from autumn_my.progress import Advance, Display, current_region

SECONDS_BETWEEN_LINES = 20


def in_region(text: str) -> str:
    region = current_region.get()
    return f"{region}: {text}" if region else text


@contextmanager
def progress_display() -> Iterator[Display]:
    if not errors.is_interactive:
        yield _lines
        return
    bars = Progress(
        SpinnerColumn("line" if errors.options.ascii_only or errors.legacy_windows else "dots"),
        TextColumn("{task.description}", markup=False),
        BarColumn(bar_width=24),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[left]}"),
        TextColumn("{task.fields[status]}", style="dim", markup=False),
        console=errors,
        transient=True,
        refresh_per_second=4,
        redirect_stdout=False,
    )

    @contextmanager
    def bar(label: str, total: float | None) -> Iterator[Advance]:
        label, started = literal(in_region(label), console=errors).plain, time.monotonic()
        if not bars.tasks:
            bars.start()
        task, pace = (
            bars.add_task(label, total=total, status="", left=""),
            Pace(label, total, _line),
        )

        def advance(steps: float = 1, status: str = "", total: float | None = None) -> None:
            pace.advance(steps, total)
            bars.update(task, completed=pace.done, total=pace.total, left=pace.left)
            if status:
                bars.update(task, status=literal(status, console=errors).plain)

        try:
            yield advance
        finally:
            bars.remove_task(task)
            if not bars.tasks:
                bars.stop()
        _finished(label, started)

    try:
        yield bar
    finally:
        bars.stop()


@contextmanager
def _lines(label: str, total: float | None) -> Iterator[Advance]:
    label = in_region(label)
    started = shown = time.monotonic()
    pace = Pace(label, total, _line)
    _line(f"{label} ...")

    def advance(steps: float = 1, status: str = "", total: float | None = None) -> None:
        nonlocal shown
        pace.advance(steps, total)
        if time.monotonic() - shown >= SECONDS_BETWEEN_LINES:
            shown = time.monotonic()
            share = f"{min(pace.done / pace.total, 1):.0%}" if pace.total else f"{pace.done:,.0f}"
            parts = (f"{label}: {share} after {_since(started)}", pace.left, status)
            _line(", ".join(filter(None, parts)))

    yield advance
    _finished(label, started)


def _finished(label: str, started: float) -> None:
    if time.monotonic() - started >= 1:
        _line(f"{label}: done in {_since(started)}")


def _line(text: str) -> None:
    errors.print(literal(text, "dim", errors), soft_wrap=True)


def _since(started: float) -> str:
    minutes, seconds = divmod(round(time.monotonic() - started), 60)
    return f"{minutes} min {seconds} s" if minutes else f"{seconds} s"
