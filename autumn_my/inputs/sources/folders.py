"""Where a study's files are looked for, and the command that puts a publisher's there."""

import os
import re
import subprocess
from pathlib import Path
from shlex import quote

import platformdirs

from autumn_my.config.regions import resolve_region
from autumn_my.config.study import Study

_OF_ANALYSES = re.compile(r"\s*(calibration|sensitivity|optimise|forecast|hindcast)\b")


def usual_folder() -> Path:
    """The data folder of a command without --data."""
    if chosen := os.environ.get("AUTUMN_MY_DATA"):
        return Path(chosen).expanduser()
    cache = os.environ.get("AUTUMN_MY_CACHE") or platformdirs.user_cache_dir("autumn-my")
    return Path(cache) / "data"


def search_order(study: Study, folder: Path) -> list[Path]:
    """The study's own folders outrank the usual one, but not another that --data names."""
    own = [each for each in study.own_folders if each != folder.resolve()]
    return [*own, folder] if folder == usual_folder() else [folder, *own]


def matching(pattern: Path) -> list[Path]:
    """The file of this name, or those that its * stands for."""
    if pattern.exists():
        return [pattern]
    fixed = next(parent for parent in pattern.parents if "*" not in str(parent))
    found = fixed.glob(str(pattern.relative_to(fixed))) if "*" in str(pattern) else []
    # Office and macOS leave files such as ~$cases.xlsx and ._cases.csv beside the real ones.
    return sorted(path for path in found if not path.name.startswith(("~$", ".")))


def fetch_command(subject: Study | str, folder: Path) -> str:
    """Ready to paste: it repeats whatever chose the study, its inputs and the folder."""
    words = [subject] if isinstance(subject, str) else _as_typed(subject)
    words += ["--data", str(folder)] * (folder != usual_folder())
    return f"`autumn-my data fetch {' '.join(map(_for_a_shell, words))}`"


def _for_a_shell(word: str) -> str:
    """Windows' shell knows only double quotes."""
    return subprocess.list2cmdline([word]) if os.name == "nt" else quote(word)


def _as_typed(study: Study) -> list[str]:
    path = study.path or Path(study.name)
    words = [str(path) if path.parent.resolve() in study.own_folders else path.stem]
    if study.place_of("region") == "--region":
        words += ["--region", resolve_region(study.region).name]
    for override in study.overrides:
        words += [] if _OF_ANALYSES.match(override) else ["--set", override]
    return words
