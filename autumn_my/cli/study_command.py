"""Calling a study's command, and closing with its tables and exit status."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import typer

import autumn_my
from autumn_my.cli.flags import overrides
from autumn_my.cli.session import NOT_CONVERGED, results_folder, session
from autumn_my.commands.folders import require_folder_to_resume
from autumn_my.errors import RegionsFailed


def call(command: str, flags: dict[str, Any]) -> None:
    with session(flags.pop("quiet")):
        require_folder_to_resume(flags.get("resume", False), flags["out"])
        flags["set"] = overrides(flags["set"])
        with (
            results_folder(flags["out"], flags["study"]) as folder,
            _resumable(folder, "resume" in flags),
        ):
            converged = _call_and_close(command, flags | {"out": folder})
    if not converged:
        raise typer.Exit(NOT_CONVERGED)


def _call_and_close(command: str, flags: dict[str, Any]) -> bool:
    from autumn_my.cli.closing_tables import close
    from autumn_my.commands.job import only_files_wanted
    from autumn_my.commands.options import region_names

    regions = region_names(flags["study"], {"region": flags["region"], "set": flags["set"]})
    previous = only_files_wanted.set(True)
    try:
        getattr(autumn_my, command)(**flags)
    except RegionsFailed as failure:
        if failure.results:
            close(command, flags, list(failure.results))
        raise
    finally:
        only_files_wanted.reset(previous)
    return close(command, flags, regions if len(regions) > 1 else [])


@contextmanager
def _resumable(folder: Path, can_resume: bool) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt as interruption:
        if can_resume:
            interruption.add_note(f"To go on, repeat the command with: --resume --out {folder}")
        raise
