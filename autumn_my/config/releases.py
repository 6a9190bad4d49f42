"""The earlier releases whose studies and vaccines are kept, unchanged, in released/."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

KEPT = Path(__file__).resolve().parent / "released"
_STAMP = "after_release"


def kept_releases() -> list[str]:
    """Oldest first."""
    versions = (folder.parent.name for folder in KEPT.glob("*/params"))
    return sorted(versions, key=lambda version: [int(part) for part in version.split(".")])


def release_stamp() -> dict[str, str]:
    """The attribute that dates a result. Code between two releases has no version of its own."""
    return {_STAMP: kept_releases()[-1]}


def release_that_made(attributes: Mapping[Any, Any]) -> str | None:
    """The kept release that wrote a result; None if this version did, or a later one."""
    releases = kept_releases()
    # The first release wrote no stamp, and each later one names the release before it.
    return dict(zip(["", *releases], releases, strict=False)).get(str(attributes.get(_STAMP, "")))
