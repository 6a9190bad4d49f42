"""The keys of a study that say what its results are held against and divided by."""

from itertools import pairwise
from typing import Annotated, Any

from pydantic import AfterValidator, Discriminator, Field, Tag

from autumn_my.config.yaml.fields import Count, Day, one_or_more


def _rising_from_birth(ages: tuple[int, ...]) -> tuple[int, ...]:
    if ages[0] != 0 or any(younger >= older for younger, older in pairwise(ages)):
        raise ValueError("give each group's lowest age, rising from 0, as in [0, 18, 60]")
    return ages


def _each_once(names: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(names))


def _form(written: Any) -> str:
    return "dated" if isinstance(written, dict) else "number"


AgeGroups = Annotated[
    tuple[Annotated[int, Field(ge=0, le=89)], ...],
    Field(min_length=1),
    AfterValidator(_rising_from_birth),
]
Outputs = Annotated[tuple[str, ...], one_or_more(str), AfterValidator(_each_once)]
DatedBeds = Annotated[dict[Day, Count], Field(min_length=1)]
IcuCapacity = Annotated[
    Annotated[Count, Tag("number")] | Annotated[DatedBeds, Tag("dated")], Discriminator(_form)
]
