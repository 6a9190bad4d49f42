"""One source while it is read: its files, their checksums, and what the reader noticed."""

from dataclasses import dataclass, field
from pathlib import Path
from shlex import quote

from autumn_my.config.blocks.sources import Source
from autumn_my.config.lookup import shipped_root
from autumn_my.config.regions import resolve_region
from autumn_my.config.study import Study
from autumn_my.errors import InputError
from autumn_my.inputs.tables.file_size import checksum


class NotThereError(InputError):
    """A file is missing, or holds nothing for the region, so another layout is worth trying."""


@dataclass
class Reading:
    study: Study
    name: str
    source: Source
    folder: Path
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

    def paths(self, written: Path) -> list[Path]:
        """The files that a name or pattern means, each with its checksum recorded."""
        whole = self.folder / written
        try:
            paths = [whole] if whole.exists() else _matching(whole)
        except (OSError, ValueError) as error:
            raise self.error(f"{written} cannot be read ({error}).") from None
        if not paths:
            raise self.not_there(self._missing(written))
        for path in paths:
            is_inside = path.is_relative_to(self.folder)
            self.record(path.relative_to(self.folder).as_posix() if is_inside else path.name, path)
        return paths

    def record(self, name: str, path: Path) -> None:
        try:
            self.checksums[name] = checksum(path)
        except OSError as error:
            raise self.error(f"{path} cannot be read ({error.strerror}). Name a file.") from None

    def _missing(self, written: Path) -> str:
        given = self.study.data[self.name]
        if given.preset and written not in (*given.file, *given.files.values()):
            return (
                f"{written.as_posix()} is not in {self.folder}. Download it with "
                f"`autumn-my data fetch {_as_typed(self.study)}`, or give its folder with --data."
            )
        return (
            f"{written} is neither beside the study nor in {self.folder}. Correct the name, or "
            "give its folder with --data. (`autumn-my data fetch` gets only a preset's own files.)"
        )


def _matching(pattern: Path) -> list[Path]:
    fixed = next(parent for parent in pattern.parents if "*" not in str(parent))
    found = fixed.glob(str(pattern.relative_to(fixed))) if "*" in str(pattern) else []
    # Office and macOS leave files such as ~$cases.xlsx and ._cases.csv beside the real ones.
    return sorted(path for path in found if not path.name.startswith(("~$", ".")))


def _as_typed(study: Study) -> str:
    path, region = study._path, resolve_region(study.region)
    name = study.name
    if path is not None and not path.resolve().is_relative_to(shipped_root() / "params"):
        name = quote(str(path))
    return f"{name} --region {quote(region.name)}" if is_region_chosen(study) else name


def is_region_chosen(study: Study) -> bool:
    """Whether the region came from the command rather than from the study's file."""
    return study._places.get("region", "").startswith("--")
