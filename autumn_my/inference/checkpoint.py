"""Checkpoints: named arrays in one NumPy archive, replaced atomically and never unpickled."""

import json
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from autumn_my.config.settings_diff import describe_differences
from autumn_my.errors import InputError
from autumn_my.files import atomic

FORMAT_VERSION = 2
"""Version 1 is the same, but its transport maps have no shears."""

Arrays = dict[str, np.ndarray]


def section(arrays: Arrays, name: str) -> Arrays:
    """The arrays whose names begin with `name` and a dot, without that beginning."""
    prefix = f"{name}."
    return {
        key.removeprefix(prefix): part for key, part in arrays.items() if key.startswith(prefix)
    }


@dataclass(frozen=True)
class Checkpoint:
    """A run's file. With no path, nothing is kept."""

    path: Path | None
    identity: Mapping[str, Any]
    """Everything that decides the draws, as JSON data. Only the same identity can resume."""
    updated: Callable[[Mapping[str, Any]], Mapping[str, Any]] = dict
    """A stored identity in today's terms, since studies gain keys."""

    def save(self, sections: Mapping[str, Arrays]) -> None:
        if self.path is None:
            return
        header = json.dumps({"format_version": FORMAT_VERSION, "identity": self.identity})
        arrays = {
            f"{name}.{key}": part for name in sections for key, part in sections[name].items()
        }
        with atomic(self.path) as scratch:
            np.savez(scratch, allow_pickle=False, header=np.array(header), **arrays)

    def load(self) -> Arrays:
        if self.path is None:
            return {}
        try:
            with np.load(self.path, allow_pickle=False) as archive:
                header = json.loads(archive["header"].item())
                self._check(header["format_version"], header.get("identity", {}))
                return {name: archive[name] for name in archive.files if name != "header"}
        except InputError:
            raise
        except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile) as error:
            raise InputError(
                f"{self.path}: is damaged or is not a checkpoint. "
                "Start again with --force in place of --resume."
            ) from error

    def discard_partial_files(self) -> None:
        """Remove what a process that was killed while saving left behind."""
        if self.path is not None:
            for leftover in self.path.parent.glob(f".{self.path.stem}.*.partial{self.path.suffix}"):
                leftover.unlink(missing_ok=True)

    def _check(self, version: int, identity: Mapping[str, Any]) -> None:
        if version > FORMAT_VERSION:
            raise InputError(
                f"{self.path}: has format version {version}, and this release reads up to "
                f"{FORMAT_VERSION}. Upgrade autumn-my."
            )
        now = json.loads(json.dumps(self.identity))
        if changes := describe_differences(self.updated(identity), now):
            raise InputError(
                f"{self.path}: cannot resume, because the run has changed: {changes}. "
                "Undo that, or start again with --force in place of --resume."
            )
