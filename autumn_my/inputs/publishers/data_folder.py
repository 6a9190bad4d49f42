"""Where publishers' files are kept."""

import os
from pathlib import Path

import platformdirs


def data_folder(given: Path | str | None = None) -> Path:
    """The folder given by --data, else AUTUMN_MY_DATA, else the download cache."""
    if chosen := given or os.environ.get("AUTUMN_MY_DATA"):
        return Path(chosen).expanduser()
    cache = os.environ.get("AUTUMN_MY_CACHE") or platformdirs.user_cache_dir("autumn-my")
    return Path(cache) / "data"
