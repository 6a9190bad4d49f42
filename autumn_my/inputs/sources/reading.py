"""One source while it is read: its files, their checksums, and what the reader noticed."""

import datetime
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from autumn_my.config.blocks.sources import Source
from autumn_my.config.study import Study
from autumn_my.errors import InputError
from autumn_my.inputs.sources.folders import fetch_command, matching, search_order
from autumn_my.inputs.tables.file_size import checksum

FOR_EVER = pd.Timestamp("2200-01-01")


class NotThereError(InputError):
    """A file is missing, or holds nothing for the region, so another layout is worth trying."""


class Vintages(NamedTuple):
    """The dates on which a source was published."""

    dates: pd.DatetimeIndex
    has_final: bool
    """Whether a file without vintages holds the final record."""

    def is_replaced_on(self, day: datetime.date) -> bool:
        """Whether the final record stands in, as the vintages begin later or ended a week ago."""
        if not (self.has_final and len(self.dates)):
            return self.has_final
        return not self.dates[0] <= pd.Timestamp(day) < self.dates[-1] + pd.Timedelta(weeks=1)


@dataclass
class Reading:
    study: Study
    name: str
    source: Source
    folder: Path
    known_on: datetime.date | None = None
    """Rows that were published later are not read."""
    tables: dict[str, tuple[pd.DataFrame, list[str]]] = field(default_factory=dict)
    """Files with vintages and their notices, kept for the next date."""
    vintages: Vintages | None = None
    checksums: dict[str, str] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    lacking: list[str] = field(default_factory=list)
    """The region's states for which a file has no rows at all."""

    def error(self, problem: str, key: str = "") -> InputError:
        return self.study.error(f"data.{self.name}{f'.{key}' if key else ''}", problem)

    def not_there(self, problem: str) -> NotThereError:
        return NotThereError(str(self.error(problem)))

    def note(self, text: str) -> None:
        self.notices.append(f"{self.name}: {text}")

    def found(self, written: Path) -> dict[Path, list[Path]]:
        """The files that a name or pattern means, in each folder that has any, best first."""
        folders = [self.folder] if written.is_absolute() else search_order(self.study, self.folder)
        try:
            return {folder: paths for folder in folders if (paths := matching(folder / written))}
        except (OSError, ValueError) as error:
            raise self.error(f"{written} cannot be read ({error}).") from None

    def paths(self, written: Path) -> list[Path]:
        """The files that a name or pattern means, each with its checksum recorded."""
        if not (found := self.found(written)):
            raise self.not_there(self.missing(written))
        (folder, paths), *others = found.items()
        if others:
            self.note(f"{folder / written} is read, not the one in {others[0][0]}.")
        for path in paths:
            is_inside = path.is_relative_to(folder)
            self.record(path.relative_to(folder).as_posix() if is_inside else path.name, path)
        return paths

    def record(self, name: str, path: Path) -> None:
        try:
            self.checksums[name] = checksum(path)
        except OSError as error:
            raise self.error(f"{path} cannot be read ({error.strerror}). Name a file.") from None

    def missing(self, written: Path) -> str:
        given = self.study.data[self.name]
        if (given.preset and written not in files_named(given)) or self.study.download_of(written):
            beside = " or beside the study" * bool(self.study.own_folders)
            return (
                f"{written.as_posix()} is not in {self.folder}{beside}. Download it with "
                f"{fetch_command(self.study, self.folder)}, or give its folder with --data."
            )
        if written.is_absolute():
            return f"{written} does not exist. Correct the path."
        return (
            f"{written} is neither beside the study nor in {self.folder}. Correct the name, or "
            "give its folder with --data. (`autumn-my data fetch` gets only a preset's own files, "
            "and those under `downloads`.)"
        )


def files_named(source: Source) -> list[Path]:
    return [*source.file, *source.files.values(), *(source.by_age.file if source.by_age else ())]


def is_region_chosen(study: Study) -> bool:
    """Whether the region came from the command rather than from the study's file."""
    return study._places.get("region", "").startswith("--")
