"""Where publishers' files are kept."""

from pathlib import Path

from autumn_my.inputs.sources.folders import usual_folder


def data_folder(given: Path | str | None = None) -> Path:
    """The folder given by --data, else AUTUMN_MY_DATA, else the download cache."""
    return Path(given).expanduser() if given else usual_folder()
