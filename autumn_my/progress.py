"""Progress and notices. Both are silent until the command line listens."""

import logging
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Protocol

log = logging.getLogger("autumn_my")
log.addHandler(logging.NullHandler())
current_region: ContextVar[str] = ContextVar("current_region", default="")
"""Whose tasks and notices these are, while several regions run side by side."""


class Advance(Protocol):
    def __call__(self, steps: float = 1, status: str = "", total: float | None = None) -> None:
        """`total` replaces the task's, where its length is learnt on the way."""


def unshown(steps: float = 1, status: str = "", total: float | None = None) -> None:
    """An `Advance` that nobody sees."""


Display = Callable[[str, float | None], AbstractContextManager[Advance]]
_displays: list[Display] = []
_hushed: ContextVar[bool] = ContextVar("hushed", default=False)


@contextmanager
def shown_on(display: Display) -> Iterator[None]:
    """Send the progress of every task in this block, on any thread, to `display`."""
    _displays.append(display)
    try:
        yield
    finally:
        _displays.remove(display)


@contextmanager
def hushed() -> Iterator[None]:
    """Show no task that this thread starts in this block: each is one step of a larger one."""
    token = _hushed.set(True)
    try:
        yield
    finally:
        _hushed.reset(token)


@contextmanager
def task(label: str, total: float | None = None) -> Iterator[Advance]:
    """Announce long work, and yield the function that reports its steps."""
    if _displays and not _hushed.get():
        with _displays[-1](label, total) as advance:
            yield advance
    else:
        yield unshown
