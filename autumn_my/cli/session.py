"""What surrounds every command: progress, notices, the results folder and the exit status."""

import logging
import os
import re
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path

import typer

from autumn_my import progress
from autumn_my.cli import terminal
from autumn_my.cli.progress_bars import in_region, progress_display
from autumn_my.errors import InputError

BAD_INPUT = 2
NOT_CONVERGED = 3
INTERRUPTED = 130


class NoticePrinter(logging.Handler):
    """Each notice once, however many stages raise it."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self._seen: set[str] = set()
        self._held: list[str] | None = None

    def emit(self, record: logging.LogRecord) -> None:
        text = in_region(record.getMessage())
        if text in self._seen:
            return
        self._seen.add(text)
        if self._held is None:
            terminal.warn("Notice", text)
        else:
            self._held.append(text)

    @contextmanager
    def held(self) -> Iterator[list[str]]:
        """Notices wait for the end, and those that the block has listed are not said again."""
        listed: list[str] = []
        self._held = []
        try:
            yield listed
        finally:
            held, self._held = self._held, None
            for text in held:
                if not text.endswith(tuple(listed)):
                    terminal.warn("Notice", text)


@contextmanager
def session(quiet: bool = False) -> Iterator[NoticePrinter]:
    """Show progress and notices, and turn bad input and Ctrl-C into a line and an exit status."""
    notices = NoticePrinter()
    try:
        with ExitStack() as stack:
            stack.callback(terminal.silent.reset, terminal.silent.set(quiet))
            progress.log.addHandler(notices)
            stack.callback(progress.log.removeHandler, notices)
            if not quiet:
                stack.enter_context(progress.shown_on(stack.enter_context(progress_display())))
            yield notices
    except InputError as error:
        terminal.warn("Error", error, "red")
        raise typer.Exit(BAD_INPUT) from None
    except KeyboardInterrupt as interruption:
        hint = getattr(interruption, "__notes__", [""])[-1]
        terminal.warn("Interrupted", f"Finished files are whole. {hint}".strip())
        _leave_now()


def _leave_now() -> None:
    """Python would wait for worker threads, and compiled code cannot be interrupted."""
    if threading.active_count() > 1:
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(INTERRUPTED)
    raise typer.Exit(INTERRUPTED)


@contextmanager
def results_folder(out: Path | None, name: str) -> Iterator[Path]:
    """`--out`, or a new folder in outputs/ that is removed again if nothing is written to it."""
    folder = _new_folder(name) if out is None else out.expanduser()
    try:
        yield folder
    finally:
        if out is None:
            with suppress(OSError):
                folder.rmdir()
    terminal.say(f"\nResults are in {folder}")


def _new_folder(name: str) -> Path:
    stem = re.sub(r"[^\w-]+", "-", Path(name).stem)[:60] + time.strftime("-%Y%m%d-%H%M%S")
    attempts = count(2)
    folder = Path("outputs", stem)
    while True:
        try:
            folder.mkdir(parents=True)
            return folder
        except OSError as error:
            if not folder.is_dir():
                raise InputError(
                    f"{folder}: cannot be made ({error.strerror}). Give a folder with --out."
                ) from error
            folder = folder.with_name(f"{stem}-{next(attempts)}")
