"""A strain that the study does not have."""

from typing import Any, Literal

from pydantic import model_validator

from autumn_my.config.blocks.vaccines import Name
from autumn_my.config.yaml.fields import Count, Day, Duration, NonNegative, Positive, Section, Share


class NewStrain(Section):
    """Every multiplier is relative to the strain that it is `like`, draw by draw."""

    name: Name = "variant"
    arrives: Day | None = None
    """The first seeds arrive on the day after this. Default: the scenario's `after`."""
    like: str | None = None
    """One of the study's strains. Default: the last."""
    transmissibility: NonNegative = 1.0
    incubation: Positive = 1.0
    active: Positive = 1.0
    stays: Positive = 1.0
    symptoms: NonNegative = 1.0
    hospital: NonNegative = 1.0
    death: NonNegative = 1.0
    immune_escape: Share = 0.0
    """The share of the immunity left by the strain that it is `like` which it escapes."""
    vaccine_escape: Share = 0.0
    """The share of vaccines' protection against infection that is lost."""
    days: Duration = 10.0
    """How long seeds arrive for."""
    daily: Count = 1.0
    """Seeds per day."""
    per: Literal["age_band", "million"] = "age_band"
    """Whether `daily` counts people in each age band or per million of the population."""

    @model_validator(mode="before")
    @classmethod
    def _seeding_block(cls, written: Any) -> Any:
        """A study's strain keeps these keys under `seeding`, so they are taken from there too."""
        if not isinstance(written, dict) or not isinstance(written.get("seeding"), dict):
            return written
        seeding = {"arrives" if k == "start" else k: v for k, v in written["seeding"].items()}
        if twice := sorted(seeding.keys() & written.keys()):
            raise ValueError(f"`{twice[0]}` is also under `seeding`. Keep one")
        return {key: value for key, value in written.items() if key != "seeding"} | seeding
