"""A source as it was read, in the first of its layouts whose files are there."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from autumn_my.config.blocks.sources import Source
from autumn_my.inputs.publishers.source_reading import read_source
from autumn_my.inputs.sources.reading import NotThereError, Reading, Vintages, is_region_chosen


@dataclass(frozen=True)
class Read:
    content: Any
    source: Source
    checksums: dict[str, str]
    notices: list[str]
    lacking: list[str]
    vintages: Vintages | None


def first_found(readings: Iterable[Reading], reader: Callable[[Reading], Any]) -> Read:
    failures = []
    for reading in readings:
        study, name, source = reading.study, reading.name, reading.source
        try:
            content = read_source(reading, reader)
        except NotThereError as error:
            failures.append(error)
            continue
        is_for_anywhere = source.preset or source.region_column or source.where
        if is_region_chosen(study) and name != "contacts" and not is_for_anywhere:
            reading.note(f"nothing picks a region here, so all of it is taken as {study.region}'s.")
        return Read(
            content,
            reading.source,
            reading.checksums,
            reading.notices,
            reading.lacking,
            reading.vintages,
        )
    raise failures[0]
