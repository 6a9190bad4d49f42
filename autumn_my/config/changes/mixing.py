"""Changes to who meets whom."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from autumn_my.config.changes.audience import Ages, Window
from autumn_my.config.yaml.fields import Day, Days, Number, Section, Share, exactly_one, one_or_more

Level = Annotated[Number, Field(ge=0, le=5)]
Location = Literal["home", "work", "other_locations", "school"]
MOBILITY_LOCATIONS = ("home", "work", "other_locations")


class Change(Section):
    """A new level, or a dated path of levels. A bare number is a level."""

    level: Level | None = None
    """1 is normal life."""
    path: dict[Day, Level] | None = None
    """Levels by date: linear between the dates, and held after the last."""
    towards_highest: Share | None = Field(default=None, alias="return")
    """The share of the way from the current level to the recent highest."""
    within_days: Days = 180
    """How far back `return` looks for the highest."""
    over_days: Days = 1
    """How long a `level` or `return` takes to reach."""

    @model_validator(mode="before")
    @classmethod
    def _bare_level(cls, written: Any) -> Any:
        return written if isinstance(written, dict | Change) else {"level": written}

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        exactly_one(
            self, level=self.level, path=self.path or None, towards_highest=self.towards_highest
        )
        return self


class Mobility(Section):
    """Changes by location."""

    towards_highest: Share | None = Field(default=None, alias="return")
    """Short for this `return` at work and at other locations."""
    home: Change | None = None
    work: Change | None = None
    other_locations: Change | None = None

    def at(self, location: str) -> Change | None:
        change: Change | None = getattr(self, location)
        if change is None and location != "home" and self.towards_highest is not None:
            return Change.model_validate({"return": self.towards_highest})
        return change


class Presence(Ages):
    """The share of some ages who are at some locations, on top of mobility."""

    location: Annotated[tuple[Location, ...], one_or_more(Location), Field(min_length=1)] = (
        "home",
        "work",
        "other_locations",
        "school",
    )
    """One location or a list. Default: everywhere."""
    level: Level
    """A contact needs both people, so it is multiplied by both of their levels."""


class DatedPresence(Presence, Window):
    """The share of some ages who are at some locations, on top of mobility."""
